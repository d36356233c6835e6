/* Machstem: hyperbolic PDEs on CPUs and GPUs. This is the whole public interface.
 *
 * Errors. A function that can fail returns a status and, unless that is MS_OK, describes the failure in
 * `error`, which may be NULL. The library prints nothing and never exits.
 *
 * Ownership. The caller owns each handle that it creates, and frees it with the matching function, which
 * accepts NULL. The library keeps no pointer that it is given once the call returns. Text that it passes to a
 * callback lasts only for that call. Text is UTF-8.
 *
 * Threads. Any functions may run in several threads at once on different handles, so several runs may go on
 * in one process. A handle serves one thread at a time, except that any number may read a case through a
 * const pointer. Callbacks run in the thread that made the call. The library's own calls to HDF5 take turns;
 * a program that also calls HDF5 while a run goes on needs an HDF5 that was built to be thread-safe.
 *
 * Compatibility. Programs allocate the structures here, so these never change. Initialise those of options
 * with {0} or by name, because zero always means the default. New options and figures come by key, through
 * ms_case_set_option() and ms_get_figure(). A program that was built against one release runs with every
 * later one without being built again. */
#ifndef MACHSTEM_H
#define MACHSTEM_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The version of this header. Releases before 0.2 do not define these. */
#define MS_VERSION_MAJOR 0
#define MS_VERSION_MINOR 2
#define MS_VERSION_PATCH 0

#define MS_API __attribute__((visibility("default")))

/* The values are also the program's exit codes. */
typedef enum {
    MS_OK = 0,
    MS_BAD_INPUT = 2,
    MS_SOLUTION_FAILED = 3,
    MS_NO_RESOURCES = 4 /* out of memory, disk or devices */
} ms_status;

typedef struct {
    ms_status status;
    char message[1024];
} ms_error;

/* Returns the version of the library that is running, such as "0.2.0". The text is never freed. */
MS_API const char *ms_version(void);

/* Frees text that the library returned to the caller. */
MS_API void ms_free(char *text);

/* ---- How to compute ---- */

typedef enum { MS_BACKEND_AUTO, MS_BACKEND_CPU, MS_BACKEND_CUDA } ms_backend;
/* MS_MIXED keeps the state in double precision and reconstructs in single. It serves finite differences with
 * Runge-Kutta steps; other solvers take MS_DOUBLE in its place, and say so. */
typedef enum { MS_DOUBLE, MS_SINGLE, MS_MIXED } ms_precision;

typedef struct {
    ms_backend backend;
    ms_precision precision;
    int threads; /* default: what OpenMP offers */
    /* This is told things that a user should know, such as which device was chosen and why. */
    void (*notify)(const char *message, void *context);
    void *context;
} ms_options;

/* ---- Cases ---- */

typedef struct ms_case ms_case;

/* Reads a case from a file, or an installed case by its name, for ms_case_free(). It checks the syntax only,
 * so that ms_case_set() can still complete or mend the case. */
MS_API ms_status ms_case_load(const char *file_or_installed_name, ms_case **loaded, ms_error *error);

/* Reads a case from text, for ms_case_free(). `name` is used in messages, and for the output directory. */
MS_API ms_status ms_case_parse(const char *yaml, const char *name, ms_case **parsed, ms_error *error);

/* Replaces the value at a path such as "time.end" or "initial.1.rho". The value "null" removes the key. */
MS_API ms_status ms_case_set(ms_case *description, const char *path, const char *yaml, ms_error *error);

/* Sets an option for everything that is later done with this case, or removes it if `value` is NULL. It
 * overrides the member of ms_options that has its name, and is not saved with the case. ms_list() gives the
 * keys under "options".
 *
 * The option "device" says which GPU to take, if one is taken, and makes that the calling thread's CUDA
 * device. Without it the library takes the device that the thread has selected. Ranks take the devices in
 * turn from there. Since 0.2. */
MS_API ms_status ms_case_set_option(ms_case *description, const char *key, const char *value,
                                    ms_error *error);

/* Validates a case as a run would. Gives the case with all defaults filled in, for ms_free(), and the bytes
 * that a run needs. Either pointer may be NULL, and so may `options`. */
MS_API ms_status ms_case_check(const ms_case *description, const ms_options *options, char **yaml,
                               size_t *memory, ms_error *error);

/* Returns the file's name without its directory and extension. The text belongs to the case. */
MS_API const char *ms_case_name(const ms_case *description);

/* Frees a case. Simulations that were made from it go on. */
MS_API void ms_case_free(ms_case *description);

/* ---- Stepping under a program's control; writes no files ---- */

typedef struct ms_simulation ms_simulation;

/* The work of an implicit stepper. The lines of a split step iterate together, and count once. */
typedef struct {
    long long iterations, linear_iterations; /* of Newton's method, and of GMRES */
    long long backtracks;                    /* halvings of an update */
    long long frozen_restarts, halved_steps; /* after Newton's method failed, and after it failed again */
    long long sweeps; /* over the cells, which sath makes in place of Newton's method */
} ms_newton_counts;

typedef struct {
    double time, end_time;
    double dt;               /* of the last step */
    double stepping_seconds; /* wall time, without set-up and output */
    long long steps, rhs_evaluations, cells;
    long long limited_steps;  /* taken with the positivity limiter on */
    long long rejected_steps; /* attempts that failed even so */
    int dimensions, shape[3]; /* cells along x, y and z */
    int threads;
    ms_backend backend;
    ms_precision precision;
    char device[320];
    double progress;           /* from 0 to 1 */
    int points[3];             /* of a field along each axis; Maxwell's nodes are one more than the cells */
    int modes;                 /* of a chaos expansion, or 0 */
    int samples, samples_done; /* 0 without sampling */
    long long sample_steps;    /* of all those done; `steps` is the most that one took */
    char warnings[1024];       /* reasons to doubt the result or the settings, one on each line */
    ms_newton_counts newton;   /* of a deterministic run */
    int ranks;                 /* that share the work */
    bool polygons;             /* then fields, "x" and "y" all run over the cells, which points[0] counts */
} ms_statistics;

/* This is called before each step or stretch of sampling. Returning false ends the work in good order. */
typedef bool ms_progress(const ms_statistics *statistics, void *context);

/* Sets a case up at time 0, for ms_simulation_free(). The simulation keeps nothing of the case, which may be
 * changed or freed. `options` may be NULL. */
MS_API ms_status ms_simulation_create(const ms_case *description, const ms_options *options,
                                      ms_simulation **created, ms_error *error);

/* Steps to exactly `time`. After MS_SOLUTION_FAILED the simulation holds the last good state. A sampled case
 * goes only to its output times, and runs all its samples when it is first advanced or read. */
MS_API ms_status ms_advance(ms_simulation *simulation, double time, ms_error *error);

/* Steps as ms_advance() does, but returns MS_OK early if `progress` says so. It can then be called again. */
MS_API ms_status ms_advance_while(ms_simulation *simulation, double time, ms_progress *progress,
                                  void *context, ms_error *error);

/* Takes one step, which is shortened if it would pass `time`. */
MS_API ms_status ms_step(ms_simulation *simulation, double time, ms_error *error);

/* Fills the caller's structure with how far the simulation has come, and at what cost. */
MS_API void ms_get_statistics(const ms_simulation *simulation, ms_statistics *statistics);

typedef void ms_list_entry(const char *group, const char *name, const char *summary, void *context);

/* Gives one figure of the simulation as it is now: a count such as "steps", the "device", or a column of the
 * history such as "mass". Since 0.2. */
MS_API ms_status ms_get_figure(const ms_simulation *simulation, const char *key, double *value,
                               ms_error *error);

/* Calls `entry` for each key that ms_get_figure() takes. Since 0.2. */
MS_API void ms_list_figures(const ms_simulation *simulation, ms_list_entry *entry, void *context);

/* Copies a field into the caller's array, which has one value for each point, x fastest. "x", "y" and "z"
 * give the points along an axis. A random case has such fields as "Ez_mean" and "Ez_variance". */
MS_API ms_status ms_read_field(ms_simulation *simulation, const char *name, double *values, size_t count,
                               ms_error *error);

/* Calls `entry` for each field that can be read. */
MS_API void ms_list_fields(const ms_simulation *simulation, ms_list_entry *entry, void *context);

/* Replaces one variable of the state with a copy of `values`. On MS_BAD_INPUT nothing has changed. */
MS_API ms_status ms_write_field(ms_simulation *simulation, const char *name, const double *values,
                                size_t count, ms_error *error);

typedef struct {
    double l1, linf; /* l1 sums the absolute error times the cell's volume */
} ms_norms;

/* Gives the error in a variable of the state, against the case's `exact`. */
MS_API ms_status ms_measure_error(ms_simulation *simulation, const char *name, ms_norms *norms,
                                  ms_error *error);

/* Frees a simulation, with its memory on any device. */
MS_API void ms_simulation_free(ms_simulation *simulation);

/* ---- Several processes, under mpirun. Use these, and a run with ranks, from one thread only ---- */

typedef struct ms_ranks ms_ranks;

/* Joins the processes that a launcher started, once in a program's life, until ms_ranks_leave(). It gives
 * NULL to a lone process, and the functions below take that. */
MS_API ms_status ms_ranks_join(ms_ranks **joined, ms_error *error);

/* Returns this process's rank, counted from 0. */
MS_API int ms_rank(const ms_ranks *ranks);

/* Every rank calls this with its own status, and all get the failure of the first rank that has one. */
MS_API ms_status ms_ranks_agree(ms_ranks *ranks, ms_status status, ms_error *error);

/* Leaves the other processes, and frees the handle. Every rank must call it. */
MS_API void ms_ranks_leave(ms_ranks *ranks);

/* ---- A whole run, with its output directory ---- */

typedef struct {
    const char *directory; /* default: the case's name */
    bool force;            /* replace the results of an earlier run */
    long long max_steps;   /* to take in this call; default: no limit */
    ms_progress *progress; /* a run that it ends writes a checkpoint and a last frame */
    void *context;
    bool resume;     /* go on from the directory's checkpoint, or begin if it is empty */
    ms_ranks *ranks; /* that all make this call, and all get its status; the statistics are the first's */
} ms_run_options;

/* Solves a case and writes its output directory, which no other run may be using. `options`, `run_options`
 * and `statistics` may be NULL. The files summary.json and history.csv say more about the run. */
MS_API ms_status ms_run(const ms_case *description, const ms_options *options,
                        const ms_run_options *run_options, ms_statistics *statistics, ms_error *error);

/* ---- Convergence; writes no files ---- */

typedef struct {
    ms_statistics statistics;
    bool against_exact; /* or else against the finest run */
    int variable_count;
    struct {
        const char *name;
        ms_norms error, order; /* the order is from the grid before, and NaN on the first */
    } variables[8];
} ms_convergence_row;

/* Solves a case on grids with these rising counts of cells along x, and the other axes in proportion. Calls
 * `row` for each grid, coarsest first; without `exact` in the case, for each but the finest. */
MS_API ms_status ms_converge(const ms_case *description, const ms_options *options, const int *cells,
                             int count, void (*row)(const ms_convergence_row *row, void *context),
                             void *context, ms_error *error);

/* ---- Pictures ---- */

typedef struct {
    /* The default is the frame's first field, or in 1D all of them. "spectra", or the name of one such as
     * "reflectance" or "Ez_amplitude", draws from the spectra of an output directory. */
    const char *field;
    int contours;
    bool schlieren;
    int probe;       /* counted from 1; draws that probe's series or distribution, from an output directory */
    bool space_time; /* draws a 1D field over x and t, from all the frames of an output directory */
} ms_plot_options;

/* Draws a frame, or the last frame of an output directory, as a PNG file. `options` may be NULL. */
MS_API ms_status ms_plot(const char *frame_or_directory, const char *png, const ms_plot_options *options,
                         ms_error *error);

/* ---- What there is ---- */

/* Calls `entry` for each of the "cases", "schemes", "devices" or "options". */
MS_API ms_status ms_list(const char *topic, ms_list_entry *entry, void *context, ms_error *error);

#ifdef __cplusplus
}
#endif
#endif
