/* What the Maxwell solver asks of a back end: Yee's scheme for many samples, which are its members, or for
 * the modes of one chaos expansion. A march is a run of steps. Tasks do all else, from the coefficients to
 * the statistics, so that a sample costs the host almost nothing. */
#pragma once

#include "kernels/conditions.h"
#include "kernels/fault.h"
#include "kernels/halo.h"
#include "kernels/yee_lattice.h"

enum { MAX_DEGREE = 63, MAX_CURRENTS = 8, MAX_PROFILES = 3 };

/* ---- Media ---- */

/* The properties that are averaged over a cell. The last is the conductivity over the square of mu. */
enum { OF_EPSILON, OF_MU, OF_INVERSE_MU, OF_CONDUCTIVITY, OF_NORMAL_LOSS, PROPERTY_COUNT };

/* A medium ends at a level of the level set, and the ends do not fall. */
typedef struct {
    double end, properties[PROPERTY_COUNT];
} yee_medium;

/* The level set is known every half cell. Its plane has a bit for each axis along which it is staggered. */
enum { LEVEL_PLANES = 4 };

/* The parts of a formula that vary along one axis alone are its profiles. They are evaluated once for a line,
 * and the rest reads them as the variables z, t and u. */
typedef struct {
    formula rest, profiles[MAX_PROFILES];
    int axes[MAX_PROFILES], count;
} hoisted_formula;

/* These tables run along each axis of the whole lattice. A pair has the nodes and then the staggered sites.
 */
enum {
    AXIS_COORDINATES = 0, /* a pair, of the nearest point of the domain */
    AXIS_FACTORS = 2,     /* for each component, what the sides make of its coefficient */
    AXIS_CROSS = 5,       /* 1 where a node may couple Hx and Hy */
    AXIS_CURRENT,         /* the share of a distributed current that a node takes */
    AXIS_TABLES
};

/* ---- Sources and monitors ---- */

/* A channel is one number of the drive in each step: a side's Ez at a site, a source's formula of time, or
 * the plane wave's Ez or H. */
typedef enum { CHANNEL_WAVEFORM, CHANNEL_INCIDENT, CHANNEL_SIDE } channel_kind;

typedef struct {
    channel_kind kind;
    int index[2]; /* the site of a side; or first, whether the plane wave's field is H */
    formula waveform;
    double scale;
} drive_channel;

/* What the channels need to know of a step. */
typedef struct {
    double middle, end, incident[2];
} yee_instant;

typedef struct {
    int channel;
    double weight;
} channel_term;

/* A site that needs more than the update: some terms join its curl, a channel gives its value, or it has a
 * place in the record. The last two may be -1. */
typedef struct {
    int component, column, row, first_term, terms, channel, record;
} marked_site;

typedef struct {
    int record;
    double weight;
} weighted_record;

/* Each probe has these sites, in the order (component, y, x). The record holds the sites of Ez and then those
 * of H, each in whole groups. */
enum { SITES_PER_PROBE = 4 * YEE_COMPONENTS, RECORD_GROUP = 4 };

/* One of the probes' times, which lies this fraction of the way through a step of the march. */
typedef struct {
    int time, step;
    double fraction;
} probe_time;

/* After the transform of a recorded site come its largest size, and the largest near the end of the run. */
enum { PEAK_OVERALL, PEAK_LATE, PEAKS };

/* ---- Chaos ---- */

/* The first of a group of sites that lie in the bands of a variable. */
typedef struct {
    int component, column, row, variable;
} band_group;

/* In the band of a random interface a site's coefficient is a matrix, which acts along each line of modes in
 * which only that interface's variable changes. A line of m modes takes the leading m x m blocks of lower
 * triangular factors: W^T W if `inverse`, plus L L^T if `direct`. A site of a group that is outside the band
 * has zeros. */
typedef struct {
    int groups, group_sites, variables, lines, entries;
    bool inverse, direct;
    const band_group *list;      /* sorted by row and component */
    const int *starts;           /* [row][component], into that list */
    const int *line_starts;      /* [variable][lines + 1], into line_modes; longest first */
    const int *line_modes;       /* [variable][modes] */
    const void *factors;         /* [group][W, L][entries][group_sites], in the run's precision */
    const unsigned char *banded; /* [row][component][column] */
    const double *cross;         /* the mean of a quarter of Kxy, in the layout `states`; or NULL */
} band_plan;

SHARED_FN int triangle_at(int row, int column) { return row * (row + 1) / 2 + column; }

SHARED_FN size_t factors_per_group(const band_plan *bands)
{
    return (size_t)(bands->inverse + bands->direct) * (size_t)bands->entries * (size_t)bands->group_sites;
}

/* ---- The plan ---- */

/* `real` is the run's precision. What is the same in all samples is evaluated once, by the host. */
enum {
    BUFFER_FIELDS,       /* real, in the layout `fields` */
    BUFFER_SPARE,        /* the same, for a snapshot */
    BUFFER_COEFFICIENTS, /* real, in the layout `coefficients` */
    BUFFER_CODE,         /* the case's bytecode, with a sample's variables in it */
    BUFFER_MEDIA,        /* yee_medium [medium] */
    BUFFER_PROFILES,     /* double [profile][staggered][axis_stride] */
    BUFFER_LEVELS,       /* double, in the layout `levels` */
    BUFFER_STATES,       /* double, in the layout `states`: the initial state in the user's units */
    BUFFER_CURRENTS,     /* real, in the layout `currents`: each distributed current's factor in space */
    BUFFER_FADES,        /* real [axis][staggered][axis_stride]: b - 1 of the absorbing layers */
    BUFFER_INSTANTS,     /* yee_instant [step] */
    BUFFER_DRIVE,        /* real [step][channel] */
    BUFFER_RECORD,       /* real [mode][step][recorded site] */
    BUFFER_PROBE_TIMES,  /* probe_time, for those in a march */
    BUFFER_READINGS,     /* double [probe][component]: the latest */
    BUFFER_SERIES,       /* double [probe time][probe][component] */
    BUFFER_PHASES,       /* real [step][Ez, H][cosine, sine][frequency_stride], with the weights of the sum */
    BUFFER_TRANSFORMS,   /* double [recorded site][real parts, imaginary parts, peaks] */
    BUFFER_SPECTRA,      /* double [frequency][numbers_per_frequency()], and the peaks of Ez */
    BUFFER_SUMS,         /* double [output time][output field][sum][node] */
    BUFFER_FAILURES,     /* unsigned long long: 1 + a task that has met a bad value, or 0 */
    BUFFER_PARTS,        /* real [part][DIAGNOSTIC_COUNT][mode_stride] */
    BUFFER_DIAGNOSTICS,  /* double [DIAGNOSTIC_COUNT][column] */
    BUFFER_HALOS,
    BUFFER_COUNT
};

/* Members lie `stride` bytes apart, which is 0 if they share the buffer. */
typedef struct {
    size_t bytes, stride;
    bool seen_by_host;
} buffer_plan;

/* The diagnostics of mode 0 over a column of sites: twice the conserved energy, and the extremes of Ez. Each
 * DIAGNOSTIC_ROWS rows are one part. */
enum { DIAGNOSTIC_ENERGY, DIAGNOSTIC_MAX, DIAGNOSTIC_NEGATED_MIN, DIAGNOSTIC_COUNT, DIAGNOSTIC_ROWS = 32 };

typedef struct {
    bool single, averaged, has_diagnostics, grouped_sums;
    int threads, members, media, longest_march;
    yee_lattice lattice;
    buffer_plan buffers[BUFFER_COUNT];
    yee_layout fields, coefficients, levels, states, currents;
    /* The first planes of the fields and of the coefficients are the components. These are where the others
     * begin, or 0 if a case has no use for them. */
    int layer_plane;                 /* the memory of each difference in the absorbing layers */
    int cross_part_plane;            /* the parts of Hx and Hy that Kxy has made, which the energy needs */
    int cross_plane;                 /* a quarter of Kxy */
    int loss_planes[YEE_COMPONENTS]; /* the rate of decay, for a span.x of 1 */
    double units[YEE_COMPONENTS];    /* of the fields, which are powers of two or their negatives */
    double inverse_units[YEE_COMPONENTS];
    double largest; /* that a number may be, in those units */

    condition_table conditions; /* without its code, which is in a buffer */
    condition_list initial, sides[4];
    bool from_file[YEE_COMPONENTS];
    const double *file_values; /* in the layout `states`, for the first initial condition */
    hoisted_formula level_set;
    formula current_shapes[MAX_CURRENTS]; /* current n has channel n */
    double current_scales[MAX_CURRENTS];
    bool currents_move; /* a shape depends on the time, and is evaluated in every step */
    int axis_stride;
    const double *axes;                /* [axis][AXIS_TABLES][axis_stride] */
    const axis_stencil *node_stencils; /* [axis][staggered][axis_stride], with rows of the window */

    /* The marks are sorted by row and component. */
    int mark_count, term_count, channel_count, records, electric_records;
    const marked_site *marks;
    const int *mark_starts;  /* [row][component] */
    const int *mark_numbers; /* [row][component][column]: 1 + a site's mark, or 0 */
    const channel_term *terms;
    const drive_channel *channels;

    int probes, frequencies, frequency_stride;
    const weighted_record *probe_sites;
    /* A plane wave enters through a side, or else that is -1. The power passes it and the opposite side. */
    int wave_side, flux_length;
    const weighted_record *flux_sites; /* [side][flux_length][Ez, H] */
    yee_medium incident_medium;

    band_plan bands;
    halo_plan halos;
} yee_plan;

/* A plan and its buffers, wherever they lie. */
typedef struct {
    yee_plan plan;
    void *buffers[BUFFER_COUNT];
} yee_memory;

SHARED_FN void *buffer_of(const yee_memory *memory, int which, int member)
{
    return (char *)memory->buffers[which] + (size_t)member * memory->plan.buffers[which].stride;
}

SHARED_FN size_t number_bytes(const yee_plan *plan) { return plan->single ? sizeof(float) : sizeof(double); }

SHARED_FN const double *axis_table(const yee_plan *plan, int axis, int table)
{
    return plan->axes + (ptrdiff_t)(axis * AXIS_TABLES + table) * plan->axis_stride;
}

/* The place of a site in the tables that are [row][component][column]. */
SHARED_FN size_t site_number(const yee_plan *plan, int component, int column, int row)
{
    return ((size_t)row * YEE_COMPONENTS + (size_t)component) * (size_t)plan->fields.columns + (size_t)column;
}

SHARED_FN ptrdiff_t record_offset(const yee_plan *plan, int mode, int step)
{
    return ((ptrdiff_t)mode * (plan->longest_march + 1) + step) * plan->records;
}

SHARED_FN int transform_length(const yee_plan *plan) { return 2 * plan->frequencies + PEAKS; }

/* Each frequency has [probe][component][real, imaginary], and then the power that leaves by either side. */
SHARED_FN int numbers_per_frequency(const yee_plan *plan) { return 2 * YEE_COMPONENTS * plan->probes + 2; }

SHARED_FN int diagnostics_parts(const yee_plan *plan)
{
    return divide_up(plan->fields.rows, DIAGNOSTIC_ROWS);
}

/* ---- The work ---- */

/* kernels/math/yee/ has the function of each task, which takes one item: a row and a column of a member. */
typedef enum {
    /* These take a lane of columns, in double precision. */
    TASK_PROFILES,
    TASK_LEVELS,
    TASK_MEDIA,
    TASK_CROSS,
    TASK_CURRENTS,
    TASK_START,
    /* This takes a lane in the run's precision. */
    TASK_TRANSFORMS,
    /* These take one column. */
    TASK_STATES,
    TASK_INCIDENT,
    TASK_DRIVE,
    TASK_PROBES,
    TASK_SPECTRA,
    TASK_SUMS
} yee_task_kind;

typedef struct {
    yee_task_kind kind;
    int rows, columns, members;
    int steps;     /* of the march that it serves */
    double time;   /* for a current; or for the transforms, the length of a step */
    int count;     /* of the probes' times; or of the steps before the end of the run is near */
    int component; /* The rest are for the sums. They take `sample_count` members from `known` on. */
    int known, sample_count, first_sample;
    size_t first_sum;
} yee_task;

/* Returns a task that prepares a member, with the rows and columns that it covers. */
SHARED_FN yee_task task_for(const yee_plan *plan, yee_task_kind kind)
{
    yee_task task = {kind, plan->fields.rows, plan->fields.columns, 0, 0, 0, 0, 0, 0, 0, 0, 0};
    task.rows = kind == TASK_PROFILES   ? 2 * plan->level_set.count
                : kind == TASK_LEVELS   ? plan->levels.rows
                : kind == TASK_STATES   ? YEE_COMPONENTS * task.rows
                : kind == TASK_INCIDENT ? 1
                                        : task.rows;
    task.columns = kind == TASK_PROFILES   ? plan->axis_stride
                   : kind == TASK_INCIDENT ? last_index(&plan->lattice, 1 - plan->wave_side / 2) + 1
                                           : task.columns;
    return task;
}

/* A span of time over the cell width along each axis. */
typedef struct {
    double x, y;
} yee_span;

/* First H alone moves on by `kick`, unless that is 0, and row 0 of the record is taken. Then each step moves
 * Ez and H on by `step`, and adds a row. The drive has the same rows. If the plan `has_diagnostics` they come
 * last, and H must then lead by half a step. */
typedef struct {
    yee_span kick, step;
    int steps, members;
    grid_piece piece; /* whole, unless it is one step without a kick */
} yee_march;

/* A kick and a step leave this many rows wrong at each end of a window, until the halos replace them. */
enum { YEE_HALO = 2 };

/* The inner piece leaves the old H that the edges need, and the H that needs their new Ez. */
SHARED_FN bool has_row(const yee_plan *plan, grid_piece piece, int row, bool electric)
{
    const yee_lattice *lattice = &plan->lattice;
    return role_along(lattice, 1, false, whole_row(lattice, row)).held &&
           is_in_piece(piece, row > YEE_HALO + !electric && row < lattice->rows - YEE_HALO - 1 - !electric);
}

typedef struct maxwell_engine maxwell_engine;

/* Calls return false after filling in the fault. They take effect in order, but may return before they have.
 */
typedef struct {
    /* Returns how many sites of a row the back end would like to take together. */
    int (*natural_width)(bool single);
    /* The buffers start as zeros. */
    bool (*create)(const yee_plan *plan, maxwell_engine **engine, backend_fault *fault);
    void (*destroy)(maxwell_engine *engine);
    /* Returns the host's copy of a buffer that it sees. */
    void *(*buffer)(maxwell_engine *engine, int which);
    /* Copies the first bytes of such a buffer. The host's copy may not be touched until await() returns. */
    bool (*transfer)(maxwell_engine *engine, int which, size_t bytes, bool to_host, backend_fault *fault);
    bool (*await)(maxwell_engine *engine, int which, backend_fault *fault);
    bool (*clear)(maxwell_engine *engine, int which, backend_fault *fault);
    bool (*run_task)(maxwell_engine *engine, const yee_task *task, backend_fault *fault);
    /* A march of samples may overwrite the spare. */
    bool (*march)(maxwell_engine *engine, const yee_march *march, backend_fault *fault);
    /* Copies the fields to the spare, and kicks the copy. */
    bool (*fill_spare)(maxwell_engine *engine, yee_span kick, int members, backend_fault *fault);
    /* These bring the spare to the host while stepping goes on. Another thread may finish the copy. */
    bool (*begin_copy)(maxwell_engine *engine, int members, backend_fault *fault);
    bool (*finish_copy)(maxwell_engine *engine, backend_fault *fault);
    /* Loads the fields from the host's copy of the spare, and waits. */
    bool (*restore)(maxwell_engine *engine, backend_fault *fault);
    /* Copies the edges to their buffer and waits, or copies the `incoming` halos from there. */
    bool (*pass_halos)(maxwell_engine *engine, bool incoming, backend_fault *fault);
} maxwell_backend;
