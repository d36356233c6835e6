/* The solution of a scalar law along straight characteristics, u = u0(x - f'(u) t), until they cross. */
#pragma once

#include "host/case/problem.h"

typedef struct {
    double lowest, highest, breaking_time; /* estimates, from samples of the initial data */
} characteristics_solution;

characteristics_solution trace_characteristics(const problem *setup);

/* Returns u, or NaN after the breaking time. A jump whose characteristics diverge opens into its fan. */
double follow_characteristic(const problem *setup, const characteristics_solution *solution,
                             const double place[VARIABLE_COUNT]);
