/* What the methods that are made for a gas alone need to know of it. */
#pragma once

#include "host/case/problem.h"

/* The primitive variables in one dimension. */
enum { GAS_RHO, GAS_U, GAS_P };

/* The pressure's place among the variables, and the energy's among the conserved ones. Tracers follow it. */
static inline int pressure_variable(const problem *setup) { return setup->grid.dimensions + 1; }

double gamma_of(const problem *setup);
double gas_constant_of(const problem *setup);
