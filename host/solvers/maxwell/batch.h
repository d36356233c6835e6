/* Maxwell fields on a back end: one deterministic run, the modes of a chaos expansion, or several samples. A
 * slot is a mode or a sample. */
#pragma once

#include "host/solvers/maxwell/bands.h"
#include "host/solvers/maxwell/incident.h"

/* Starts as {0}. */
typedef struct {
    arena memory;
    maxwell_model model;
    interface_band *bands; /* for chaos */
    warning_list warnings;
    yee_plan plan;
    const wave_source **channel_sources;
    const maxwell_backend *backend;
    maxwell_engine *engine;
    row_partition partition;
    bool exchanging;       /* halos are on their way */
    int count;             /* of the members in use */
    double lead;           /* how far H is ahead of Ez */
    double faded_step;     /* for which the layers' fades are made */
    yee_instant *instants; /* of the last march */
    incident_line incident;
    /* These are [frequency][Ez, H][real, imaginary], and then the integral of the size of Ez. */
    double *incident_transforms;
    double wave_width; /* of width_of_wave() */
    double *values;    /* [member][variable], for samples */
    int first_sample;
} maxwell_batch;

static inline size_t incident_numbers(const yee_plan *plan) { return 4 * (size_t)plan->frequencies + 1; }

extern const solver_methods maxwell_methods;
extern const struct ensemble_methods maxwell_ensemble;

/* Some steps in a row: `count` of them, from the n-th on. */
typedef struct {
    const even_steps *steps;
    long long n;
    int count;
} step_run;

/* ---- batch.c ---- */

/* Finds all bad input. `points` is NULL without sampling. Call free_batch() even after a failure. */
ms_status check_batch(const problem *setup, const compute_choice *compute, const random_points *points,
                      maxwell_batch *self, ms_error *error);
ms_status start_batch(maxwell_batch *self, const compute_choice *compute, bool with_sums, ms_error *error);
void free_batch(maxwell_batch *self);

/* Returns the host's copy of a member's part of a buffer. */
void *host_buffer(const maxwell_batch *self, int which, int member);

/* These three wait until the host may write to a buffer, send it, and bring the members' part of it back. */
ms_status claim_buffer(const maxwell_batch *self, int which, ms_error *error);
ms_status send_buffer(const maxwell_batch *self, int which, ms_error *error);
ms_status fetch_buffer(const maxwell_batch *self, int which, ms_error *error);

/* Runs a task for the members in use, or once if they share the buffer that it fills. */
ms_status run_batch_task(const maxwell_batch *self, yee_task task, ms_error *error);

/* Gives `count` members their coefficients and their initial state; samples need their `values`. If the media
 * of one are bad, it is the one that has `failed`. */
ms_status load_batch(maxwell_batch *self, int count, int *failed, ms_error *error);

/* Takes row 0 of the record, with H at the time of Ez. */
ms_status record_start(maxwell_batch *self, ms_error *error);

/* Takes at most the plan's longest march. With no steps, it only staggers H. */
ms_status march_batch(maxwell_batch *self, step_run run, ms_error *error);

/* Copies the fields to the spare. H is brought to the time of Ez if `synchronous`, or else stays staggered.
 */
ms_status fill_spare(maxwell_batch *self, bool synchronous, ms_error *error);

/* Loads the fields from the host's copy of the spare, halos included. */
ms_status restore_batch(maxwell_batch *self, ms_error *error);

/* Reads values[point][slot] from a finished copy, for `count` slots from `first`, at the nodes of a box. */
void read_nodes(const maxwell_batch *self, int component, const cell_box *box, int first, int count,
                double *values);

bool batch_fits_float(const maxwell_batch *self);

/* ---- drive.c ---- */

/* Gives the back end the sides' values, the sources and the layers' fades for some steps. */
ms_status prepare_drive(maxwell_batch *self, step_run run, ms_error *error);

/* Tells whether the back end evaluates formulas, which may fail, when it loads or else when it marches. */
bool may_fail(const maxwell_batch *self, bool loading);

/* Waits for the back end, and explains the failure of the first member that has one. That happened in these
 * steps, or else in loading. */
ms_status check_members(maxwell_batch *self, const even_steps *steps, int *failed, ms_error *error);

/* Binds a member's variables in the model. */
void bind_member(const maxwell_batch *self, int member);
ms_status name_failed_member(const maxwell_batch *self, int member, const ms_error *cause, ms_error *error);

/* ---- spectra.c ---- */

/* From this time on, the size of the fields tells whether the spectra are complete. */
double late_time_of(const problem *setup);

/* The first sends the phases of some steps whose drive is prepared. The second follows their march. */
ms_status prepare_phases(maxwell_batch *self, step_run run, ms_error *error);
ms_status transform_record(maxwell_batch *self, step_run run, ms_error *error);

/* Has the back end make the spectra, and begins to fetch them. */
ms_status begin_spectra(maxwell_batch *self, ms_error *error);

/* Gives a member's rows of host/case/spectra.h, which lie `stride` apart, once those have arrived. `incident`
 * has the plane wave's transforms. If the run is `over`, it also warns of spectra that cannot be trusted. */
void read_member_spectra(maxwell_batch *self, int member, int sample, const double *incident, bool over,
                         double *rows, size_t stride);

/* ---- warnings.c ---- */

enum {
    WARN_RESOLUTION,
    WARN_NARROW_BAND,
    WARN_BENT_LEVEL_SET,
    WARN_CROSSING,
    WARN_OUTSIDE,
    WARN_SKIN_DEPTH,
    WARN_IDLE_SOURCE,
    WARN_BANDS_MEET,
    WARN_WEAK_PULSE,
    WARN_RINGING,
    WARN_IMBALANCE,
    WARN_OTHER_SOURCES
};

/* Warns of what the grid cannot see. The model must have its tables, and is left with another sample bound.
 */
ms_status warn_of_grid(const maxwell_model *model, warning_list *warnings, ms_error *error);
