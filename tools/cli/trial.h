/* A trial of the self-test: one small case, solved on the CPU and on the GPU. */
#pragma once

#include <machstem.h>

enum { MAX_OVERRIDES = 4 };

typedef struct {
    const char *name, *installed_case;
    int steps;
    int roundings;     /* how far a field may differ, in rounding errors of its largest value */
    const char *field; /* the only one to compare, or NULL for all */
    const char *overrides[MAX_OVERRIDES][2];
    const char *device; /* the GPU's index, or NULL */
} trial;

typedef struct {
    bool skipped; /* because the solver lacks the precision */
    bool differs;
    char text[400]; /* says how they agree or differ */
    ms_statistics gpu;
} verdict;

/* Both take the threads and the precision from `options`, and a verdict that starts as {0}. */
typedef ms_status comparison(const trial *wanted, const ms_options *options, verdict *found, ms_error *error);

/* Steps in memory, and compares the fields at the end. */
comparison compare_fields;

/* Makes whole runs in a temporary directory, and compares their frames, histories and probes. */
comparison compare_runs;
