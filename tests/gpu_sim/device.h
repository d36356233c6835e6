/* Stands in for what nvcc gives every .cu file: the runtime's real declarations, and the built-ins of device
 * code. The build includes it before anything else. */
#pragma once

#include <cuda_runtime_api.h>

#include <cstring>
#include <functional>

#define NVTX_DISABLE
#define REPEATED_FN static __attribute__((noinline))

/* Only `extern __shared__` is modelled. This attribute makes any other use fail to compile. */
#undef __shared__
#define __shared__ __attribute__((weak))
#undef __launch_bounds__
#define __launch_bounds__(...)

extern uint3 threadIdx, blockIdx;
extern dim3 blockDim, gridDim;

int __syncthreads_and(int condition);
inline void __syncthreads() { __syncthreads_and(true); }
int __all_sync(unsigned mask, int condition);

namespace gpu_sim
{
unsigned long long exchange_in_warp(unsigned mask, unsigned long long value, int lane_mask);
void combine_atomically(unsigned long long *at, unsigned long long value, bool maximum);
void spoil_host_pointers(void *arguments, size_t bytes);
cudaError_t launch(const void *kernel, std::function<void()> thread, dim3 grid, dim3 block,
                   size_t shared_bytes, cudaStream_t stream, size_t argument_bytes);
} // namespace gpu_sim

template <class Number> Number __shfl_xor_sync(unsigned mask, Number value, int lane_mask)
{
    unsigned long long bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    bits = gpu_sim::exchange_in_warp(mask, bits, lane_mask);
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

inline void atomicAdd(unsigned long long *at, unsigned long long value)
{
    gpu_sim::combine_atomically(at, value, false);
}
inline void atomicMax(unsigned long long *at, unsigned long long value)
{
    gpu_sim::combine_atomically(at, value, true);
}

inline int min(int a, int b) { return a < b ? a : b; }

template <class Arguments>
cudaError_t cudaLaunchKernel(void (*kernel)(Arguments), dim3 grid, dim3 block, void **arguments,
                             size_t shared_bytes, cudaStream_t stream)
{
    Arguments copy = *(const Arguments *)arguments[0];
    gpu_sim::spoil_host_pointers(&copy, sizeof copy);
    return gpu_sim::launch((const void *)kernel, [=] { kernel(copy); }, grid, block, shared_bytes, stream,
                           sizeof copy);
}

template <class Arguments>
cudaError_t cudaFuncSetAttribute(void (*kernel)(Arguments), cudaFuncAttribute attribute, int value)
{
    return cudaFuncSetAttribute((const void *)kernel, attribute, value);
}

template <class Arguments>
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes *attributes, void (*kernel)(Arguments))
{
    return cudaFuncGetAttributes(attributes, (const void *)kernel);
}
