/* The stencils of the finite-volume reconstructions, and the layout of their tables.
 *
 * A window of cells is the big stencil and holds the small ones. A polynomial is kept as its modes in a basis
 * that is orthonormal for the smoothness indicator, which is therefore the sum of their squares. The first
 * modes span the small polynomials. */
#pragma once

#include "kernels/layout.h"

/* The windows for values in a cell, and then those for slopes across a face, which lies in their middle. */
enum { WINDOW_1, WINDOW_3, WINDOW_5, WINDOW_3_BY_3, WINDOW_4, WINDOW_6, WINDOW_4_BY_5, NO_WINDOW };

enum { MAX_WINDOW_CELLS = 20, MAX_STENCILS = 5, BIG_STENCIL = 0 };

typedef struct {
    int wide, high, small_wide, small_high, smalls;
} window_shape;

INLINED_FN window_shape shape_of_window(int kind)
{
    static const window_shape shapes[] = {{1, 1, 1, 1, 0}, {3, 1, 2, 1, 2}, {5, 1, 3, 1, 3}, {3, 3, 2, 2, 4},
                                          {4, 1, 3, 1, 2}, {6, 1, 4, 1, 3}, {4, 5, 3, 3, 4}, {0, 0, 0, 0, 0}};
    return shapes[kind];
}

INLINED_FN int stencil_cells(window_shape shape, int stencil)
{
    return stencil == BIG_STENCIL ? shape.wide * shape.high : shape.small_wide * shape.small_high;
}

INLINED_FN int window_cells(int kind) { return stencil_cells(shape_of_window(kind), BIG_STENCIL); }

/* The cell whose window it is; for a face, the one below it. */
INLINED_FN int window_centre(window_shape shape)
{
    return (shape.wide - 1) / 2 + shape.high / 2 * shape.wide;
}

/* Where a stencil's n-th cell is in the window. In 2D the small stencils are in its corners. */
INLINED_FN int stencil_member(window_shape shape, int stencil, int n)
{
    if (stencil == BIG_STENCIL)
        return n;
    const int across = shape.wide - shape.small_wide + 1, x = (stencil - 1) % across,
              y = (stencil - 1) / across * (shape.high - shape.small_high);
    return x + n % shape.small_wide + (y + n / shape.small_wide) * shape.wide;
}

/* How far cell n of a window is from its centre, given the steps along its axes. */
INLINED_FN int window_offset(window_shape shape, int n, int across, int along)
{
    return (n % shape.wide - (shape.wide - 1) / 2) * across + (n / shape.wide - shape.high / 2) * along;
}

/* A table has: epsilon; in 1D the ideal weights of the small stencils for the lower and for the upper face,
 * each after a 0 for the big one; for each stencil a matrix [mode][cell] that gives its polynomial; and for
 * each point the values or slopes of the basis. */
enum {
    TABLE_EPSILON,
    TABLE_IDEAL_WEIGHTS,
    IDEAL_WEIGHTS = 4,
    TABLE_MATRICES = TABLE_IDEAL_WEIGHTS + 2 * IDEAL_WEIGHTS
};

INLINED_FN int matrix_offset(window_shape shape, int stencil)
{
    const int big = stencil_cells(shape, BIG_STENCIL), small = stencil_cells(shape, 1);
    return TABLE_MATRICES +
           (stencil == BIG_STENCIL ? 0 : big * (big - 1) + (stencil - 1) * small * (small - 1));
}

INLINED_FN int point_offset(window_shape shape, int point)
{
    return matrix_offset(shape, shape.smalls + 1) + point * (stencil_cells(shape, BIG_STENCIL) - 1);
}
