/* Where a thread keeps the fluxes of one tile, in a case with stencil terms. The sweeps write them, and the
 * terms' kernels finish the tile while they are still in the cache.
 *
 * Needs: DIMENSIONS, and the macros of lane.h. */
#pragma once

#include "kernels/math/equation.h"

enum {
    TERM_TILE_X = DIMENSIONS == 1   ? 128
                  : DIMENSIONS == 2 ? 128
                                    : 64,
    TERM_TILE_Y = DIMENSIONS == 1   ? 1
                  : DIMENSIONS == 2 ? 32
                                    : 16,
    TERM_TILE_Z = DIMENSIONS == 3 ? 16 : 1,
    /* A row has a cache line to spare at each end, and an odd number of them, to spread columns over the
       cache. */
    ROW_MARGIN = CACHE_LINE / sizeof(real),
    TILE_ROW = ((TERM_TILE_X + 2 * ROW_MARGIN + 16) / ROW_MARGIN | 1) * ROW_MARGIN,
    /* Each row of cells has so many arrays. */
    FLUX_ARRAYS = COMPONENTS + 1,
    FLUX_ROW = (FLUX_ARRAYS | 1) * TILE_ROW,
    FLUX_PLANE = FLUX_ROW * (TERM_TILE_Y + (DIMENSIONS > 1))
};

typedef struct {
    real along[DIMENSIONS][FLUX_PLANE * (TERM_TILE_Z + (DIMENSIONS > 2))];
} tile_fluxes;

/* The face below a cell, counted from the tile's corner. Its numbers lie TILE_ROW apart, ordered for the
 * axis. */
KERNEL_FN real *face_in_tile(tile_fluxes *fluxes, int axis, int i, int j, int k)
{
    return fluxes->along[axis] + i + j * FLUX_ROW + k * FLUX_PLANE;
}

KERNEL_FN int to_next_face(int axis) { return axis == 0 ? 1 : axis == 1 ? FLUX_ROW : FLUX_PLANE; }
