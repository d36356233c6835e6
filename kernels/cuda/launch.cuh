/* Checked calls to the CUDA runtime, and launches. Every kernel takes one structure. */
#pragma once

#include <nvtx3/nvToolsExt.h>
#include <stdarg.h>
#include <stdio.h>

#include "kernels/backend.h"

enum { BLOCK_THREADS = 256, WARP_THREADS = 32 };
constexpr unsigned WHOLE_WARP = 0xffffffffU;

/* A long function that is inlined in several places. The simulator compiles it once, which keeps its build
 * short. */
#ifndef REPEATED_FN
#define REPEATED_FN KERNEL_FN
#endif

/* Dynamic shared memory, under one name for every kernel. */
extern __shared__ __align__(16) double block_memory[];

/* Fills in the fault, and returns false. */
__attribute__((format(printf, 2, 3))) static inline bool fail(backend_fault *fault, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->message, sizeof fault->message, format, arguments);
    va_end(arguments);
    return false;
}

static inline bool succeeded(cudaError_t result, const char *doing, backend_fault *fault)
{
    return result == cudaSuccess || fail(fault, "CUDA failed while %s: %s (%s)", doing,
                                         cudaGetErrorString(result), cudaGetErrorName(result));
}

/* Returns false from the calling function, which has a `fault`, if a call fails. */
#define CUDA_TRY(doing, call)                                                                                \
    do {                                                                                                     \
        if (!succeeded(call, doing, fault))                                                                  \
            return false;                                                                                    \
    } while (0)

template <class Arguments>
static cudaError_t launch(void (*kernel)(Arguments), dim3 blocks, size_t shared_bytes, cudaStream_t stream,
                          Arguments arguments)
{
    void *pointers[] = {&arguments};
    return cudaLaunchKernel(kernel, blocks, dim3(BLOCK_THREADS), pointers, shared_bytes, stream);
}

/* The driver sets a kernel's stack aside for every resident thread. This returns how much each needs beyond
 * the kilobyte that it has from the start. If the query fails then so will the launch, which reports it. */
template <class Arguments> static size_t extra_stack(void (*kernel)(Arguments))
{
    enum { FROM_THE_START = 1024 };
    cudaFuncAttributes attributes;
    return cudaFuncGetAttributes(&attributes, kernel) == cudaSuccess &&
                   attributes.localSizeBytes > FROM_THE_START
               ? attributes.localSizeBytes - FROM_THE_START
               : 0;
}

static inline unsigned blocks_for(size_t items, size_t per_block)
{
    return (unsigned)((items + per_block - 1) / per_block);
}

/* Names a scope for profilers. */
struct profiler_range {
    explicit profiler_range(const char *name) { nvtxRangePushA(name); }
    ~profiler_range() { nvtxRangePop(); }
};
