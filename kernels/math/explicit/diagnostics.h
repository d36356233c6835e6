/* Totals and extremes over one segment of a row, in the order that kernels/segments.h describes. */
#pragma once

#include "kernels/math/equation.h"
#include "kernels/segments.h"

typedef struct {
    lane total[COMPONENTS], lowest[MONITORED], highest[MONITORED], speeds[DIMENSIONS];
} partial_diagnostics;

/* Forms the partial sums that start at cells first, first + 1, ... of a segment, one in each element of a
 * lane. Stages measure the speeds of what they write, so only a newly loaded state needs `with_speeds`. */
KERNEL_FN partial_diagnostics diagnose_lane(const equation_constants *equation, const real *segment,
                                            ptrdiff_t component_stride, cell_place start, int first,
                                            int length, bool with_speeds)
{
    partial_diagnostics found;
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        found.total[k] = splat(0);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        found.speeds[axis] = splat(0);
    unrolled_for (int n = 0; n < MONITORED; n++) {
        found.lowest[n] = splat(INFINITY);
        found.highest[n] = splat(-INFINITY);
    }
    for (int i = first; i < length; i += PARTIAL_SUMS) {
        const mask inside = lane_less(lane_offsets(), splat((real)(length - i)));
        lane q[COMPONENTS], speeds[DIMENSIONS];
        unrolled_for (int k = 0; k < COMPONENTS; k++) {
            q[k] = load(segment + k * component_stride + i);
            found.total[k] += lane_select(inside, q[k], splat(0));
        }
        lane monitored[MONITORED];
        monitored_quantities(equation, q, monitored);
        unrolled_for (int n = 0; n < MONITORED; n++) {
            found.lowest[n] = lane_select(inside, lane_min(monitored[n], found.lowest[n]), found.lowest[n]);
            found.highest[n] =
                lane_select(inside, lane_max(monitored[n], found.highest[n]), found.highest[n]);
        }
        if (!with_speeds)
            continue;
        max_wave_speeds(equation, q, moved(start, 0, i), speeds);
        unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
            found.speeds[axis] = lane_max(lane_select(inside, speeds[axis], splat(0)), found.speeds[axis]);
    }
    return found;
}

/* Adds a segment's partial sums, and converts the result to fixed point. What is out of range counts as 0. */
KERNEL_FN void exact_sum_of_segment(const real partial_sums[PARTIAL_SUMS], long long digits[SUM_DIGITS])
{
    double sum = 0;
    for (int n = 0; n < PARTIAL_SUMS; n++)
        sum += (double)partial_sums[n];
    double rest = ldexp(sum, -(32 * (SUM_DIGITS - 1) + SUM_LOWEST_BIT));
    if (!(fabs(rest) < 0x1p32))
        rest = 0;
    unrolled_for (int n = SUM_DIGITS - 1; n >= 0; n--) {
        digits[n] = (long long)rest;
        rest = (rest - (double)digits[n]) * 0x1p32;
    }
}
