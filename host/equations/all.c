/* The equations that a case can name. */
#include "host/case/equation.h"

#define EQUATIONS(ROW) ROW(euler) ROW(scalar) ROW(maxwell) ROW(kdv)

#define DECLARE(name) extern const equation_descriptor name##_equation;
#define ADDRESS(name) &name##_equation,
EQUATIONS(DECLARE)
const equation_descriptor *const all_equations[] = {EQUATIONS(ADDRESS) NULL};
