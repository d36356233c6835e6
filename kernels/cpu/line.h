/* The cells' part of a sweep along one line, which faces.h describes. It fills the cells' entries a little
 * ahead of the faces that read them, and then completes the faces' fluxes. */
#pragma once

#include "kernels/cpu/faces.h"
#include "kernels/cpu/speeds.h"

enum {
    CELL_LANES = FACE_LANES / LANES,              /* lanes of cells in a lane of faces */
    OUTFLOW_ROW = COMPONENTS * TILE_X / LANES + 1 /* in lanes; odd, to spread columns over the cache */
};

typedef struct {
    lane outflow_y[DIMENSIONS > 1 ? TILE_ACROSS : 1][OUTFLOW_ROW];
    face_real entries[ENTRY_NUMBERS][LINE];
    /* The fluxes through the faces. In mixed precision they replace the cells' own fluxes, and what the faces
     * add to the mean flux replaces the entries' own numbers. That spares the first-level cache. */
    real flux[COMPONENTS][LINE];
    stage_constants constants;
} tile_scratch;

typedef struct {
    stage_constants constants;
    stage_registers registers;
    const register_layout *layout;
    stage_speeds speeds;
    const int *grid_cells;
    tile_scratch *scratch;
} tile_work;

/* Where a line starts. */
typedef struct {
    ptrdiff_t offset;
    cell_place place;
} line_start;

KERNEL_FN line_start along(const tile_work *work, line_start start, int axis, int cells)
{
    return (line_start){start.offset + cells * work->layout->stride[axis], moved(start.place, axis, cells)};
}

/* How far apart two neighbours along an axis lie in the arrays of a line. */
KERNEL_FN int neighbour_in_line(int axis) { return axis == 0 ? 1 : FACE_LANES; }

/* The cells of a line, from its first ghost cell on. */
typedef struct {
    int axis;
    const real *first;
    ptrdiff_t step, component_stride; /* the step is from one lane of faces to the next */
    cell_place place;
} line_cells;

/* Reads one part of the n-th lane, or its neighbours `offset` numbers on. */
KERNEL_FN void load_part(const line_cells *cells, int n, int part, ptrdiff_t offset, lane q[COMPONENTS])
{
    load_cell(cells->first + n * cells->step + part * LANES + offset, cells->component_stride, cells->axis,
              q);
}

KERNEL_FN cell_place place_of_part(const line_cells *cells, int n, int part)
{
    return moved(moved(cells->place, cells->axis, cells->axis == 0 ? n * FACE_LANES : n), 0, part * LANES);
}

/* Fills the entries of lanes `from` up to `to` of a line. */
static void fill_entries(const tile_work *work, line_cells cells, int from, int to)
{
    const equation_constants equation = work->constants.equation;
    const ptrdiff_t *stride = work->layout->stride;
    cell_neighbours around = {NULL, cells.component_stride, {stride[0], stride[1], stride[2]}};
    tile_scratch *scratch = work->scratch;
    for (int n = from; n < to; n++)
        unrolled_for (int part = 0; part < CELL_LANES; part++) {
            around.cell = cells.first + n * cells.step + part * LANES;
            const int at = n * FACE_LANES + part * LANES;
            const cell_entry entry = {&scratch->entries[0][at], LINE};
            lane q[COMPONENTS], flux[COMPONENTS];
            load_part(&cells, n, part, 0, q);
            fill_entry(&equation, q, cells.axis, place_of_part(&cells, n, part),
                       work->speeds.alpha[cells.axis], around, entry, flux);
            if (MIXED_PRECISION)
                store_cell(&scratch->flux[0][at], LINE, 0, flux);
        }
}

#if MIXED_PRECISION

/* Takes the differences from lanes `from` up to `to` to their neighbours, whose entries must be filled. */
static void difference_cells(const tile_work *work, line_cells cells, int from, int to)
{
    const ptrdiff_t stride = work->layout->stride[cells.axis];
    const int neighbour = neighbour_in_line(cells.axis);
    tile_scratch *scratch = work->scratch;
    for (int n = from; n < to; n++)
        unrolled_for (int part = 0; part < CELL_LANES; part++) {
            const int at = n * FACE_LANES + part * LANES;
            const cell_entry entry = {&scratch->entries[0][at], LINE};
            lane own[COMPONENTS], next[COMPONENTS];
            load_part(&cells, n, part, 0, own);
            load_part(&cells, n, part, stride, next);
            round_differences(own, next, entry, STATE_CHANGE);
            load_cell(&scratch->flux[0][at], LINE, 0, own);
            load_cell(&scratch->flux[0][at + neighbour], LINE, 0, next);
            round_differences(own, next, entry, FLUX_CHANGE);
        }
}

/* Adds the cells' mean flux to the terms of the faces, and limits the sum if that is wanted. */
KERNEL_FN void complete_faces(const tile_work *work, line_cells cells, bool limited, int from, int to)
{
    const int neighbour = neighbour_in_line(cells.axis), behind = work->layout->ghosts - 1;
    const real reach = limited ? limiter_reach(&work->constants, &work->speeds) : 0;
    tile_scratch *scratch = work->scratch;
    for (int at = from * FACE_LANES; at < to * FACE_LANES; at += LANES) {
        lane q[2][COMPONENTS], cell_flux[2][COMPONENTS], flux[COMPONENTS];
        unrolled_for (int side = 0; side < 2; side++)
            load_cell(&scratch->flux[0][at + (behind + side) * neighbour], LINE, 0, cell_flux[side]);
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            flux[k] = add_mean_flux(cell_flux[0][k], cell_flux[1][k], &scratch->entries[ENTRY_OWN + k][at]);
        if (limited) {
            unrolled_for (int side = 0; side < 2; side++)
                load_part(&cells, at / FACE_LANES, at / LANES % CELL_LANES,
                          (behind + side) * work->layout->stride[cells.axis], q[side]);
            limit_face_flux(q, cell_flux, work->speeds.alpha[cells.axis], reach, flux);
        }
        store_cell(&scratch->flux[0][at], LINE, 0, flux);
    }
}

#else

/* Limits the fluxes, if that is wanted. */
KERNEL_FN void complete_faces(const tile_work *work, line_cells cells, bool limited, int from, int to)
{
    const int neighbour = neighbour_in_line(cells.axis), behind = work->layout->ghosts - 1;
    const real reach = limited ? limiter_reach(&work->constants, &work->speeds) : 0;
    tile_scratch *scratch = work->scratch;
    for (int at = from * FACE_LANES; limited && at < to * FACE_LANES; at += LANES) {
        lane flux[COMPONENTS];
        load_cell(&scratch->flux[0][at], LINE, 0, flux);
        limit_stencil_flux((face_stencil){&scratch->entries[0][at + behind * neighbour], neighbour, LINE},
                           reach, flux);
        store_cell(&scratch->flux[0][at], LINE, 0, flux);
    }
}

#endif

KERNEL_FN int at_most(int limit, int value) { return value < limit ? value : limit; }

/* How many lanes of a line have been through each step that fills the entries. */
typedef struct {
    int entries, differenced, finished;
} line_progress;

/* Fills the entries of a line's first `wanted` lanes. In mixed precision the next call finishes them. */
KERNEL_FN void fill_ahead(const tile_work *work, UNUSED const face_line *line, line_cells cells, int lanes,
                          int wanted, line_progress *done)
{
    const line_progress before = *done;
    done->entries = at_most(lanes, wanted + MIXED_PRECISION);
    fill_entries(work, cells, before.entries, done->entries);
#if MIXED_PRECISION
    done->finished = before.differenced;
    done->differenced = at_most(cells.axis == 0 ? lanes : lanes - 1, wanted);
    finish_entries(line, work->scratch->entries[0], before.finished, done->finished);
    difference_cells(work, cells, before.differenced, done->differenced);
#endif
}

/* Leaves in scratch->flux the fluxes through the count + 1 faces of a line. */
static void sweep_line(const tile_work *work, int axis, line_start start, int count,
                       const prefetch_plan *prefetch)
{
    const int ghosts = work->layout->ghosts, neighbour = neighbour_in_line(axis);
    const int in_lane = axis == 0 ? FACE_LANES : 1, left = (ghosts - 1) * neighbour;
    /* These count lanes: the faces, how far ahead of itself a face reads, and the cells with their ghosts. */
    const int faces = divide_up(count + 1, in_lane), lead = divide_up(2 * ghosts - 1, in_lane),
              last = divide_up(count + 2 * ghosts, in_lane);
    const line_start first = along(work, start, axis, -ghosts);
    const line_cells cells = {axis, work->registers.input + first.offset,
                              in_lane * work->layout->stride[axis], work->registers.component_stride,
                              first.place};
    tile_scratch *scratch = work->scratch;
#if MIXED_PRECISION
    face_real *of_faces = scratch->entries[ENTRY_OWN];
#else
    face_real *of_faces = scratch->flux[0];
#endif
    const face_line line = {work->constants.face,
                            speeds_along(&work->constants, &work->speeds, axis, LIMITS_ITSELF),
                            {&scratch->entries[0][left], neighbour, LINE},
                            of_faces,
                            *prefetch};
    line_progress done = {0, 0, 0};
    if (MIXED_PRECISION)
        fill_ahead(work, &line, cells, last, BATCH + lead, &done);
    for (int face = 0; face < faces; face += BATCH) {
        const int end = at_most(faces, face + BATCH);
        /* Entries are filled a batch ahead, so that their stores finish before unaligned loads. */
        fill_ahead(work, &line, cells, last, face + 2 * BATCH + lead, &done);
        find_face_fluxes(&line, face, end - face);
        if (!LIMITS_ITSELF && work->constants.positivity)
            complete_faces(work, cells, true, face, end);
        else
            complete_faces(work, cells, false, face, end);
    }
}
