/* summary.json: how a run ended. */
#pragma once

#include "host/case/fields.h"

typedef struct {
    int cells[2], samples;
} level_report;

/* What ms_statistics has no room for. The errors are infinite until they have been measured. */
typedef struct {
    double cell_updates;
    double sampling_error, grid_error; /* with a tolerance; the second is only for multilevel sampling */
    int level_count;
    level_report levels[MAX_LEVELS]; /* from the coarsest on */
} work_report;

typedef struct {
    const char *status, *message; /* no message unless the run failed */
    ms_statistics statistics;
    work_report work;
    const ms_norms *errors; /* for each variable of the state, or NULL */
} run_summary;

ms_status write_summary(const char *directory, const problem *setup, const run_summary *summary,
                        ms_error *error);
