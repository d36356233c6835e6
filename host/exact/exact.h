/* A case's exact solution, and the error against it. */
#pragma once

#include "host/exact/characteristics.h"
#include "host/exact/riemann.h"
#include "host/stepping/solver.h"

typedef struct {
    const problem *setup;
    riemann_solution riemann;
    characteristics_solution characteristics;
} exact_solution;

exact_solution prepare_exact(const problem *setup);

/* Refuses a solution that does not hold to the end of the run. */
ms_status check_exact(const problem *setup, ms_error *error);

/* The state is NaN where the formulas are undefined. */
void exact_state(const exact_solution *exact, const double place[VARIABLE_COUNT],
                 double state[MAX_COMPONENTS]);

/* Counts the error in one cell. */
void add_to_norms(ms_norms *norms, double error, double volume);

/* Measures the error in each variable of a finished snapshot. Only the first rank gets the result. */
void measure_errors(const solver *method, double time, ms_norms norms[MAX_COMPONENTS]);
