/* Finds the initial or boundary condition that holds at a place, in double precision. A place is the array of
 * variables that formulas read: x, y, z, t and u. */
#pragma once

#include "kernels/explicit.h"
#include "kernels/math/evaluate.h"

KERNEL_FN void place_of(const uniform_grid *grid, const int index[MAX_AXES], double time,
                        double place[VARIABLE_COUNT])
{
    unrolled_for (int axis = 0; axis < MAX_AXES; axis++)
        place[axis] = cell_centre(grid, axis, index[axis]);
    place[VARIABLE_T] = time;
    place[VARIABLE_U] = 0;
}

KERNEL_FN void place_in_patch(const grid_patch *patch, const int index[MAX_AXES], double time,
                              double place[VARIABLE_COUNT])
{
    const int in_whole[MAX_AXES] = {patch->first[0] + index[0], patch->first[1] + index[1],
                                    patch->first[2] + index[2]};
    place_of(&patch->whole, in_whole, time, place);
}

/* The last condition of a list that applies at a place, or whose `where` is undefined there. */
KERNEL_FN const region_condition *condition_at(const condition_table *conditions, condition_list list,
                                               const double place[VARIABLE_COUNT], bool *undefined)
{
    const region_condition *condition = &conditions->entries[list.first + list.count - 1];
    double applies = 1;
    while (condition->where.length && (applies = evaluate(conditions->code, condition->where, place)) == 0) {
        condition--;
        applies = 1;
    }
    *undefined = applies != applies;
    return condition;
}

KERNEL_FN void state_of_condition(const condition_table *conditions, const region_condition *condition,
                                  const double place[VARIABLE_COUNT], int variables, double state[])
{
    for (int n = 0; n < variables; n++)
        state[n] = evaluate(conditions->code, condition->state[n], place);
}

/* A ghost cell takes the state that a condition has `given` at `index`, or else copies the cell there. */
typedef struct {
    int index[MAX_AXES];
    unsigned negated; /* a bit for each component whose sign the walls reverse */
    bool undefined;
    const region_condition *given;
} ghost_source;

/* The inner cell that a ghost cell copies, along one axis. */
KERNEL_FN int copied_index(condition_kind kind, int index, int cells)
{
    const bool high = index >= cells;
    if (kind == CONDITION_PERIODIC)
        return high ? index - cells : index + cells;
    if (kind == CONDITION_OUTFLOW)
        return high ? cells - 1 : 0;
    return high ? 2 * cells - 1 - index : -1 - index;
}

/* The condition of a side that holds in one of its ghost cells. */
KERNEL_FN const region_condition *condition_beyond(const explicit_plan *plan, const grid_patch *patch,
                                                   int side, const int ghost[MAX_AXES], double time,
                                                   bool *undefined)
{
    const condition_list list = plan->sides[side];
    if (list.count <= 1)
        return &plan->conditions.entries[list.first];
    const condition_table conditions = conditions_of(plan, patch);
    double place[VARIABLE_COUNT];
    place_in_patch(patch, ghost, time, place);
    return condition_at(&conditions, list, place, undefined);
}

/* Follows the boundary conditions inward, last axis first, as if the axes had been filled one after another.
 * So each ghost cell depends on inner cells alone, and they can be filled in any order. */
KERNEL_FN ghost_source trace_ghost(const explicit_plan *plan, const grid_patch *patch,
                                   const int ghost[MAX_AXES], double time)
{
    ghost_source source = {{ghost[0], ghost[1], ghost[2]}, 0, false, NULL};
    unrolled_for (int axis = MAX_AXES - 1; axis >= 0; axis--) {
        const int cells = plan->grid.cells[axis], index = source.index[axis];
        const bool high = index >= cells;
        if (source.given || (index >= 0 && !high))
            continue;
        const region_condition *condition =
            condition_beyond(plan, patch, 2 * axis + high, source.index, time, &source.undefined);
        if (condition->kind >= CONDITION_STATE || source.undefined)
            source.given = condition;
        else
            source.index[axis] = copied_index(condition->kind, index, cells);
        if (condition->kind == CONDITION_WALL)
            source.negated ^= plan->odd_at_wall[axis];
    }
    return source;
}
