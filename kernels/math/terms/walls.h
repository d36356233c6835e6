/* Closes the faces at walls. Mirrored ghost cells do that by themselves, but those that continue an
 * atmosphere, or give a wall its temperature, would let a little through. */
#pragma once

#include "kernels/math/equation.h"
#include "kernels/math/terms/cell_data.h"

typedef struct {
    cell_data_view marks; /* its origin is NULL if no wall needs closing */
    int cells[DIMENSIONS];
} wall_constants;

SHARED_FN wall_constants walls_for(const explicit_plan *plan, const grid_patch *patch)
{
    wall_constants walls;
    walls.marks = view_if_present(plan, patch, plan->terms.walls);
    for (int axis = 0; axis < DIMENSIONS; axis++)
        walls.cells[axis] = plan->grid.cells[axis];
    return walls;
}

/* Whether a lane of faces, which lie below the cells at `place`, may have one at a wall. */
KERNEL_FN bool may_meet_wall(const wall_constants *walls, int axis, cell_place place)
{
    return walls->marks.origin &&
           (place.index[axis] <= 0 || place.index[axis] + (axis ? 1 : LANES) > walls->cells[axis]);
}

/* Gives INSULATED_WALL, CONDUCTING_WALL or 0 for each of those faces. */
KERNEL_FN lane wall_at_face(const wall_constants *walls, int axis, cell_place place)
{
    const real *above = cell_data_at(&walls->marks, place.index);
    return load(above) + load(above - walls->marks.stride[axis]);
}

/* Only the normal momentum crosses a wall. */
KERNEL_FN void close_at_wall(lane wall, int normal, int count, lane flux[])
{
    unrolled_for (int k = 0; k < count; k++)
        flux[k] = k == normal ? flux[k] : lane_select(lane_less(splat(0), wall), splat(0), flux[k]);
}
