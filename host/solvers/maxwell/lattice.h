/* Yee's lattice for a case: its sides, the window that a rank holds, and the tables along its axes. */
#pragma once

#include "host/case/problem.h"
#include "host/ranks/partition.h"

/* The ranks divide the rows of nodes among them. Without a communicator the window is the whole lattice. */
row_partition node_partition(const problem *setup, communicator *comm);
yee_lattice lattice_of(const problem *setup, communicator *comm);

/* Tells whether a side's conditions give a value of the field along z. */
bool is_driven_side(const problem *setup, int side);

/* Refuses sides that the polarisation, a plane wave or chaos cannot have. */
ms_status check_lattice_sides(const problem *setup, ms_error *error);

/* Returns the case's plane wave, or NULL. */
const wave_source *plane_wave_of(const problem *setup);

/* Returns the index of a neighbour, which on a periodic axis may lie at the other end. */
static inline int moved_index(const yee_lattice *lattice, int axis, int index, int by)
{
    return has_period(lattice, axis) ? original_of(index + by, lattice->cells[axis]) : index + by;
}

/* Interpolates linearly at a position in cells from the low side, from sites of the whole lattice. At a side
 * it may extrapolate. If `of_h`, the weights undo the scaling of H on a mirror. */
axis_stencil stencil_along(const yee_lattice *lattice, int axis, bool staggered, bool of_h, double position);

/* Gives the plan its `axes` and its `node_stencils`. */
ms_status tabulate_axes(yee_plan *plan, arena *memory, ms_error *error);

/* Fills BUFFER_FADES for steps in which the fastest wave goes this far. */
void fill_fades(const yee_plan *plan, double distance, void *fades);

/* Returns b - 1 of a layer, at a relative depth, for a step in which a wave crosses so many cells. */
double fade_at(double depth, double cells);
