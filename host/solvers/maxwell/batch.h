/* Maxwell fields on a back end: one deterministic run, the modes of a chaos expansion, or several samples. A
 * slot is a mode or a sample. */
#pragma once

#include "host/solvers/maxwell/bands.h"
#include "host/stepping/solver.h"

/* Starts as {0}. */
typedef struct {
    arena memory;
    maxwell_model model;
    interface_band *bands; /* for chaos */
    yee_plan plan;
    const maxwell_backend *backend;
    maxwell_engine *engine;
    row_partition partition;
    bool exchanging; /* halos are on their way */
    double *probe_weights;
    bool initial_is_shared; /* the initial sites are filled in, and suit every sample */
    int count;              /* of the members in use */
    double lead;            /* how far H is ahead of Ez */
    double *values;         /* [member][variable], for samples */
    int first_sample;
    const probe_table *table;                             /* of a random run, to fill in */
    double (*probes)[MAX_FIELDS], (*earlier)[MAX_FIELDS]; /* [slot][probe] now; [probe] as scratch */
} maxwell_batch;

extern const solver_methods maxwell_methods;
extern const struct ensemble_methods maxwell_ensemble;

/* Returns the ranks that share the grid. Samples are never split, so for them it is NULL. */
communicator *grid_communicator(const problem *setup, const compute_choice *compute);

/* Returns a plan for estimating memory. Its lists have counts but no sites. */
yee_plan size_plan(const problem *setup, const compute_choice *compute);
memory_need maxwell_memory(const problem *setup, const compute_choice *compute);

/* Finds all bad input. `points` is NULL without sampling. Call free_batch() even after a failure. */
ms_status check_batch(const problem *setup, const compute_choice *compute, const random_points *points,
                      maxwell_batch *self, ms_error *error);
ms_status start_batch(maxwell_batch *self, const compute_choice *compute, ms_error *error);
void free_batch(maxwell_batch *self);

/* Gives `count` members their initial state, at time 0; samples need their `values`. */
ms_status load_batch(maxwell_batch *self, int count, ms_error *error);

/* Starts again from the initial sites that the engine holds. */
ms_status reload_batch(maxwell_batch *self, double time, ms_error *error);

/* Takes `count` steps from the n-th on, at most the plan's longest march. With none, it only staggers H. */
ms_status march_batch(maxwell_batch *self, const even_steps *steps, long long n, int count, ms_error *error);

/* Begins a copy of the fields. H is brought to the time of Ez if `synchronous`, or else stays staggered. */
ms_status begin_batch_copy(maxwell_batch *self, bool synchronous, ms_error *error);

/* Loads the fields from the staging buffer, halos included. */
ms_status restore_batch(maxwell_batch *self, ms_error *error);

/* Reads values[point][slot] from a finished copy, for `count` slots from `first`, at the nodes of a box. */
void read_nodes(const maxwell_batch *self, int component, const cell_box *box, int first, int count,
                double *values);

bool batch_fits_float(const maxwell_batch *self);

/* The step that the case asks for. */
double wanted_step(const maxwell_batch *self);
