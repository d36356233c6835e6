/* The tasks that prepare a member, a lane of columns at a time and in double precision. Each returns false if
 * it meets a bad value. */
#pragma once

#include "kernels/math/evaluate.h"
#include "kernels/math/yee/averaging.h"
#include "kernels/math/yee/step.h"

/* These read and write a buffer that is in the run's precision. */
KERNEL_FN lane load_number(const yee_plan *plan, const void *numbers, ptrdiff_t at)
{
    return plan->single ? load_single((const float *)numbers + at) : load((const double *)numbers + at);
}

KERNEL_FN void store_number(const yee_plan *plan, void *numbers, ptrdiff_t at, lane value)
{
    if (plan->single)
        store_single((float *)numbers + at, value);
    else
        store((double *)numbers + at, value);
}

/* Returns the product of the two axes' tables, for a row of the whole lattice. */
KERNEL_FN lane table_product(const yee_plan *plan, int table, int column, int row)
{
    return load(axis_table(plan, 0, table) + column) * axis_table(plan, 1, table)[row];
}

KERNEL_FN lane evaluate_for(const yee_memory *memory, int member, formula program, const lane variables[])
{
    return evaluate((const instruction *)buffer_of(memory, BUFFER_CODE, member), program, variables);
}

KERNEL_FN double *profile_of(const yee_memory *memory, int member, int profile, int staggered)
{
    return (double *)buffer_of(memory, BUFFER_PROFILES, member) +
           (ptrdiff_t)(2 * profile + staggered) * memory->plan.axis_stride;
}

/* TASK_PROFILES: the rows are each profile at the nodes and at the staggered sites. */
KERNEL_FN bool fill_profile(const yee_memory *memory, int member, int row, int column)
{
    const hoisted_formula *level_set = &memory->plan.level_set;
    const lane at = load(axis_table(&memory->plan, level_set->axes[row / 2], AXIS_COORDINATES + row % 2) +
                         column),
               variables[VARIABLE_COUNT] = {at, at, splat(0), splat(0), splat(0)};
    store(profile_of(memory, member, row / 2, row % 2) + column,
          evaluate_for(memory, member, level_set->profiles[row / 2], variables));
    return true;
}

/* TASK_LEVELS: the rows are those of the whole lattice. An infinite level becomes a large one. */
KERNEL_FN bool fill_levels(const yee_memory *memory, int member, int row, int column)
{
    const yee_plan *plan = &memory->plan;
    rolled_for (int plane = 0; plane < LEVEL_PLANES; plane++) {
        lane variables[VARIABLE_COUNT] = {load(axis_table(plan, 0, AXIS_COORDINATES + plane % 2) + column),
                                          splat(axis_table(plan, 1, AXIS_COORDINATES + plane / 2)[row]),
                                          splat(0), splat(0), splat(0)};
        for (int n = 0; n < plan->level_set.count; n++)
            variables[VARIABLE_Z + n] = plan->level_set.axes[n]
                                            ? splat(profile_of(memory, member, n, plane / 2)[row])
                                            : load(profile_of(memory, member, n, plane % 2) + column);
        const lane level = evaluate_for(memory, member, plan->level_set.rest, variables);
        store((double *)buffer_of(memory, BUFFER_LEVELS, member) +
                  site_offset(&plan->levels, plane, column, row),
              lane_min(splat(1e120), lane_max(splat(-1e120), level)));
    }
    return true;
}

/* Ez takes the mean of epsilon, and H the tensor K. The loss of H is the term of that tensor that is linear
 * in the conductivity. */
KERNEL_FN bool fill_component(const yee_memory *memory, int member, int component, int row, int column)
{
    const yee_plan *plan = &memory->plan;
    const int in_whole = whole_row(&plan->lattice, row);
    lane factor = table_product(plan, AXIS_FACTORS + component, column, in_whole);
    const cell_means means = means_at(memory, member, component, column, in_whole);
    const bool good = !any_of(lane_less(splat(0), factor * means.undefined));
    for (int l = 0; plan->bands.banded && l < LANES && column + l < plan->fields.columns; l++)
        if (plan->bands.banded[site_number(plan, component, column + l, row)])
            set_element(&factor, l, 0);
    void *coefficients = buffer_of(memory, BUFFER_COEFFICIENTS, member);
    const ptrdiff_t at = site_offset(&plan->coefficients, 0, column, row),
                    plane = plan->coefficients.plane_stride;
    const lane coefficient = component == EZ ? 1 / means.of[OF_EPSILON]
                                             : tensor_entry(plan, &means, component == HY, component == HY);
    store_number(plan, coefficients, at + component * plane, factor * coefficient);
    if (component == EZ && plan->cross_plane)
        store_number(plan, coefficients, at + plan->cross_plane * plane,
                     table_product(plan, AXIS_CROSS, column, in_whole) * tensor_entry(plan, &means, 0, 1) *
                             0.25 +
                         0.0);
    if (plan->loss_planes[component]) {
        const lane along = means.of[OF_CONDUCTIVITY] / means.of[component == EZ ? OF_EPSILON : OF_MU];
        store_number(plan, coefficients, at + plan->loss_planes[component] * plane,
                     component == EZ
                         ? along
                         : along + (means.of[OF_NORMAL_LOSS] / means.of[OF_INVERSE_MU] - along) *
                                       normal_product(plan, &means, component == HY, component == HY));
    }
    return good;
}

/* TASK_MEDIA */
KERNEL_FN bool fill_coefficients(const yee_memory *memory, int member, int row, int column)
{
    bool good = true;
    unrolled_for (int component = 0; component < YEE_COMPONENTS; component++)
        good &= fill_component(memory, member, component, row, column);
    return good;
}

/* Gives a plane of coefficients at the two sites of Hx or Hy beside a node. */
KERNEL_FN void pair_beside(const yee_plan *plan, const void *coefficients, int component, int plane, int row,
                           int column, lane pair[2])
{
    const yee_stencil s = stencil_for(&plan->lattice, &plan->coefficients, (yee_span){0, 0}, row);
    const ptrdiff_t at = site_offset(&plan->coefficients, plane, column, row);
    pair[0] = load_number(plan, coefficients, at);
    pair[1] = load_number(plan, coefficients, at + (component == HX ? s.above : s.right));
    const mask on_seam = lane_less(splat(0), seam_weight(plan, EZ, 0, column));
    if (component == HY && any_of(on_seam))
        pair[1] =
            lane_select(on_seam, load_number(plan, coefficients, at + 1 - plan->lattice.cells[0]), pair[1]);
}

/* TASK_CROSS: limits Kxy, for the smaller Kxx and Kyy beside its node. A good conductor in TE would make the
 * coupling one-sided, so it ends where the field decays by a quarter while a wave crosses a cell. Chaos
 * brings its own Kxy. */
KERNEL_FN bool limit_cross(const yee_memory *memory, int member, int row, int column)
{
    const yee_plan *plan = &memory->plan;
    void *coefficients = buffer_of(memory, BUFFER_COEFFICIENTS, member);
    const ptrdiff_t at = site_offset(&plan->coefficients, plan->cross_plane, column, row);
    if (plan->bands.cross) {
        store_number(plan, coefficients, at,
                     load(plan->bands.cross + site_offset(&plan->states, 0, column, row)));
        return true;
    }
    const lane cross = load_number(plan, coefficients, at);
    if (!any_of(lane_less(splat(0), lane_abs(cross))))
        return true;
    lane product = splat(1), loss = splat(0), pair[2];
    unrolled_for (int component = HX; component <= HY; component++) {
        pair_beside(plan, coefficients, component, component, row, column, pair);
        product *= lane_min(pair[0], pair[1]);
        if (!plan->loss_planes[component])
            continue;
        pair_beside(plan, coefficients, component, plan->loss_planes[component], row, column, pair);
        loss = lane_max(loss, lane_max(pair[0], pair[1]));
    }
    const lane kept = lane_max(splat(0), lane_min(2 - 8 * loss, splat(1)));
    store_number(plan, coefficients, at, kept * limited_cross(cross, product) + 0.0);
    return true;
}

/* Returns a distributed current's factor in space, in the user's units, or 0 at a node that takes none. */
KERNEL_FN lane current_shape(const yee_memory *memory, int member, int current, double time, int row,
                             int column)
{
    const yee_plan *plan = &memory->plan;
    const lane share = table_product(plan, AXIS_CURRENT, column, row),
               variables[VARIABLE_COUNT] = {load(axis_table(plan, 0, AXIS_COORDINATES) + column),
                                            splat(axis_table(plan, 1, AXIS_COORDINATES)[row]), splat(0),
                                            splat(time), splat(0)};
    return lane_select(lane_less(splat(0), share),
                       share * evaluate_for(memory, member, plan->current_shapes[current], variables),
                       splat(0));
}

/* TASK_CURRENTS: a shape is cut off below 2^-60 of its size. */
KERNEL_FN bool fill_currents(const yee_memory *memory, double time, int member, int row, int column)
{
    const yee_plan *plan = &memory->plan;
    bool good = true;
    for (int n = 0; n < plan->currents.planes; n++) {
        const lane value = current_shape(memory, member, n, time, row, column) * plan->current_scales[n];
        const mask in_range = lane_less(lane_abs(value), splat(plan->largest));
        good &= !any_of(lane_less(splat(0), lane_select(in_range, splat(0), splat(1))));
        store_number(plan, buffer_of(memory, BUFFER_CURRENTS, member),
                     site_offset(&plan->currents, n, column, row), flush_to_zero(value, splat(0x1p60)));
    }
    return good;
}

/* TASK_START: the initial state goes into mode 0, and the rest is cleared. The sum turns -0 into 0, whose
 * fate would differ among back ends. */
KERNEL_FN bool start_fields(const yee_memory *memory, int member, int row, int column)
{
    const yee_plan *plan = &memory->plan;
    const double *states = (const double *)buffer_of(memory, BUFFER_STATES, member);
    for (int plane = 0; plane < plan->fields.planes; plane++)
        for (int mode = 0; mode < plan->fields.modes; mode++)
            store_number(plan, buffer_of(memory, BUFFER_FIELDS, member),
                         site_offset(&plan->fields, plane, column, row) + mode * plan->fields.mode_stride,
                         plane < YEE_COMPONENTS && mode == 0
                             ? load(states + site_offset(&plan->states, plane, column, row)) *
                                       plan->inverse_units[plane] +
                                   0.0
                             : splat(0));
    return true;
}

KERNEL_FN bool run_lane_task(const yee_memory *memory, const yee_task *task, yee_task_kind kind, int member,
                             int row, int column)
{
    // clang-format off
    switch (kind) {
    case TASK_PROFILES: return fill_profile(memory, member, row, column);
    case TASK_LEVELS:   return fill_levels(memory, member, row, column);
    case TASK_MEDIA:    return fill_coefficients(memory, member, row, column);
    case TASK_CROSS:    return limit_cross(memory, member, row, column);
    case TASK_CURRENTS: return fill_currents(memory, task->time, member, row, column);
    default:            return start_fields(memory, member, row, column);
    }
    // clang-format on
}

#define LANE_TASKS(ROW)                                                                                      \
    ROW(TASK_PROFILES) ROW(TASK_LEVELS) ROW(TASK_MEDIA) ROW(TASK_CROSS) ROW(TASK_CURRENTS) ROW(TASK_START)
