/* What the time loop and the output ask of any solver. */
#pragma once

#include "host/case/fields.h"
#include "host/solvers/archive.h"
#include "host/solvers/random/probe_table.h"
#include "kernels/backend.h"

typedef struct {
    const backend *backend;
    device_description device;
    bool single, mixed; /* neither in double precision */
    int threads;
    rank_team *team; /* that shares the work, or NULL */
} compute_choice;

typedef struct {
    size_t host, device;
} memory_need;

/* `end` is start + dt but for rounding. */
typedef struct {
    double start, dt, end;
} time_step;

/* A span of time in steps of one length. */
typedef struct {
    double start, dt, end;
    long long count;
} even_steps;

even_steps divide_evenly(double start, double end, double longest_step);
time_step nth_step(const even_steps *steps, long long n);

/* Starts as {0}. */
typedef struct {
    even_steps steps;
    double wanted;   /* when they were divided */
    long long taken; /* counted by the owner */
} even_clock;

/* Divides the time that is left anew only for another target, or if the wanted step has changed much. */
time_step next_even_step(even_clock *clock, double time, double wanted, double target);

/* The step that a case asks for. */
double step_asked_for(const problem *setup, double unit_step, double longest_step);

/* These refuse a step that is unstable, the first as bad input; or that gets nowhere. */
ms_status check_first_step(const problem *setup, double unit_step, ms_error *error);
ms_status check_step(const problem *setup, time_step step, double unit_step, double target, ms_error *error);

/* Steps shorter than this share of the time to reach would never get there. */
#define SHORTEST_STEP 1e-13

/* Starts as {0}. Each kind of warning is given once, as a line. */
typedef struct {
    char kinds[16]; /* a letter for each line */
    char text[sizeof((ms_statistics){0}).warnings];
} warning_list;

/* `sample` is -1 unless it is about one. */
PRINTF_LIKE(4) void warn(warning_list *warnings, int kind, int sample, const char *format, ...);

void merge_warnings(warning_list *warnings, const warning_list *more);

enum { MAX_MEASURES = 16 };

/* The first member of each solver's own structure. */
typedef struct solver {
    const struct solver_methods *methods;
    const problem *setup;
    double unit_step;      /* the step whose CFL number is 1 */
    double longest_step;   /* that a CFL number may choose */
    bool needs_even_steps; /* leapfrog is unstable with uneven ones, and exponential weights are dear */
    long long rhs_evaluations, limited_steps;
    ms_newton_counts newton;
    int threads;
    bool fits_float; /* whether single precision can store the fields without loss */
    /* The columns of the history. */
    int measure_count;
    const char *measure_names[MAX_MEASURES];
    double measures[MAX_MEASURES];
    double (*probes)[FIELD_COUNT];    /* the fields at each of the case's probes */
    warning_list *warnings;           /* or NULL */
    row_partition partition;          /* of the points of its snapshots */
    const probe_table *random_probes; /* or in a random run, their whole series */
} solver;

/* Ends a create(): hands the solver over, or destroys it. */
ms_status keep_solver(ms_status status, solver *self, solver **created);

ms_status nothing_to_do(solver *self, ms_error *error);

/* Refuses a grid that leaves a rank fewer than so many rows. */
ms_status check_partition(const problem *setup, const row_partition *partition, int least, ms_error *error);

/* These read the whole of a finished snapshot, and of a finished state. */
grid_reader snapshot_reader(const solver *self);
grid_reader state_reader(const solver *self);

void add_measure(solver *self, const char *name, double value);

/* Returns from the calling function if a call to self->backend fails. */
#define TRY_BACKEND(self, method, ...)                                                                       \
    do {                                                                                                     \
        backend_fault fault;                                                                                 \
        if (!(self)->backend->method(__VA_ARGS__, &fault))                                                   \
            return FAIL(error, MS_NO_RESOURCES, "%s", fault.message);                                        \
    } while (0)

typedef struct solver_methods {
    memory_need (*memory)(const problem *setup, const compute_choice *compute);
    /* Finds the bad input that create() would, without its memory. */
    ms_status (*check)(const problem *setup, const compute_choice *compute, ms_error *error);
    ms_status (*create)(const problem *setup, const compute_choice *compute, solver **created,
                        ms_error *error);
    void (*destroy)(solver *self);

    /* A step that is not accepted leaves the state as it was. */
    ms_status (*try_step)(solver *self, time_step step, bool *accepted, ms_error *error);
    /* Says why such a step failed; NULL if none can. Spoils the snapshot. */
    ms_status (*explain_failure)(solver *self, time_step step, ms_error *error);

    /* There is one snapshot of the state. Another thread may finish and read it while stepping goes on. */
    ms_status (*begin_snapshot)(solver *self, ms_error *error);
    ms_status (*finish_snapshot)(solver *self, ms_error *error);
    /* For the coefficients of chaos, the box's third axis runs over the modes. */
    void (*read_snapshot)(const solver *self, int dataset, const cell_box *box, double *values);

    /* Replaces a variable in a finished snapshot, and makes that the state. */
    ms_status (*write_field)(solver *self, int field, const double *values, double time, ms_error *error);

    /* For checkpoints. The state takes the snapshot's place; NULL if they are the same. */
    ms_status (*begin_state)(solver *self, ms_error *error);
    /* Only for a grid that can be split. */
    void (*read_state)(const solver *self, int dataset, const cell_box *box, double *values);
    /* Lists what it keeps, from a finished state or into a new solver at that time. */
    void (*keep)(solver *self, archive *store, double time);
    /* Goes on from what was restored. */
    ms_status (*resume)(solver *self, double time, ms_error *error);
} solver_methods;

extern const solver_methods explicit_methods, maxwell_methods, spectral_methods, volume_methods;
