/* Maxwell's kernels are compiled once for each precision. This is what each compilation provides. Every
 * pointer in a yee_memory, and in its plan, is to device memory. */
#pragma once

#include "kernels/cuda/launch.cuh"

/* How a member's sites are cut into tiles that take several steps in shared memory. Every axis is taken as a
 * ring of sites from `first` on, which is harmless at a wall, since the H beyond it stays 0. A tile has a
 * `halo` before its useful sites, and one more after them. Along y it needs none if it holds the whole ring.
 */
struct tile_plan {
    int first[2], ring[2], halo[2], useful[2], count[2], rows;
    int depth; /* the most steps that the halos allow */
};

/* One pass over some members' rows, in a buffer that holds fields. Step 0 is a kick. */
struct yee_pass {
    int buffer, members, step;
    yee_span span;
    grid_piece piece;
};

struct yee_launchers {
    /* Steps either Ez or H. */
    cudaError_t (*step)(const yee_memory *memory, cudaStream_t stream, yee_pass pass, bool electric);
    /* Takes row 0 of the record. */
    cudaError_t (*record_start)(const yee_memory *memory, cudaStream_t stream, int members);
    tile_plan (*plan_tiles)(const yee_plan *plan);
    /* Takes so many steps from the pass's own on, from the fields to the spare. */
    cudaError_t (*step_tiles)(const yee_memory *memory, cudaStream_t stream, const tile_plan *tiles,
                              yee_pass pass, int steps);
    cudaError_t (*diagnose)(const yee_memory *memory, cudaStream_t stream, yee_span span);
    cudaError_t (*transform)(const yee_memory *memory, cudaStream_t stream, const yee_task *task);
};

yee_launchers yee_double(), yee_single();

/* Launches any task but the transforms. */
cudaError_t launch_yee_task(const yee_memory *memory, cudaStream_t stream, const yee_task *task);

/* A launch has a thread for each item of a member, and blockIdx.y is the member. */
static __device__ __forceinline__ size_t yee_item()
{
    return (size_t)blockIdx.x * BLOCK_THREADS + threadIdx.x;
}

template <class Arguments>
static cudaError_t launch_items(void (*kernel)(Arguments), cudaStream_t stream, Arguments arguments,
                                size_t items, int members)
{
    arguments.items = items;
    return items ? launch(kernel, dim3(blocks_for(items, BLOCK_THREADS), members), 0, stream, arguments)
                 : cudaSuccess;
}

struct task_arguments {
    yee_memory memory;
    yee_task task;
    size_t items;
};

extern const maxwell_backend cuda_maxwell_solver;
