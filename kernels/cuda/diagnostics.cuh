/* The diagnostics of a register on the device, with a thread for each partial sum. */
#pragma once

#include "kernels/cuda/models.cuh"
#include "kernels/math/explicit/diagnostics.h"

enum { BLOCK_SEGMENTS = BLOCK_THREADS / PARTIAL_SUMS };

namespace
{
struct diagnostics_arguments {
    uniform_grid grid;
    diagnostics_work work;
    patch_report *report;
    maximum_key *speeds; /* NULL if they are known already */
};

SHARED_FN void fill_arguments(diagnostics_arguments *arguments, const launch_request &request, int n)
{
    const explicit_plan *plan = &request.patches.plan;
    const grid_patch *patch = patch_at(request.patches, n);
    arguments->grid = plan->grid;
    fill_diagnostics_work(&arguments->work, plan, patch, request.source);
    arguments->report = report_at(request.patches.reports, plan, n);
    arguments->speeds = request.with_speeds ? speed_row(request.patches, n, 1) : NULL;
}

struct diagnostics_memory {
    unsigned long long totals[MOST_TOTALS * SUM_DIGITS];
    real partial_sums[MOST_TOTALS][BLOCK_THREADS];
};
} // namespace

template <class Given>
static __global__ void __launch_bounds__(BLOCK_THREADS)
    diagnostics_kernel(const __grid_constant__ Given given)
{
    const auto *own = arguments_of_block<diagnostics_arguments>(given, sizeof(diagnostics_memory));
    if (!own)
        return;
    const diagnostics_arguments &arguments = *own;
    patch_report *report = arguments.report;
    diagnostics_memory *shared = (diagnostics_memory *)block_memory;
    const int thread = (int)threadIdx.x, partial_sum = thread % PARTIAL_SUMS;
    const size_t segment = (size_t)blockIdx.x * BLOCK_SEGMENTS + thread / PARTIAL_SUMS;
    cell_box box = {};
    if (segment < segment_count(&arguments.grid))
        box = segment_box(&arguments.grid, segment);
    const int totals = total_count(&arguments.work);
    const partial_diagnostics found =
        diagnose_lane(&arguments.work, &box, partial_sum, arguments.speeds != NULL);
    unrolled_for (int n = 0; n < TERM_MAXIMA * STENCIL_TERMS; n++)
        raise_maximum(&term_maxima_in(report, totals)[n], found.term_maxima[n]);
    unrolled_for (int n = 0; n < MONITORED; n++) {
        raise_maximum(&report->extremes[n], -found.lowest[n]);
        raise_maximum(&report->extremes[MONITORED + n], found.highest[n]);
    }
    if (arguments.speeds)
        unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
            raise_maximum(&arguments.speeds[axis], found.speeds[axis]);

    unrolled_for (int k = 0; k < MOST_TOTALS; k++)
        shared->partial_sums[k][thread] = found.total[k];
    if (thread < totals * SUM_DIGITS)
        shared->totals[thread] = 0;
    __syncthreads();
    if (thread < totals * BLOCK_SEGMENTS) {
        const int k = thread / BLOCK_SEGMENTS;
        long long digits[SUM_DIGITS];
        exact_sum_of_segment(&shared->partial_sums[k][thread % BLOCK_SEGMENTS * PARTIAL_SUMS], digits);
        unrolled_for (int n = 0; n < SUM_DIGITS; n++)
            if (digits[n])
                atomicAdd(&shared->totals[k * SUM_DIGITS + n], (unsigned long long)digits[n]);
    }
    __syncthreads();
    if (thread < totals * SUM_DIGITS && shared->totals[thread])
        atomicAdd(&totals_in(report)[thread], shared->totals[thread]);
}

static cudaError_t launch_diagnostics(const launch_request &request, cudaStream_t stream)
{
    return launch_on_patches(diagnostics_kernel<diagnostics_arguments>, diagnostics_kernel<launch_request>,
                             request, blocks_for(segment_count(&request.patches.plan.grid), BLOCK_SEGMENTS),
                             sizeof(diagnostics_memory), stream);
}
