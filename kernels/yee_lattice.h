/* Where the sites of Yee's lattice lie, what the sides do to them, and how they are laid out in memory.
 *
 * Site (i, j) holds Ez at that node, Hx half a cell below it and Hy half a cell to its left. The components
 * have the names of the TM polarisation. In TE they hold Hz, -Ex and -Ey, and epsilon and mu change places.
 * Every site is stepped alike; one that must not change has the coefficient 0. */
#pragma once

#include "kernels/bytecode.h"
#include "kernels/layout.h"

enum { EZ, HX, HY, YEE_COMPONENTS };

/* A fixed side gives Ez. A mirror holds the tangential H at 0, which makes it the conductor of TE. A layer
 * ends in a mirror too, so that a plane wave can run along it undisturbed. */
typedef enum { SIDE_FIXED, SIDE_MIRROR, SIDE_PERIODIC, SIDE_ABSORBING } side_kind;

/* Indices count from the outer end of a layer. Along a periodic axis the sites go from 1 to `cells`. */
typedef struct {
    uniform_grid nodes;
    int cells[2], margins[4]; /* the cells of the domain, and those beyond each side */
    side_kind sides[4];
    /* A rank holds a window of `rows` from `first_row` on, and rows are counted from there. Its own lie
     * between the halos. A window of a periodic axis is `wrapped`: it may reach round the ends. */
    int first_row, rows, own_rows[2];
    bool wrapped;
} yee_lattice;

SHARED_FN bool is_staggered(int component, int axis) { return component == (axis ? HX : HY); }
SHARED_FN bool has_period(const yee_lattice *lattice, int axis)
{
    return lattice->sides[2 * axis] == SIDE_PERIODIC;
}

/* Whether the last site in memory along an axis lies next to the first. */
SHARED_FN bool is_ring(const yee_lattice *lattice, int axis)
{
    return has_period(lattice, axis) && !(axis == 1 && lattice->wrapped);
}

SHARED_FN int last_index(const yee_lattice *lattice, int axis)
{
    return lattice->margins[2 * axis] + lattice->cells[axis] + lattice->margins[2 * axis + 1];
}

SHARED_FN int original_of(int index, int cells) { return (index + cells - 1) % cells + 1; }

/* Returns the row of the whole lattice that a row of the window holds. */
SHARED_FN int whole_row(const yee_lattice *lattice, int row)
{
    return lattice->wrapped ? original_of(row + lattice->first_row, lattice->cells[1])
                            : row + lattice->first_row;
}

/* What one axis says of a site. */
typedef struct {
    bool held, inside; /* whether it has a value, and whether it lies in the domain */
    int side;          /* the fixed side on which it lies, or -1 */
    double share;      /* of its cell that is not behind a mirror */
    double position;   /* in cells from the low side, of the nearest point of the domain */
} axis_role;

SHARED_FN axis_role role_along(const yee_lattice *lattice, int axis, bool staggered, int index)
{
    const int cells = lattice->cells[axis];
    const double at = index - lattice->margins[2 * axis] - 0.5 * staggered;
    const int end = at == 0 ? 2 * axis : at == cells ? 2 * axis + 1 : -1;
    return (axis_role){(staggered || has_period(lattice, axis)) <= index &&
                           index <= last_index(lattice, axis),
                       at >= 0 && at <= cells, end >= 0 && lattice->sides[end] == SIDE_FIXED ? end : -1,
                       end >= 0 && lattice->sides[end] == SIDE_MIRROR ? 0.5 : 1,
                       at < 0       ? 0
                       : at > cells ? cells
                                    : at};
}

SHARED_FN double coordinate_at(const yee_lattice *lattice, int axis, double position)
{
    return lattice->nodes.middle[axis] + (position - 0.5 * lattice->cells[axis]) * lattice->nodes.width[axis];
}

/* On a mirror, H is stored times its share, and Ez has that share of its epsilon. The ordinary update is then
 * right, with nothing beyond the mirror. */
typedef struct {
    bool held, inside;
    int side; /* whose conditions give its Ez, or -1 */
    double share, place[VARIABLE_COUNT];
} site_role;

SHARED_FN site_role role_of(const yee_lattice *lattice, int component, int column, int row)
{
    site_role role = {true, true, -1, 1, {0}};
    for (int axis = 0; axis < 2; axis++) {
        const axis_role own =
            role_along(lattice, axis, is_staggered(component, axis), axis ? whole_row(lattice, row) : column);
        const bool on_seam = has_period(lattice, axis) && own.position == lattice->cells[axis];
        role.held &= own.held;
        role.inside &= own.inside;
        role.side = component == EZ && own.side >= 0 ? own.side : role.side;
        role.share *= own.share;
        role.place[axis] = coordinate_at(lattice, axis, on_seam ? 0 : own.position);
    }
    return role;
}

/* A value is the sum of these sites' values times their weights. */
typedef struct {
    int index[2];
    double weight[2];
} axis_stencil;

/* One sample's numbers lie in the order (j, plane, mode, i). Zeros surround each line along i, and the rows.
 * Strides count numbers. */
typedef struct {
    int columns, rows, planes, modes;
    ptrdiff_t mode_stride, plane_stride, row_stride, numbers;
} yee_layout;

SHARED_FN yee_layout lay_out_sites(int columns, int rows, int planes, int modes, bool single)
{
    const ptrdiff_t line = CACHE_LINE / (single ? sizeof(float) : sizeof(double));
    const ptrdiff_t mode = (((columns + line - 1) / line + 1) | 1) * line; /* odd, to use all of a cache */
    return (yee_layout){columns,
                        rows,
                        planes,
                        modes,
                        mode,
                        mode * modes,
                        mode * modes * planes,
                        mode * modes * planes * (rows + 2)};
}

SHARED_FN ptrdiff_t site_offset(const yee_layout *layout, int plane, int column, int row)
{
    return (row + 1) * layout->row_stride + plane * layout->plane_stride + column;
}
