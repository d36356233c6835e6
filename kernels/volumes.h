/* What the finite-volume solver asks of a back end, in double precision: memory, tasks, and linear algebra.
 *
 * A step has time levels: 0 is the old state, and the others are the unknown stages. With F the flux through
 * a face and G the mean source, stage j is old + dt sum over levels k of rows[j][k] (G_k - sum over faces of
 * F_k / volume). The row after the last stage gives the new state in the same way. */
#pragma once

#include "kernels/explicit.h"
#include "kernels/sparse.h"
#include "kernels/stencils.h"

enum { TIME_LEVELS = 4, GAS_COMPONENTS = 3, FACE_POINTS = 2, CELL_POINTS = 4 };

enum { MAX_BLOCK_SIZE = (TIME_LEVELS - 1) * GAS_COMPONENTS };

enum { EDGE_FACTORS = 3 };

/* An `adaptive` tableau moves, face by face, toward the `damping` rows where the solution is rough. The
 * levels of a `self_adaptive` one are the step's mean and its end, and their fluxes depend on both. */
typedef struct {
    int stages;
    double rows[TIME_LEVELS][TIME_LEVELS];
    bool adaptive;
    double damping[TIME_LEVELS][TIME_LEVELS];
    bool self_adaptive;
} implicit_tableau;

/* Returns the fraction of the step at which a level lies. */
SHARED_FN double level_time(const implicit_tableau *tableau, int level)
{
    double time = 0;
    for (int k = 0; level > 0 && k <= tableau->stages; k++)
        time += tableau->rows[level - 1][k];
    return time;
}

/* The first level whose fluxes count. */
SHARED_FN int first_level(const implicit_tableau *tableau) { return tableau->rows[tableau->stages][0] == 0; }

/* The squared differences that measure roughness: across a face at each level, and in time on each side. */
enum {
    ROUGH_START,
    ROUGH_THIRD,
    ROUGH_END,
    ROUGH_UPSTREAM,
    ROUGH_DOWNSTREAM,
    ROUGH_UPSTREAM_STAGES,
    ROUGH_DOWNSTREAM_STAGES
};

/* Sites are the cells and the ghost cells, in rows. A ghost cell has a `cell` that it may follow. */
typedef struct {
    int cell, ghost;
} volume_site;

/* A ghost cell at one level: it `follows` its cell (1), mirrors it (-1), or has a given state (0). Slopes see
 * a given state as `reflection` less its cell, which puts the state on the side itself. */
typedef struct {
    double follows, given[GAS_COMPONENTS], reflection;
} ghost_state;

/* The normal points from the first site to the second, along `axis` of the rows of sites. */
typedef struct {
    int sites[2], axis;
    bool near_ghosts;
    double size, normal[2], points[FACE_POINTS][2];
} volume_face;

/* The fastest wave across a face, with its sign. A flux that is linear in u is kept whole, for each point. */
typedef struct {
    double fastest, velocity[FACE_POINTS], offset[FACE_POINTS];
} face_waves;

/* A face's weight on the damping rows, and its derivatives in the first component at each level and side. */
typedef struct {
    double weight, by[3][2];
} face_damping;

typedef struct {
    double place[2], weight;
} cell_point;

/* A line that is not `active` is left alone. A `frozen` one's Jacobian omits the weights' derivatives. */
typedef struct {
    double move;
    bool active, frozen;
} line_control;

/* `sonic_intervals` is in how many pieces an interval of u is searched for sonic points. */
typedef struct {
    const instruction *code;
    formula flux[2], speed[2], curvature[2], source, stiffness, diffusion, diffusion_slope;
    bool linear, steady, homogeneous; /* the flux is linear in u; has no t; has no x or y */
    int sonic_intervals;
    flux_kind numerical_flux;
    double gamma, max_speed;
} volume_law;

/* Tables lie `stride` apart. On a uniform grid that of the values is 0. */
typedef struct {
    int window;
    ptrdiff_t stride;
    const double *tables;
    double weights[MAX_STENCILS];
} volume_reconstruction;

/* After the registers of the state comes one of theta. */
enum { THETA_REGISTER = STATE_REGISTERS };

enum { KRYLOV_VECTORS = 30, REDUCED_AT_ONCE = KRYLOV_VECTORS + 2, PART_CELLS = 256 };

/* Vectors over the unknowns, ordered [cell][stage][component]. */
enum { VECTOR_UNKNOWNS, VECTOR_RESIDUAL, VECTOR_UPDATE, VECTOR_WORK, VECTOR_BASIS };

/* A mesh, or all the lines of one sweep. Its cells, faces and sites are each numbered line by line. A face's
 * `reach` is the windows of its two sites, and then its own. */
typedef struct {
    int lines, cells, faces, sites, ghosts, row_stride, components, face_points, cell_points, reach;
    bool classical; /* the faces take the ideal weights of the tables */
    bool mild;      /* the weights have the power 1 */
    bool swept;     /* cells are solved one by one, in runs; runs of one colour never touch */
    int run_length;
    const int *runs; /* by colour */
    double min_theta, max_theta, theta_threshold;
    unsigned roughness;
    double roughness_epsilon, source_fraction;
    implicit_tableau tableau;
    volume_law law;
    volume_reconstruction values, slopes; /* tables by site; and by face, or on a uniform grid by axis */
    sparse_matrix matrix;

    const volume_site *site_list;
    const volume_face *face_list;
    const int *face_starts, *cell_faces; /* the latter holds 2 face + the cell's side of it */
    const uint8_t *slots;                /* [entry of cell_faces][reach]: the block of the cell's row */
    const int *state_indices;            /* [cell]: its number in a state */
    const double *volumes;
    const cell_point *points; /* [cell][cell_points], with a source */
    const int *probed;        /* numbers in a state */

    double *states; /* [register][state index][component], for both sweeps */
    double *vectors;
    face_damping *dampings;
    line_control *controls;
    ghost_state *ghost_states;              /* this and those below are [level][...] */
    double *site_values, *reflected_values; /* the latter for the slopes, if there are ghost cells */
    face_waves *waves;
    double *edge_factors, *old_fluxes; /* if swept: [cell's edge][EDGE_FACTORS]; [cell][axis] */
    double *fluxes, *flux_slopes;      /* [face][component]; [face][reach][component][component] */
    double *sources, *source_slopes;   /* [cell]; [cell][window] */
    double *partials, *totals;         /* of a reduction: [line][part][REDUCED_AT_ONCE]; [line][quantity] */
} volume_system;

/* Counts the quadrature points on all the edges of a cell. */
SHARED_FN int edge_points(const volume_system *system)
{
    return system->face_points > 1 ? 4 * FACE_POINTS : 2;
}

/* The stride is even, because cuSPARSE needs each vector aligned to 16 bytes. */
SHARED_FN ptrdiff_t vector_stride(const volume_system *system)
{
    return ((ptrdiff_t)system->cells * system->matrix.block + 1) / 2 * 2;
}

SHARED_FN double *vector_of(const volume_system *system, int vector)
{
    return system->vectors + vector * vector_stride(system);
}
SHARED_FN int parts_of_line(const volume_system *system)
{
    return divide_up(system->cells / system->lines, PART_CELLS);
}

/* Each row has a task, which is a function of kernels/math/volumes/; how many items it has; and the fewest
 * items that are worth sharing among threads. */
// clang-format off
#define VOLUME_TASKS(ROW)                    \
    ROW(spread_values,    EACH_SITE, 20000)  \
    ROW(measure_waves,    EACH_FACE, 1000)   \
    ROW(find_fluxes,      EACH_FACE, 200)    \
    ROW(find_damping,     EACH_FACE, 5000)   \
    ROW(find_sources,     EACH_CELL, 200)    \
    ROW(assemble_rows,    EACH_CELL, 1000)   \
    ROW(guess_unknowns,   EACH_CELL, 20000)  \
    ROW(move_unknowns,    EACH_CELL, 20000)  \
    ROW(finish_step,      EACH_CELL, 5000)   \
    ROW(find_sath_fluxes, EACH_FACE, 200)    \
    ROW(begin_sweeps,     EACH_CELL, 5000)   \
    ROW(sweep_run,        EACH_COUNTED, 2)   \
    ROW(end_sweeps,       EACH_FACE, 20000)  \
    ROW(store_theta,      EACH_CELL, 20000)  \
    ROW(combine_vectors,  EACH_PART, 40)     \
    ROW(multiply_vectors, EACH_PART, 40)     \
    ROW(measure_newton,   EACH_PART, 40)     \
    ROW(measure_rates,    EACH_PART, 20)     \
    ROW(diagnose_state,   EACH_PART, 40)     \
    ROW(join_parts,       EACH_TOTAL, 20000) \
    ROW(read_probed,      EACH_COUNTED, 20000)
// clang-format on

#define AS_TASK(function, ...) TASK_##function,
typedef enum { VOLUME_TASKS(AS_TASK) } task_kind;
typedef enum { EACH_SITE, EACH_FACE, EACH_CELL, EACH_PART, EACH_TOTAL, EACH_COUNTED } task_items;

typedef struct {
    task_kind kind;
    int first, count;       /* of the levels or the vectors */
    int from, to, blend[2]; /* registers or vectors */
    bool with_slopes, from_stage, backward;
    double times[TIME_LEVELS], dt, damping_weight, fastest;
    double lowest, highest, negligible; /* the range of u, and a change too small to pass on */
    int number_count;
    double numbers[REDUCED_AT_ONCE];
} volume_task;

SHARED_FN double max_or_nan(double a, double b) { return b > a || b != b ? b : a; }

/* What the reductions give. Those that are summed come first, and the others are maxima. */
enum { NEWTON_SQUARES, NEWTON_UPDATE, NEWTON_SIZE, NEWTON_MEASURES };
enum { RATE_OF_WAVES, RATE_WITH_DIFFUSION, RATE_FASTEST, RATE_MEASURES };
enum {
    STATE_EXTREMES = GAS_COMPONENTS,
    STATE_MEASURES = STATE_EXTREMES + 4
}; /* u or rho, and p: max, -min */

SHARED_FN int item_count(const volume_system *system, const volume_task *task, task_items items)
{
    const int counts[] = {system->sites,
                          system->faces,
                          system->cells,
                          system->lines * parts_of_line(system),
                          system->lines * task->count,
                          task->count};
    return counts[items];
}

typedef struct volume_engine volume_engine;
typedef struct linear_solver linear_solver;

/* Calls return false after filling in the fault. Only `fetch` waits. The engine owns memory and solvers. */
typedef struct {
    bool (*create)(int threads, volume_engine **engine, backend_fault *fault);
    void (*destroy)(volume_engine *engine);
    /* Allocates zeros, for the tasks or else for the host to fetch into. */
    bool (*allocate)(volume_engine *engine, size_t bytes, bool for_host, void **memory, backend_fault *fault);
    /* Makes a table readable by the tasks, and may change the pointer. The table must outlive the engine. */
    bool (*adopt)(volume_engine *engine, const void **table, size_t bytes, backend_fault *fault);
    bool (*send)(volume_engine *engine, void *to, const void *from, size_t bytes, backend_fault *fault);
    bool (*fetch)(volume_engine *engine, void *to, const void *from, size_t bytes, backend_fault *fault);
    bool (*run)(volume_engine *engine, const volume_system *system, const volume_task *task,
                backend_fault *fault);

    /* `pattern` is the host's, and `matrix` the tasks'. A `direct` solver has only `solve`. */
    bool (*open_solver)(volume_engine *engine, const sparse_matrix *pattern, const sparse_matrix *matrix,
                        linear_solver **solver, bool *direct, backend_fault *fault);
    /* The `controls` are the host's. A singular line gets values that are not finite. */
    bool (*solve)(linear_solver *solver, const line_control *controls, const double *from, double *to,
                  backend_fault *fault);
    bool (*factor)(linear_solver *solver, backend_fault *fault);
    bool (*precondition)(linear_solver *solver, const double *from, double *to, backend_fault *fault);
    bool (*multiply)(linear_solver *solver, const double *from, double *to, backend_fault *fault);

    /* What a GPU sets aside for each of its resident threads, once the tasks run. NULL for a CPU. */
    size_t (*stack_bytes)(void);
} volume_backend;
