/* Multilevel Sobol sampling. These are the functions of host/run/sampling.h, for a case that takes it. */
#pragma once

#include "host/run/sampling.h"

extern const solver_methods multilevel_methods;

ms_status begin_levels(ms_simulation *simulation, ms_error *error);
ms_status work_on_levels(ms_simulation *simulation, ms_error *error);
int show_levels(ms_simulation *simulation, int n);
void serialise_levels(ms_simulation *simulation, serialiser *store);
sample_record record_of_level_sample(const ms_simulation *simulation, int sample, double *values);
work_report report_of_levels(const ms_simulation *simulation);

compute_choice compute_of_levels(const ms_simulation *simulation); /* for this rank alone */

/* Starts the levels anew, after the case's output times were cut short. */
ms_status restart_levels(ms_simulation *simulation, ms_error *error);
