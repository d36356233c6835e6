/* The rules of a launch. */
#include <cstdint>
#include <map>

#include "simulator.h"

using namespace gpu_sim;

static std::map<const void *, size_t> shared_allowance;

cudaError_t gpu_sim::launch(const void *kernel, std::function<void()> thread, dim3 grid, dim3 block,
                            size_t shared_bytes, cudaStream_t stream, size_t argument_bytes)
{
    const runtime_call call;
    const size_t threads = size_t{block.x} * block.y * block.z;
    const auto raised = shared_allowance.find(kernel);
    if (threads == 0 || threads > MAX_BLOCK_THREADS || block.z > 64 || !grid.x || !grid.y || !grid.z ||
        grid.x > INT32_MAX || grid.y > 65535 || grid.z > 65535)
        return cudaErrorInvalidConfiguration;
    if (shared_bytes > (raised == shared_allowance.end() ? size_t{DEFAULT_SHARED_BYTES} : raised->second) ||
        argument_bytes > MAX_ARGUMENT_BYTES)
        return cudaErrorInvalidValue;
    if (offset_in_module(kernel) == setting("GPU_SIM_SKIP", SIZE_MAX)) /* plays a device that is faulty */
        return call.error;
    return call.error ? call.error : enqueue(stream, [=] {
        count_launch(kernel, size_t{grid.x} * grid.y * grid.z);
        run_grid(thread, grid, block, shared_bytes);
    });
}

cudaError_t cudaFuncSetAttribute(const void *kernel, cudaFuncAttribute attribute, int value)
{
    const runtime_call call;
    if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize || value > MAX_SHARED_BYTES)
        return cudaErrorInvalidValue;
    shared_allowance[kernel] = value;
    return call.error;
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes *attributes, const void *)
{
    const runtime_call call;
    *attributes = {};
    attributes->localSizeBytes = setting("GPU_SIM_STACK", 0);
    /* As for a module that holds only PTX for this device. */
    return setting("GPU_SIM_DRIVER", CUDART_VERSION) < setting("GPU_SIM_PTX", 0)
               ? cudaErrorUnsupportedPtxVersion
               : call.error;
}
