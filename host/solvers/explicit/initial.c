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
    if (given.condition &&
        given.condition->kind > CONDITION_FAR_FIELD) { /* it takes some variables from the flow */
        int inner[MAX_AXES];
        for (int axis = 0; axis < MAX_AXES; axis++)
            inner[axis] = index[axis] < 0                              ? 0
                          : index[axis] < view->plan->grid.cells[axis] ? index[axis]
                                                                       : view->plan->grid.cells[axis] - 1;
        const given_state beside = given_at(view, 0, inner);
        for (int n = 0; n < setup->variable_count; n++)
            given.state[n] = given.condition->state[n].length ? given.state[n] : beside.state[n];
    }
    if (setup->initial_table && given.condition == &setup->conditions.entries[setup->initial.first])
        sample_table(setup, (const int[]){index[0], index[1] + first[1], index[2] + first[2]}, given.state);
    return given;
}

/* The scales are reduced as one array. */
enum { SCALE_COUNT = sizeof(state_scales) / sizeof(double) };

static bool raise_scales(const problem *setup, int part, given_state given, double maxima[SCALE_COUNT])
{
    state_scales scales = {.highest = given.state[0], .negated_lowest = -given.state[0]};
    if (!is_valid_state(setup, &given) || !setup->equation->measure(setup, given, &scales) ||
        (!part && setup->stencil.on && setup->equation->check_terms_at(setup, &given, NULL) != MS_OK))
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
            if (given.condition && !raise_scales(view->setup, part, given, maxima))
                first_bad = n < first_bad ? n : first_bad;
        }
        if (first_bad != SIZE_MAX) {
            int index[MAX_AXES];
            box_cell(&box, first_bad, index);
            const given_state given = given_at(view, part, index);
            if (view->setup->stencil.on && is_valid_state(view->setup, &given))
                return view->setup->equation->check_terms_at(view->setup, &given, error);
            return refuse_state(view->setup, &given, error);
        }
    }
    return MS_OK;
}

/* The largest weight at a side, and the largest imbalance of the initial state inside it and beyond it. */
enum { WEIGHT, IMBALANCE_INSIDE, IMBALANCE_BEYOND, BALANCE_MEASURES };

/* Compares each ghost cell, and then each last cell, with its neighbour further in. */
static void measure_balance(const patch_view *view, int side, double measures[BALANCE_MEASURES])
{
    const problem *setup = view->setup;
    const int axis = side / 2, inward = side % 2 ? -1 : 1;
    cell_box boxes[2] = {part_box(view->plan, side + 1), whole_grid(&view->plan->grid)};
    boxes[1].first[axis] = side % 2 ? boxes[1].count[axis] - 1 : 0;
    boxes[1].count[axis] = view->plan->sides[side].count > 0;
    measures[IMBALANCE_BEYOND] = setup->initial_file ? INFINITY : 0;
    for (int inside = setup->initial_file != NULL; inside < 2; inside++)
        for (size_t n = 0; n < box_size(&boxes[inside]); n++) {
            int index[MAX_AXES];
            given_state pair[2];
            double weight = 0, *most = &measures[inside ? IMBALANCE_INSIDE : IMBALANCE_BEYOND];
            box_cell(&boxes[inside], n, index);
            for (int end = 0; end < 2; end++, index[axis] += inward)
                pair[end] = given_at(view, 0, index);
            const bool valid = is_valid_state(setup, &pair[0]) && is_valid_state(setup, &pair[1]);
            *most = fmax(*most, valid ? setup->equation->imbalance_between(setup, pair, &weight) : INFINITY);
            measures[WEIGHT] = fmax(measures[WEIGHT], inside ? weight : 0);
        }
}

/* Gas that starts far from balance is falling or flowing, and its outflow sides stay plain copies. */
static ms_status choose_outflows(const patch_view *view, communicator *comm, ms_error *error)
{
    double measures[MAX_SIDES][BALANCE_MEASURES] = {{0}};
    for (int side = 0; side < 2 * view->plan->grid.dimensions; side++)
        if (!view->plan->periodic[side / 2])
            measure_balance(view, side, measures[side]);
    TRY(allreduce_max(comm, (double *)measures, MAX_SIDES * BALANCE_MEASURES, error));
    for (int side = 0; side < MAX_SIDES; side++) {
        const double *of = measures[side];
        view->patch->terms.outflows[side] = !(of[IMBALANCE_INSIDE] < of[WEIGHT] / 2) ? OUTFLOW_COPIES
                                            : of[IMBALANCE_BEYOND] < of[WEIGHT] / 4  ? OUTFLOW_HOLDS
                                                                                     : OUTFLOW_CONTINUES;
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
    if (setup->stencil.balanced)
        TRY(choose_outflows(view, compute->comm, error));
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
