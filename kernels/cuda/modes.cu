/* What lies between the transforms of a spectral step. blockIdx.y is the member. Needs: SINGLE_PRECISION.
 * Defines: the mode_launchers of that precision. */
#include "kernels/cuda/modes.cuh"

#include "kernels/math/spectral.h"
#include "kernels/models.h"

KERNEL_FN int item() { return (int)(blockIdx.x * BLOCK_THREADS + threadIdx.x); }
KERNEL_FN int member() { return (int)blockIdx.y; }

static __global__ void form_kernel(const __grid_constant__ mode_job job)
{
    const stage_view view = view_stage(&job.state, member(), job.from, job.stage);
    if (item() < spectrum_length(&job.state.plan))
        form_stage(&view, item());
}

static __global__ void square_kernel(const __grid_constant__ mode_job job)
{
    real *grid = numbers_of(&job.state, ARRAY_GRID, member());
    if (item() < job.state.plan.points)
        grid[item()] = square(grid[item()]);
}

static __global__ void forcing_kernel(const __grid_constant__ mode_job job)
{
    if (item() < job.state.plan.points)
        evaluate_forcing(&job.state, member(), job.stage, item());
}

/* Every thread of the warp must call it. */
KERNEL_FN void report_warp(double *report, int quantity, real slice)
{
    unrolled_for (int distance = WARP_THREADS / 2; distance > 0; distance /= 2)
        slice = join_slices(quantity, slice, __shfl_xor_sync(0xffffffffU, slice, distance));
    if (threadIdx.x % WARP_THREADS == 0)
        report[quantity] = (double)slice;
}

/* Each warp takes one part of a member. */
static __global__ void diagnostics_kernel(const __grid_constant__ mode_job job)
{
    const spectral_plan *plan = &job.state.plan;
    const part_slice slice = {member(), item() / WARP_THREADS, item() % WARP_THREADS, WARP_THREADS};
    const int which = 1 - job.from;
    if (item() < plan->low_modes)
        report_low_mode(&job.state, which, member(), item());
    if (slice.part >= part_count(plan))
        return;
    double *report =
        (double *)member_array(&job.state, ARRAY_REPORT, member()) + report_offset(plan, slice.part);
    real sums[SPECTRAL_SUMS];
    diagnose_slice(&job.state, which, slice, sums);
    unrolled_for (int n = 0; n < SPECTRAL_SUMS; n++)
        report_warp(report, n, sums[n]);
    for (int n = 0; n < plan->probes; n++)
        report_warp(report, SPECTRAL_SUMS + n, probe_slice(&job.state, which, slice, n));
}

static int mode_items(const spectral_plan *plan) { return spectrum_length(plan); }
static int point_items(const spectral_plan *plan) { return plan->points; }
static int diagnose_items(const spectral_plan *plan)
{
    return part_count(plan) * WARP_THREADS + plan->low_modes;
}

template <void (*kernel)(mode_job), int (*items)(const spectral_plan *)>
static cudaError_t launch_over(const mode_job *job, cudaStream_t stream)
{
    const spectral_plan *plan = &job->state.plan;
    return launch(kernel, dim3(blocks_for(items(plan), BLOCK_THREADS), plan->members), 0, stream, *job);
}

mode_launchers JOINED(modes, VARIANT)()
{
    return {.form_stage = launch_over<form_kernel, mode_items>,
            .diagnose = launch_over<diagnostics_kernel, diagnose_items>,
            .square = launch_over<square_kernel, point_items>,
            .evaluate_forcing = launch_over<forcing_kernel, point_items>};
}
