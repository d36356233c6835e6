#include "host/states/unused_conditions.h"

#include "kernels/math/evaluate.h"
#include "kernels/reconstructions.h"

static bool list_holds(condition_list list, int condition)
{
    return list.first <= condition && condition < list.first + list.count;
}

/* Looks at every `stride`-th cell. */
static bool holds_in(const problem *setup, formula where, const cell_box *box, size_t stride)
{
    for (size_t n = 0; n < box_size(box); n += stride) {
        int index[MAX_AXES];
        double place[VARIABLE_COUNT] = {0};
        box_cell(box, n, index);
        for (int axis = 0; axis < MAX_AXES; axis++)
            place[VARIABLE_X + axis] = cell_centre(&setup->grid, axis, index[axis]);
        if (evaluate(setup->conditions.code, where, place) != 0)
            return true;
    }
    return false;
}

/* A quick look first spares a large grid the whole search. */
static bool selects_from(const problem *setup, int condition, condition_list list, cell_box box)
{
    const formula where = setup->conditions.entries[condition].where;
    return list_holds(list, condition) &&
           (holds_in(setup, where, &box, 101) || holds_in(setup, where, &box, 1));
}

void notify_of_unused_conditions(const problem *setup, const ms_options *options)
{
    if (!options->notify || setup->uncertainty.method)
        return;
    for (int condition = 0; condition < setup->conditions.count; condition++) {
        const formula where = setup->conditions.entries[condition].where;
        if (!where.length || formula_uses(setup, where, USES_T))
            continue;
        bool listed = list_holds(setup->initial, condition),
             used = selects_from(setup, condition, setup->initial, whole_grid(&setup->grid));
        for (int side = 0; side < setup->side_count && !used; side++) {
            listed |= list_holds(setup->sides[side], condition);
            used =
                selects_from(setup, condition, setup->sides[side], ghost_box(&setup->grid, MAX_GHOSTS, side));
        }
        if (used || !listed)
            continue;
        ms_error remark;
        describe_node(&remark, setup->condition_nodes[condition],
                      "'where' holds at no cell's centre, so this entry has no effect");
        notify(options, "%s.", remark.message);
    }
}
