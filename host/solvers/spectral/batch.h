/* KdV on a back end: one deterministic run, or several samples that share each batch of transforms. Each
 * member takes its own steps, so that its result does not depend on the others. */
#pragma once

#include "host/random/points.h"
#include "host/solvers/spectral/corrector_state.h"
#include "host/solvers/spectral/series.h"
#include "host/solvers/spectral/warnings.h"

typedef struct {
    kdv_wave wave;
    corrector_state correction;
    time_step step;    /* the next; with dt = 0 the member waits at its end */
    double weighed_dt; /* the step that the weights were made for */

    int top_mode;
    double *values;               /* at the points, in a finished snapshot */
    double (*probes)[MAX_FIELDS]; /* now */
} kdv_member;

/* Starts as {0}. */
typedef struct {
    arena memory;
    const problem *setup;
    const random_points *points; /* NULL in a deterministic run */
    int first_sample, count;
    const spectral_backend *backend;
    spectral_engine *engine;
    const spectral_state *shared;
    int current; /* which of the engine's states */
    kdv_member *members;
    corrector_workspace *workspaces; /* one for each thread */
    instruction *code;               /* the case's, with one member's values */
    fourier_series series;
    warning_list warnings;
} kdv_batch;

extern const solver_methods spectral_methods;
extern const struct ensemble_methods spectral_ensemble;

spectral_plan plan_batch(const problem *setup, const compute_choice *compute);
memory_need kdv_memory(const problem *setup, const compute_choice *compute);

/* Call free_kdv_batch() even after a failure. */
ms_status start_kdv_batch(kdv_batch *self, const problem *setup, const compute_choice *compute,
                          ms_error *error);
void free_kdv_batch(kdv_batch *self);

/* Gives `count` members their initial state. */
ms_status load_kdv_batch(kdv_batch *self, int count, ms_error *error);

/* Starts a deterministic run again, from these values at the points. */
ms_status restart_kdv_batch(kdv_batch *self, const double *values, double time, ms_error *error);

/* These move a deterministic run between a checkpoint and the staging buffer, and go on from there. */
void serialise_member(kdv_batch *self, serialiser *store);
ms_status resume_kdv_batch(kdv_batch *self, double time, ms_error *error);

/* Takes each member's step. `failed` is -1, or names one that blew up, and then all stay as they were. */
ms_status step_kdv_batch(kdv_batch *self, int *failed, ms_error *error);

/* Adds to a failure's message which sample it was, if any. */
ms_status name_failed_kdv_member(const kdv_batch *self, int member, const ms_error *cause, ms_error *error);

ms_status begin_kdv_copy(kdv_batch *self, ms_error *error);
ms_status finish_kdv_copy(kdv_batch *self, ms_error *error);

/* Fills in what the engine needs for a member's step. Returns whether its weights changed. */
bool write_step_parameters(kdv_batch *self, int member, corrector_workspace *workspace);

wave_diagnostics read_diagnostics(const kdv_batch *self, int member);

/* Makes the engine's report the member's own. */
void adopt_report(kdv_batch *self, int member);

/* Writes mode k of series n, in an engine's array whose series have `count` modes. */
void write_mode(const spectral_plan *plan, void *array, int count, int n, int k, double complex value);
