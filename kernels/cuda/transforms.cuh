/* Batches of real Fourier transforms by cuFFT.  */
#pragma once

#include <cufft.h>

#include "kernels/cuda/library.cuh"

// clang-format off
#define CUFFT_FUNCTIONS(ROW) \
    ROW(cufftPlanMany) ROW(cufftSetStream) ROW(cufftDestroy) ROW(cufftExecZ2D) ROW(cufftExecD2Z) \
    ROW(cufftExecC2R) ROW(cufftExecR2C)
// clang-format on
DECLARE_LIBRARY(cufft_library, LIBRARY_FILE("cufft", CUFFT_VER_MAJOR), CUFFT_FUNCTIONS);

enum transform_way { TO_GRID, TO_MODES };

/* Starts as zeros. */
struct batched_transforms : cufft_library {
    bool single;
    int plan_count;
    cufftHandle plans[2];
};

/* Call close_transforms() even after a failure, once the stream is idle. */
bool open_transforms(batched_transforms *transforms, const spectral_plan *plan, cudaStream_t stream,
                     backend_fault *fault);
void close_transforms(batched_transforms *transforms);

/* The transform is not normalised, and may overwrite its input. */
bool transform(const batched_transforms *transforms, transform_way way, void *grid, void *spectrum,
               backend_fault *fault);
