/* The diagnostics of one segment of a row on a CPU. */
#pragma once

#include "kernels/cpu/speeds.h"
#include "kernels/math/explicit/diagnostics.h"

static void diagnose_segment(const explicit_plan *plan, const grid_patch *patch, int source, size_t segment,
                             bool with_speeds, state_diagnostics *diagnostics)
{
    const cell_box box = segment_box(&plan->grid, segment);
    diagnostics_work work;
    real partial_sums[MOST_TOTALS][PARTIAL_SUMS];
    fill_diagnostics_work(&work, plan, patch, source);
    for (int first = 0; first < PARTIAL_SUMS; first += LANES) {
        const partial_diagnostics found = diagnose_lane(&work, &box, first, with_speeds);
        for (int n = 0; n < TERM_MAXIMA * STENCIL_TERMS; n++)
            raise_to(&diagnostics->term_maxima[n], found.term_maxima[n]);
        for (int k = 0; k < total_count(&work); k++)
            store(&partial_sums[k][first], found.total[k]);
        for (int n = 0; n < MONITORED; n++) {
            lower_to(&diagnostics->lowest[n], found.lowest[n]);
            raise_to(&diagnostics->highest[n], found.highest[n]);
        }
        for (int axis = 0; with_speeds && axis < DIMENSIONS; axis++)
            raise_to(&diagnostics->speeds[axis], found.speeds[axis]);
    }
    for (int k = 0; k < total_count(&work); k++) {
        long long digits[SUM_DIGITS];
        exact_sum_of_segment(partial_sums[k], digits);
        for (int n = 0; n < SUM_DIGITS; n++)
            diagnostics->totals[k][n] += digits[n];
    }
}
