/* The faces' part of a stage on a CPU, along one line of lanes. Along x a line is a row of a tile, and along
 * y or z it is a column that is one lane of faces wide. Each face scheme implements this in
 * kernels/cpu/faces/. That file is compiled apart from the rest of a model, because in mixed precision its
 * lanes hold twice as many numbers as those of the cells. So nothing here depends on the type `lane`.
 *
 * Needs: MODEL, VARIANT, LANE_BYTES, and what face_scheme.h needs. Defines: the sizes of tiles and lines. */
#pragma once

#include "kernels/math/faces/face_scheme.h"

enum {
    FACE_LANES = LANE_BYTES / sizeof(face_real),
    /* With many components, a tile is narrower so that its scratch memory stays in the cache. */
    TILE_X = (DIMENSIONS == 1 ? 64 * FACE_LANES : 256) / (COMPONENTS > 5 ? 2 : 1),
    TILE_ACROSS = 64,
    COLUMN = (TILE_ACROSS + 2 * MAX_GHOSTS) * FACE_LANES,
    LINE = (COLUMN > TILE_X + 2 * MAX_GHOSTS ? COLUMN : TILE_X + 2 * MAX_GHOSTS) + 3 * FACE_LANES,
    BATCH = 4 /* lanes of faces that go through projection, reconstruction and assembly together */
};

/* Memory that a later line will need, which the hardware cannot foresee. For each lane of faces that is done,
 * as many cells are prefetched from each of two places, which may be NULL. Distances are in bytes. */
typedef struct {
    const char *first[2];
    ptrdiff_t step, component_stride;
} prefetch_plan;

typedef struct {
    face_constants constants;
    axis_speeds speeds;
    face_stencil stencil; /* of the first lane of faces; each number of the entries is an array of LINE */
    face_real *flux;      /* COMPONENTS arrays of LINE numbers */
    prefetch_plan prefetch;
} face_line;

/* Writes the fluxes of `count` lanes of faces, at most BATCH, from lane `first` on. In mixed precision they
 * lack the mean of the two cells' fluxes. */
#define find_face_fluxes JOINED(JOINED(find_face_fluxes, MODEL), VARIANT)
void find_face_fluxes(const face_line *line, int first, int count);

/* In mixed precision, finishes the rounded entries of lanes `from` up to `to`. */
#define finish_entries JOINED(JOINED(finish_entries, MODEL), VARIANT)
void finish_entries(const face_line *line, face_real *entries, int from, int to);
