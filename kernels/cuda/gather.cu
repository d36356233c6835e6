/* Kernels that gather what the host wants from each patch, so that one transfer can take it all. */
#include "kernels/cuda/models.cuh"

struct gather_arguments {
    device_patches patches;
    int source, watched;
    void *into;
};

static __global__ void probe_kernel(const __grid_constant__ gather_arguments arguments)
{
    const explicit_plan *plan = &arguments.patches.plan;
    const int patch = (int)blockIdx.y, n = (int)(blockIdx.x * BLOCK_THREADS + threadIdx.x);
    const grid_patch *own = patch_at(arguments.patches, patch);
    const int watched = n - plan->probed_count;
    if (watched >= (own->step.active ? arguments.watched : 0))
        return;
    double *into = watched < 0 ? probed_in(report_at(arguments.patches.reports, plan, patch), plan) + n
                               : watched_in(arguments.patches.reports, plan) +
                                     (size_t)patch * arguments.watched + watched;
    *into = read_component(&plan->layout, register_in(plan, own, arguments.source), plan->probed[n], 0);
}

cudaError_t gather_probes(const device_patches &patches, int source, int watched, cudaStream_t stream)
{
    return launch(probe_kernel,
                  dim3(blocks_for(patches.plan.probed_count + watched, BLOCK_THREADS), patches.count), 0,
                  stream, gather_arguments{patches, source, watched, NULL});
}

/* Patches that have taken different numbers of steps have their states in different registers. */
static __global__ void gather_kernel(const __grid_constant__ gather_arguments arguments)
{
    const explicit_plan *plan = &arguments.patches.plan;
    const size_t words = plan->layout.bytes / sizeof(uint64_t),
                 n = (size_t)blockIdx.x * BLOCK_THREADS + threadIdx.x;
    if (n < words)
        ((uint64_t *)arguments.into)[blockIdx.y * words + n] = ((const uint64_t *)register_in(
            plan, patch_at(arguments.patches, (int)blockIdx.y), arguments.source))[n];
}

cudaError_t gather_patches(const device_patches &patches, int source, void *into, cudaStream_t stream)
{
    const size_t words = patches.plan.layout.bytes / sizeof(uint64_t);
    return launch(gather_kernel, dim3(blocks_for(words, BLOCK_THREADS), patches.count), 0, stream,
                  gather_arguments{patches, source, 0, into});
}

cudaError_t check_kernels()
{
    cudaFuncAttributes attributes;
    return cudaFuncGetAttributes(&attributes, probe_kernel);
}
