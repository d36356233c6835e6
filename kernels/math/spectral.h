/* The arithmetic between the transforms of a spectral step; kernels/spectral.h has the formula. */
#pragma once

#include "kernels/math/complex_lane.h"
#include "kernels/math/evaluate.h"
#include "kernels/spectral.h"

KERNEL_FN real *numbers_of(const spectral_state *state, int array, int member)
{
    return (real *)member_array(state, array, member);
}

KERNEL_FN const step_parameters *parameters_of(const spectral_state *state, int member)
{
    return (const step_parameters *)member_array(state, ARRAY_STEP_PARAMETERS, member);
}

KERNEL_FN lane counting_from(int first) { return lane_offsets() + splat((real)first); }

/* One member's part of one stage. Arrays that the stage does not use are NULL. */
typedef struct {
    const real *state, *weights[STAGE_WEIGHTS], *forced, *shift;
    real *slopes, *spectrum, *next;
    ptrdiff_t plane, low_plane;
    real nonlinear_scale, forcing_scale;
    int stage;
    bool moves;
} stage_view;

KERNEL_FN stage_view view_stage(const spectral_state *state, int member, int from, int stage)
{
    const spectral_plan *plan = &state->plan;
    const step_parameters *parameters = parameters_of(state, member);
    stage_view view;
    view.plane = whole_lanes(plan->modes);
    view.low_plane = plan->low_modes > 1 ? whole_lanes(plan->low_modes) : 0;
    view.state = numbers_of(state, ARRAY_STATE + from, member);
    unrolled_for (int n = 0; n < STAGE_WEIGHTS; n++) {
        const int slot = plan->tableau.slots[stage][n];
        view.weights[n] = slot < 0 ? NULL : numbers_of(state, ARRAY_WEIGHTS, member) + 2 * view.plane * slot;
    }
    view.forced = plan->forcing_length ? numbers_of(state, ARRAY_FORCED, member) : NULL;
    view.shift = (const real *)((const char *)parameters + CACHE_LINE) + 2 * view.low_plane * stage;
    view.slopes = numbers_of(state, ARRAY_SLOPES, member);
    view.spectrum = numbers_of(state, ARRAY_SPECTRUM, member);
    view.next = stage + 1 == plan->tableau.stages ? numbers_of(state, ARRAY_STATE + 1 - from, member) : NULL;
    view.nonlinear_scale = (real)parameters->nonlinear_scale;
    view.forcing_scale = (real)parameters->forcing_scale;
    view.stage = stage;
    view.moves = parameters->dt != 0;
    return view;
}

/* Returns dt F, from the transforms that followed the stage before. */
KERNEL_FN complex_lane newest_slope(const stage_view *view, ptrdiff_t k)
{
    const complex_lane squared = load_pairs(view->spectrum + 2 * k);
    const lane nonlinear_scale = counting_from((int)k) * splat(view->nonlinear_scale);
    complex_lane slope = {-(nonlinear_scale * squared.im), nonlinear_scale * squared.re};
    if (view->forced) {
        const complex_lane forcing = load_pairs(view->forced + 2 * k);
        slope.re = mul_add(splat(view->forcing_scale), forcing.re, slope.re);
        slope.im = mul_add(splat(view->forcing_scale), forcing.im, slope.im);
    }
    return slope;
}

/* The change is summed apart from the state, so that the weights' rounding error is in proportion to it. */
KERNEL_FN complex_lane stage_change(const stage_view *view, ptrdiff_t k, complex_lane state)
{
    const ptrdiff_t plane = view->plane;
    const complex_lane newest = newest_slope(view, k), zero = {splat(0), splat(0)};
    complex_lane change = k < view->low_plane ? load_series(view->shift + k, view->low_plane) : zero;
    change = complex_mul_add(load_series(view->weights[0] + k, plane), state, change);
    unrolled_for (int j = 0; j < SPECTRAL_STAGES; j++)
        if (view->weights[1 + j])
            change = complex_mul_add(
                load_series(view->weights[1 + j] + k, plane),
                j == view->stage ? newest : load_series(view->slopes + 2 * plane * j + k, plane), change);
    if (!view->next)
        store_series(view->slopes + 2 * plane * view->stage + k, plane, newest);
    return change;
}

/* Writes a lane of the stage's modes into the spectrum, all of which the last transform has overwritten. */
KERNEL_FN void form_stage(const stage_view *view, ptrdiff_t k)
{
    complex_lane value = {splat(0), splat(0)};
    if (k < view->plane) {
        value = load_series(view->state + k, view->plane);
        if (view->moves)
            value = complex_sum(value, stage_change(view, k, value));
        if (view->next)
            store_series(view->next + k, view->plane, value);
    }
    store_pairs(view->spectrum + 2 * k, value);
}

KERNEL_FN lane on_grid(const spectral_plan *plan, int point, lane value, real beyond)
{
    return lane_select(lane_less(lane_offsets(), splat((real)(plan->points - point))), value, splat(beyond));
}

/* Writes a lane of the grid, for the time at which a stage ends. */
KERNEL_FN void evaluate_forcing(const spectral_state *state, int member, int stage, int point)
{
    const spectral_plan *plan = &state->plan;
    const step_parameters *parameters = parameters_of(state, member);
    const formula forcing = {0, plan->forcing_length};
    lane variables[VARIABLE_COUNT];
    unrolled_for (int n = 0; n < VARIABLE_COUNT; n++)
        variables[n] = splat(0);
    variables[VARIABLE_X] = mul_add(counting_from(point), splat((real)plan->width), splat((real)plan->left));
    variables[VARIABLE_T] = splat(
        (real)(plan->tableau.halfway[stage] ? parameters->start + parameters->dt / 2 : parameters->end));
    const lane value =
        evaluate((const instruction *)member_array(state, ARRAY_CODE, member), forcing, variables);
    store(numbers_of(state, ARRAY_GRID, member) + point, on_grid(plan, point, value, 0));
}

/* The lanes of a part that begin at `offset` and every `stride` after it. */
typedef struct {
    int member, part, offset, stride;
} part_slice;

KERNEL_FN int part_end(int part, int size, int count)
{
    return (part + 1) * size < count ? (part + 1) * size : count;
}

KERNEL_FN void diagnose_slice(const spectral_state *state, int which, part_slice slice,
                              lane sums[SPECTRAL_SUMS])
{
    const spectral_plan *plan = &state->plan;
    const real *modes = numbers_of(state, ARRAY_STATE + which, slice.member),
               *grid = numbers_of(state, ARRAY_GRID, slice.member);
    const int plane = whole_lanes(plan->modes), half = PART_POINTS / 2;
    unrolled_for (int n = 0; n < SPECTRAL_SUMS; n++)
        sums[n] = splat(n < GRID_MAX ? 0 : -INFINITY);
    for (int k = slice.part * half + slice.offset; k < part_end(slice.part, half, plane); k += slice.stride) {
        const complex_lane mode = load_series(modes + k, plane);
        const lane power = mul_add(mode.re, mode.re, square(mode.im)), number = counting_from(k);
        sums[SUM_SQUARES] += power;
        sums[SUM_SLOPES] = mul_add(square(number), power, sums[SUM_SLOPES]);
        sums[SUM_TAIL] += lane_select(lane_less(number, splat((real)plan->first_of_tail)), splat(0), power);
    }
    for (int i = slice.part * PART_POINTS + slice.offset; i < part_end(slice.part, PART_POINTS, plan->points);
         i += slice.stride) {
        const lane value = load(grid + i);
        sums[SUM_CUBES] = mul_add(square(value), value, sums[SUM_CUBES]);
        sums[GRID_MAX] = lane_max(on_grid(plan, i, value, -INFINITY), sums[GRID_MAX]);
        sums[GRID_NEGATED_MIN] = lane_max(on_grid(plan, i, -value, -INFINITY), sums[GRID_NEGATED_MIN]);
    }
}

KERNEL_FN lane probe_slice(const spectral_state *state, int which, part_slice slice, int probe)
{
    const int plane = whole_lanes(state->plan.modes), half = PART_POINTS / 2;
    const real *modes = numbers_of(state, ARRAY_STATE + which, slice.member),
               *phases = numbers_of(state, ARRAY_PHASES, 0) + 2 * (ptrdiff_t)plane * probe;
    complex_lane sum = {splat(0), splat(0)};
    for (int k = slice.part * half + slice.offset; k < part_end(slice.part, half, plane); k += slice.stride)
        sum = complex_mul_add(load_series(phases + k, plane), load_series(modes + k, plane), sum);
    return sum.re;
}

KERNEL_FN real join_slices(int quantity, real a, real b)
{
    return quantity != GRID_MAX && quantity != GRID_NEGATED_MIN ? a + b : a > b ? a : b;
}

KERNEL_FN void report_low_mode(const spectral_state *state, int which, int member, int k)
{
    const spectral_plan *plan = &state->plan;
    const real *mode = numbers_of(state, ARRAY_STATE + which, member) + k;
    double *reported = (double *)member_array(state, ARRAY_REPORT, member) +
                       report_offset(plan, part_count(plan)) + 2 * (ptrdiff_t)k;
    reported[0] = (double)mode[0];
    reported[1] = (double)mode[whole_lanes(plan->modes)];
}
