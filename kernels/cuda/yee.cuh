/* Maxwell's kernels are compiled once for each precision. This is what each compilation provides. */
#pragma once

#include "kernels/cuda/launch.cuh"

/* Every pointer here and in the plan is to device memory. The spare stands in for the staging buffer. */
struct yee_device {
    yee_plan plan;
    void *fields, *coefficients, *diagnostics_sums, *buffers[BUFFER_COUNT];
};

struct yee_launchers {
    cudaError_t (*load)(const yee_device *state, cudaStream_t stream, int first, int count);
    /* Steps either Ez or H, in `fields`. */
    cudaError_t (*step)(const yee_device *state, cudaStream_t stream, void *fields, yee_span span,
                        bool electric, int members, grid_piece piece);
    /* Calls serve_site() for one list's sites, after so many steps of a march. */
    cudaError_t (*serve)(const yee_device *state, cudaStream_t stream, int list, int step, int members);
    cudaError_t (*diagnose)(const yee_device *state, cudaStream_t stream, yee_span span);
};

yee_launchers yee_double(), yee_single();

extern const maxwell_backend cuda_maxwell_solver;
