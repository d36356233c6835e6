/* What the Maxwell solver asks of a back end: Yee's scheme for many samples, or for the modes of one chaos
 * expansion. A march is a run of steps without a wait. Its drive is the boundary values for those steps, and
 * its record is what the probes saw.
 *
 * Site (i, j) holds Ez at that node, Hx half a cell below it and Hy half a cell to its left, for i up to
 * cells + 1 and likewise j. Every site is stepped alike; one that must not change has the coefficient 0. */
#pragma once

#include "kernels/fault.h"
#include "kernels/halo.h"

enum { EZ, HX, HY, YEE_COMPONENTS };
enum { MAX_DEGREE = 63 };

/* The samples are called members. A slab holds `width` of them side by side, in the order (j, component,
 * mode, i, member). Zeros surround each line along i, and the rows. Strides count numbers. */
typedef struct {
    int columns, rows, width, modes;
    ptrdiff_t mode_stride, component_stride, row_stride, slab_stride;
} yee_layout;

SHARED_FN yee_layout lay_out_sites(const int cells[2], int width, int modes, bool single)
{
    const ptrdiff_t line = CACHE_LINE / (single ? sizeof(float) : sizeof(double));
    const ptrdiff_t lines = ((cells[0] + 2) * (ptrdiff_t)width + line - 1) / line + (width + line - 1) / line;
    const ptrdiff_t mode = (lines | 1) * line,
                    row = mode * modes * YEE_COMPONENTS; /* odd, to use all of a cache */
    return (yee_layout){cells[0] + 2, cells[1] + 2, width, modes,
                        mode,         mode * modes, row,   row * (cells[1] + 4)};
}

SHARED_FN ptrdiff_t site_offset(const yee_layout *layout, int member, int component, int column, int row)
{
    return member / layout->width * layout->slab_stride + (row + 1) * layout->row_stride +
           component * layout->component_stride + (ptrdiff_t)column * layout->width + member % layout->width;
}

/* What `link` means depends on the list. */
typedef struct {
    int component, column, row;
    ptrdiff_t link;
} yee_site;

/* Sorted by row; those of row j begin at row_starts[j]. */
typedef struct {
    const yee_site *sites;
    const int *row_starts;
    int count;
} site_list;

enum {
    SITES_COPIED, /* periodic images of the Ez that lies `link` numbers away */
    SITES_DRIVEN, /* Ez is number `link` of the drive */
    SITES_PROBED, /* goes to number `link` of the record */
    SITES_BANDED, /* the first of a group of sites in the bands of variable `link` */
    SITE_LISTS
};

/* In the band of a random interface a site's coefficient is a matrix, which acts along each line of modes in
 * which only that interface's variable changes. A line of m modes takes the leading m x m blocks of lower
 * triangular factors: W^T W if `inverse`, plus L L^T if `direct`. A site of a group that is outside the band
 * has zeros. */
typedef struct {
    int group_sites, variables, lines, entries;
    bool inverse, direct;
    const int *line_starts; /* [variable][lines + 1], into line_modes; longest first */
    const int *line_modes;  /* [variable][modes] */
    const void *factors;    /* [group][W, L][entries][group_sites], in the run's precision */
} band_plan;

SHARED_FN int triangle_at(int row, int column) { return row * (row + 1) / 2 + column; }

SHARED_FN size_t factors_per_group(const band_plan *bands)
{
    return (size_t)(bands->inverse + bands->direct) * (size_t)bands->entries * (size_t)bands->group_sites;
}

typedef struct {
    bool single, periodic[2], has_diagnostics;
    int threads, members, media, longest_march;
    int drives; /* 1 if the members share their boundary values, else `members` */
    yee_layout fields, coefficients;
    site_list lists[SITE_LISTS];
    band_plan bands;
    int own_rows[2]; /* the first and the end of those in the diagnostics */
    halo_plan halos;
} yee_plan;

/* A medium has the level at which it ends, and each component's coefficient, 1/epsilon or 1/mu. */
typedef struct {
    double end, coefficients[YEE_COMPONENTS];
} yee_medium;

/* A site's level set, or NaN for the coefficient 0; and its initial value. */
typedef struct {
    double level, value;
} yee_initial_site;

/* The diagnostics of mode 0 over a column of sites: twice the conserved energy, and the extremes of Ez. */
enum { DIAGNOSTIC_ENERGY, DIAGNOSTIC_MAX, DIAGNOSTIC_NEGATED_MIN, DIAGNOSTIC_COUNT, DIAGNOSTIC_ROWS = 32 };

/* Host memory that the engine owns, and the number of bytes in each. */
enum {
    BUFFER_INITIAL,     /* yee_initial_site [row][component][column] */
    BUFFER_MEDIA,       /* yee_medium [member][medium] */
    BUFFER_DRIVE,       /* double [step][driven site][drive] */
    BUFFER_RECORD,      /* double [step][probed site][member or mode] */
    BUFFER_DIAGNOSTICS, /* double [DIAGNOSTIC_COUNT][column] */
    BUFFER_STAGING,     /* a copy of the fields */
    BUFFER_HALOS,
    BUFFER_COUNT
};

SHARED_FN size_t number_bytes(const yee_plan *plan) { return plan->single ? sizeof(float) : sizeof(double); }

SHARED_FN size_t slab_bytes(const yee_plan *plan, const yee_layout *layout, int members)
{
    return (size_t)divide_up(members, layout->width) * (size_t)layout->slab_stride * number_bytes(plan);
}

SHARED_FN size_t record_length(const yee_plan *plan)
{
    return (size_t)plan->lists[SITES_PROBED].count * (size_t)plan->members * (size_t)plan->fields.modes;
}

SHARED_FN size_t drive_length(const yee_plan *plan)
{
    return (size_t)plan->lists[SITES_DRIVEN].count * (size_t)plan->drives;
}

SHARED_FN size_t site_count(const yee_plan *plan)
{
    return (size_t)plan->fields.rows * YEE_COMPONENTS * (size_t)plan->fields.columns;
}

SHARED_FN size_t buffer_bytes(const yee_plan *plan, int buffer)
{
    const size_t steps = (size_t)plan->longest_march;
    const size_t bytes[BUFFER_COUNT] = {site_count(plan) * sizeof(yee_initial_site),
                                        (size_t)plan->members * (size_t)plan->media * sizeof(yee_medium),
                                        steps * drive_length(plan) * sizeof(double),
                                        (steps + 1) * record_length(plan) * sizeof(double),
                                        DIAGNOSTIC_COUNT * (size_t)plan->fields.columns * sizeof(double),
                                        slab_bytes(plan, &plan->fields, plan->members),
                                        halo_buffer_bytes(&plan->halos)};
    return bytes[buffer] + CACHE_LINE; /* so that none is empty */
}

/* The diagnostics of each DIAGNOSTIC_ROWS rows are one part: [part][DIAGNOSTIC_COUNT][mode_stride]. */
SHARED_FN int diagnostics_parts(const yee_plan *plan)
{
    return divide_up(plan->fields.rows - 1, DIAGNOSTIC_ROWS);
}

SHARED_FN size_t diagnostics_bytes(const yee_plan *plan)
{
    return CACHE_LINE + (plan->has_diagnostics ? (size_t)diagnostics_parts(plan) * DIAGNOSTIC_COUNT *
                                                     (size_t)plan->fields.mode_stride * number_bytes(plan)
                                               : 0);
}

/* A span of time over the cell width along each axis. */
typedef struct {
    double x, y;
} yee_span;

/* First H alone moves on by `kick`, unless that is 0, and row 0 of the record is taken. Then each step moves
 * Ez and H on by `step`, and adds a row. If the plan `has_diagnostics` they come last, and H must then lead
 * by half a step. */
typedef struct {
    yee_span kick, step;
    int steps, members;
    grid_piece piece; /* whole, unless it is one step without a kick */
} yee_march;

/* A kick and a step leave this many rows wrong at each end of a window, until the halos replace them. */
enum { YEE_HALO = 2 };

/* The inner piece leaves the old H that the edges need. */
SHARED_FN bool has_row(grid_piece piece, const yee_layout *layout, int row, bool electric)
{
    return is_in_piece(piece, row > YEE_HALO + !electric && row < layout->rows - YEE_HALO - 1);
}

typedef struct maxwell_engine maxwell_engine;

/* Calls return false after filling in the fault. All but `begin_copy`, an inner piece and incoming halos wait
 * for their work. */
typedef struct {
    /* Returns how many numbers the back end would like to have side by side. */
    int (*natural_width)(bool single);
    bool (*create)(const yee_plan *plan, maxwell_engine **engine, backend_fault *fault);
    void (*destroy)(maxwell_engine *engine);
    void *(*buffer)(maxwell_engine *engine, int which);
    /* Starts some members from the initial sites and from their own media. */
    bool (*load)(maxwell_engine *engine, int first, int count, backend_fault *fault);
    bool (*march)(maxwell_engine *engine, const yee_march *march, backend_fault *fault);
    /* Copies the fields to the staging buffer, and kicks the copy. Another thread may finish the copy. */
    bool (*begin_copy)(maxwell_engine *engine, yee_span kick, int members, backend_fault *fault);
    bool (*finish_copy)(maxwell_engine *engine, backend_fault *fault);
    /* Loads the fields from the staging buffer. */
    bool (*restore)(maxwell_engine *engine, backend_fault *fault);
    /* Copies the edges to their buffer, or the `incoming` halos from there. */
    bool (*pass_halos)(maxwell_engine *engine, bool incoming, backend_fault *fault);
} maxwell_backend;
