/* Ghost cells on the device. One launch has a thread for each cell, and a row of blocks for each side of each
 * patch. The sides of a case with stencil terms need the axes before them, and take a launch for each.
 *
 * Needs: MODEL and the macros of models.h. Defines: the model's ghost_launcher. */
#include <algorithm>

#include "kernels/cuda/models.cuh"
#include "kernels/models.h"

#include BOUNDARY_HEADER

namespace
{
struct ghost_arguments {
    device_patches patches;
    ghost_request request;
    int first_side;
};
} // namespace

KERNEL_FN void clear_for_next_stage(const device_patches &patches, int patch, unsigned thread)
{
    patch_report *report = report_at(patches.reports, &patches.plan, patch);
    if (thread < MAX_AXES)
        speed_row(patches, patch, 2)[thread] = 0;
    if (thread < 2 * MONITORED)
        report->extremes[thread] = 0;
    if ((int)thread < sums_and_maxima(&patches.plan))
        totals_in(report)[thread] = 0;
}

template <bool in_list>
static __global__ void __launch_bounds__(BLOCK_THREADS)
    ghost_kernel(const __grid_constant__ ghost_arguments arguments)
{
    const explicit_plan *plan = &arguments.patches.plan;
    const int side = (STENCIL_TERMS ? arguments.first_side : 0) + (int)blockIdx.y,
              number = in_list ? (int)blockIdx.z : 0;
    const grid_patch *patch = in_list ? &arguments.patches.list[number] : &arguments.patches.only;
    const cell_box box = ghost_box(&plan->grid, plan->layout.ghosts, side);
    const size_t n = (size_t)blockIdx.x * BLOCK_THREADS + threadIdx.x;
    if (blockIdx.x == 0 && side == 0 && !arguments.request.term)
        clear_for_next_stage(arguments.patches, number, threadIdx.x);
    if (n >= box_size(&box) || !plan->sides[side].count || !patch->step.active)
        return;
    int ghost[MAX_AXES];
    double speeds[MAX_AXES] = {0, 0, 0};
    box_cell(&box, n, ghost);
    fill_ghost(plan, patch, register_in(plan, patch, arguments.request.target), side, ghost,
               arguments.request, speeds);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        if (speeds[axis] > 0)
            raise_key(&speed_row(arguments.patches, number, 1)[axis],
                      key_in(plan->layout.single, speeds[axis]));
}

cudaError_t GHOSTS(const device_patches &patches, ghost_request request, cudaStream_t stream)
{
    constexpr int together = STENCIL_TERMS ? 1 : DIMENSIONS;
    cudaError_t result = cudaSuccess;
    for (int first = 0; !result && first < DIMENSIONS; first += together) {
        size_t most = 0;
        for (int axis = first; axis < first + together; axis++) {
            const cell_box box = ghost_box(&patches.plan.grid, patches.plan.layout.ghosts, 2 * axis);
            most = std::max(most, box_size(&box));
        }
        result = launch(patches.count > 1 ? ghost_kernel<true> : ghost_kernel<false>,
                        dim3(blocks_for(most, BLOCK_THREADS), 2 * together, patches.count), 0, stream,
                        ghost_arguments{patches, request, 2 * first});
    }
    return result;
}
