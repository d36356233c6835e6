/* Where the sites of Yee's lattice lie, what the boundaries do to them, and how fields are read from them. */
#pragma once

#include "host/case/problem.h"
#include "host/ranks/partition.h"

/* Along a periodic axis the sites from 1 to `cells` are the originals, and those at both ends are images. */
typedef struct {
    uniform_grid nodes;
    int cells[2];
    bool periodic[2], driven[4]; /* a side is driven unless it is a plain wall */
    /* A rank holds a window of `rows` from `first_row` on, and rows are counted from there. Its own lie
     * between the halos. A window of a periodic axis is `wrapped`: it has originals in place of images. */
    int first_row, rows, own_rows[2];
    bool wrapped;
} yee_lattice;

/* The ranks divide the rows of nodes among them. Without a communicator the window is the whole lattice. */
row_partition node_partition(const problem *setup, communicator *comm);
yee_lattice lattice_of(const problem *setup, communicator *comm);

/* Returns the row of the window that holds a row of the whole lattice, or a periodic image of it. */
int window_row(const yee_lattice *lattice, int row);

typedef struct {
    bool held, stepped; /* whether it has a value, and whether the scheme gives it */
    int side;           /* whose conditions give its Ez, or -1 */
    int original[2];
    double place[VARIABLE_COUNT];
} site_role;

site_role role_of(const yee_lattice *lattice, int component, int column, int row);

/* A value is the sum of these sites' values times their weights. */
typedef struct {
    int index[2];
    double weight[2];
} axis_stencil;

/* Interpolates linearly at a position in cells from the first node. At a side it may extrapolate. */
axis_stencil stencil_along(const yee_lattice *lattice, int component, int axis, double position);

static inline bool is_staggered(int component, int axis) { return component == (axis ? HX : HY); }

/* Each probe has these sites, in the order (component, y, x). */
enum { SITES_PER_PROBE = 4 * YEE_COMPONENTS };

/* Makes the plan's lists of sites, except that of the bands, and the weight of each probed site. */
ms_status list_sites(const problem *setup, const yee_lattice *lattice, arena *memory, yee_plan *plan,
                     double **weights, ms_error *error);

/* Gives a list its row_starts. */
ms_status index_rows(site_list *list, int rows, arena *memory, ms_error *error);
