/* Direction numbers of Sobol points, for the variables after those that GSL has tables for. */
#pragma once

#include <stdint.h>

#include "host/case/uncertainty.h"

/* A design may take two coordinates for each variable. */
enum { SOBOL_BITS = 30, MAX_SOBOL_VARIABLES = 2 * MAX_RANDOM_VARIABLES };

/* Returns the SOBOL_BITS directions of a variable from TABULATED_SOBOL_VARIABLES on, as binary fractions. */
const uint32_t *generated_directions(int variable);
