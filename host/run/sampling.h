/* Sampling, for every equation. Each batch of samples runs from start to end, and adds to running sums at
 * each output time. As a solver it therefore takes no steps, and has only snapshots of an output time. */
#pragma once

#include "host/run/simulation.h"

extern const solver_methods sampling_methods;

/* Does a short stretch of the work. */
ms_status sample_some(ms_simulation *simulation, ms_error *error);
bool sampling_is_over(const ms_simulation *simulation);

/* Makes all samples end at the time that the middle one reaches in so many steps. Call it before sampling. */
ms_status shorten_sampling(ms_simulation *simulation, long long steps, ms_error *error);

/* Selects the output time that snapshots show, if it has at least 2 samples. Returns how many it has. */
int show_output_time(ms_simulation *simulation, int n);

/* Finishes the sampling, and shows a time, which must be one of the output times; unless `progress`, which
 * may be NULL, ends it sooner. */
ms_status sample_to(ms_simulation *simulation, double time, ms_progress *progress, void *context,
                    ms_error *error);

/* Saves or restores the sums. A resumed run repeats the round that was under way. */
void serialise_sampling(ms_simulation *simulation, serialiser *store);

/* Returns the steps that a sample took, in the round that has just ended. */
long long steps_of_sample(const ms_simulation *simulation, int sample);
void values_of_sample(const ms_simulation *simulation, int sample, double *values);
