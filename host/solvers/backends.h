/* Choosing where and how to compute. */
#pragma once

#include "host/solvers/solver.h"

/* Tells the user, through the options, what `auto` chose and why. */
ms_status choose_compute(const problem *setup, const ms_options *options, rank_team *team,
                         compute_choice *compute, ms_error *error);

/* Indexed by ms_precision. */
extern const char *const precision_names[MS_MIXED + 1];

ms_precision precision_of_choice(const compute_choice *compute);

ms_status list_devices(ms_list_entry *entry, void *context, ms_error *error);
