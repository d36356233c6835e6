/* The keys of a gas that add terms to its equations. kernels/math/euler/ has the formulas. */
#pragma once

#include "host/case/equation.h"

/* These read `equation`. The first adds the tracers' variables, and the others need all the variables. */
void read_tracers(case_reader *reader, node *section, problem *setup);
void read_gravity(case_reader *reader, node *section, problem *setup);
void read_viscosity(case_reader *reader, node *section, problem *setup);
void read_gas_sources(case_reader *reader, node *section, problem *setup);

/* These are the descriptor's functions of the same names. */
void name_state(const node *section, int dimensions, const char *names[STATE_NAMES]);
void bound_step_by_terms(const problem *setup, state_range range, step_bounds *bounds);
ms_status check_terms_at(const problem *setup, const given_state *given, ms_error *error);
double imbalance_between(const problem *setup, const given_state pair[2], double *weight);

/* Refuses formulas whose numbers single precision could not hold. */
ms_status check_formulas_in_single(const problem *setup, state_units units, ms_error *error);
