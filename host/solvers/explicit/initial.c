#include "host/solvers/explicit/initial.h"

#include "host/input/table.h"
#include "kernels/math/conditions.h"

/* Gives a cell's state at time 0. A ghost cell that copies an inner one has no condition. */
static given_state given_at(const patch_view *view, int part, const int index[MAX_AXES])
{
    const problem *setup = view->setup;
    const int *first = view->patch->first;
    given_state given = {0};
    if (part) {
        const ghost_source source = trace_ghost(view->plan, view->patch, index, 0);
        given.condition = source.given;
        given.undefined = source.undefined;
        place_in_patch(view->patch, source.index, 0, given.place);
    } else {
        place_in_patch(view->patch, index, 0, given.place);
        given.condition = condition_at(&setup->conditions, setup->initial, given.place, &given.undefined);
    }
    if (given.condition)
        state_of_condition(&setup->conditions, given.condition, given.place, setup->variable_count,
                           given.state);
    if (setup->initial_table && given.condition == &setup->conditions.entries[setup->initial.first])
        sample_table(setup, (const int[]){index[0], index[1] + first[1], index[2] + first[2]}, given.state);
    return given;
}

/* The scales are reduced as one array. */
enum { SCALE_COUNT = sizeof(state_scales) / sizeof(double) };

static bool raise_scales(const problem *setup, given_state given, double maxima[SCALE_COUNT])
{
    state_scales scales = {.highest = given.state[0], .negated_lowest = -given.state[0]};
    if (given.undefined || bad_variable(setup, given.state) >= 0 ||
        !setup->equation->measure(setup, given, &scales))
        return false;
    double values[SCALE_COUNT];
    memcpy(values, &scales, sizeof values);
    for (int n = 0; n < SCALE_COUNT; n++)
        maxima[n] = lane_max(values[n], maxima[n]);
    return true;
}

static ms_status find_scales(const patch_view *view, double maxima[SCALE_COUNT], ms_error *error)
{
    for (int n = 0; n < SCALE_COUNT; n++)
        maxima[n] = -INFINITY;
    for (int part = 0; part <= 2 * view->plan->grid.dimensions; part++) {
        const cell_box box = part_box(view->plan, part);
        size_t first_bad = SIZE_MAX;
#pragma omp parallel for num_threads(view->plan->threads) reduction(max                                      \
                                                                    : maxima[:SCALE_COUNT])                  \
    reduction(min                                                                                            \
              : first_bad)
        for (size_t n = 0; n < box_size(&box); n++) {
            int index[MAX_AXES];
            box_cell(&box, n, index);
            const given_state given = given_at(view, part, index);
            if (given.condition && !raise_scales(view->setup, given, maxima))
                first_bad = n < first_bad ? n : first_bad;
        }
        if (first_bad != SIZE_MAX) {
            int index[MAX_AXES];
            box_cell(&box, first_bad, index);
            const given_state given = given_at(view, part, index);
            return refuse_state(view->setup, &given, error);
        }
    }
    return MS_OK;
}

ms_status inspect_initial_state(patch_view *view, const compute_choice *compute,
                                state_diagnostics *diagnostics, ms_error *error)
{
    const problem *setup = view->setup;
    state_units *units = &view->patch->units;
    double maxima[SCALE_COUNT];
    state_scales scales;
    TRY(find_scales(view, maxima, error));
    TRY(allreduce_max(compute->comm, maxima, SCALE_COUNT, error));
    memcpy(&scales, maxima, sizeof scales);
    TRY(setup->equation->choose_units(setup, &scales, precision_of_choice(compute), units, error));
    for (int k = 0; k < setup->variable_count; k++)
        view->units[k] = unit_of(*units, setup->components[k].unit);
    *diagnostics = (state_diagnostics){.lowest = {-scales.negated_lowest / units->amount},
                                       .highest = {scales.highest / units->amount}};
    for (int axis = 0; axis < setup->grid.dimensions; axis++)
        diagnostics->speeds[axis] = scales.speeds[axis] / units->speed;
    return MS_OK;
}

void fill_initial_state(const patch_view *view)
{
    const cell_box box = whole_grid(&view->plan->grid);
#pragma omp parallel for num_threads(view->plan->threads)
    for (size_t n = 0; n < box_size(&box); n++) {
        int index[MAX_AXES];
        box_cell(&box, n, index);
        const given_state given = given_at(view, 0, index);
        write_state(view, index, given.state);
    }
}

/* A periodic ghost cell takes the position of the cell that it copies. */
void fill_cell_data(const patch_view *view, void *data)
{
    const problem *setup = view->setup;
    const register_layout *layout = &view->plan->cell_data_layout;
    const cell_box box = widened_grid(&view->plan->grid, layout->ghosts, layout->ghosts);
#pragma omp parallel for num_threads(view->plan->threads)
    for (size_t n = 0; n < box_size(&box); n++) {
        int index[MAX_AXES], in_whole[MAX_AXES];
        double place[VARIABLE_COUNT];
        box_cell(&box, n, index);
        for (int axis = 0; axis < MAX_AXES; axis++) {
            const int at = view->patch->first[axis] + index[axis], cells = setup->grid.cells[axis];
            in_whole[axis] = view->plan->periodic[axis] ? (at + cells) % cells : at;
        }
        place_of(&setup->grid, in_whole, 0, place);
        for (int k = 0; k < layout->components; k++)
            write_component(layout, data, cell_offset(layout, index), k,
                            evaluate(setup->conditions.code, setup->cell_data[k], place));
    }
}
