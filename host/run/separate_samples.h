/* Samples that are each a simulation of their own, for a solver that has no ensemble. */
#pragma once

#include "host/stepping/ensemble.h"

extern const ensemble_methods separate_ensemble;

/* Finds the bad input that starting one sample would. */
ms_status check_sample(const problem *setup, const compute_choice *compute, const double *values,
                       ms_error *error);

ms_status start_sample(const problem *setup, const compute_choice *compute, const double *values,
                       ms_simulation **created, ms_error *error);
