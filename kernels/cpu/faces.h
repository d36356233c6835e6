/* The faces' part of a stage on a CPU, along one line of lanes. Along x a line is a row of a tile, and along
 * y or z it is a column that is one lane of faces wide.
 *
 * faces.c is compiled apart from the rest of a model, because in mixed precision its lanes hold twice as many
 * numbers as those of the cells. Nothing here depends on the type `lane`. */
#pragma once

#include "kernels/math/split_arrays.h"
#include "kernels/models.h"

enum {
    FACE_LANES = LANE_BYTES / sizeof(face_real),
    TILE_X = DIMENSIONS == 1 ? 64 * FACE_LANES : 256,
    TILE_ACROSS = 64,
    COLUMN = (TILE_ACROSS + 2 * MAX_GHOSTS) * FACE_LANES,
    LINE = (COLUMN > TILE_X + 2 * MAX_GHOSTS ? COLUMN : TILE_X + 2 * MAX_GHOSTS) + 3 * FACE_LANES,
    BATCH = 4 /* lanes of faces that go through projection, reconstruction and assembly together */
};

/* Memory that a later line will need, which the hardware cannot foresee. While it works on a lane of faces,
 * the processor fetches as many cells from each of two places, which may be NULL. Distances are in bytes. */
typedef struct {
    const char *first[2];
    ptrdiff_t step, component_stride;
} wanted_soon;

typedef struct {
    face_constants constants;
    face_real alpha;
    face_stencil stencil; /* of the first lane of faces; the split arrays are LINE numbers long */
    face_real *flux;      /* COMPONENTS arrays of LINE numbers */
    wanted_soon soon;
} face_line;

/* Writes what face_flux() gives for `count` lanes of faces, at most BATCH, from lane `first` on. */
#define find_face_fluxes JOINED(JOINED(find_face_fluxes, MODEL), VARIANT)
void find_face_fluxes(const face_line *line, int first, int count);

/* In mixed precision, finishes the rounded entries of lanes `from` up to `to` in the split arrays. */
#define finish_entries JOINED(JOINED(finish_entries, MODEL), VARIANT)
void finish_entries(face_real *split, face_real alpha, int from, int to);
