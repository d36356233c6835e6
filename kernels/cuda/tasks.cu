/* The finite-volume tasks, with a thread for each item. */
#include <algorithm>

#include "kernels/cuda/linear.cuh"
#include "kernels/math/volumes/stages.h"
#include "kernels/math/volumes/sweeps.h"
#include "kernels/math/volumes/vectors.h"

struct task_job {
    volume_system system;
    volume_task task;
    int count;
};

#define AS_KERNEL(function, ...)                                                                             \
    static __global__ void function##_kernel(const __grid_constant__ task_job job)                           \
    {                                                                                                        \
        const int item = (int)(blockIdx.x * BLOCK_THREADS + threadIdx.x);                                    \
        if (item < job.count)                                                                                \
            function(&job.system, &job.task, item);                                                          \
    }
VOLUME_TASKS(AS_KERNEL)

#define AS_ROW(function, items, ...) {function##_kernel, items},

static const struct {
    void (*kernel)(task_job);
    task_items items;
} tasks[] = {VOLUME_TASKS(AS_ROW)};

size_t task_stack_bytes()
{
    size_t most = 0;
    for (const auto &task : tasks)
        most = std::max(most, extra_stack(task.kernel));
    return most;
}

cudaError_t launch_task(const volume_system *system, const volume_task *task, cudaStream_t stream)
{
    const int count = item_count(system, task, tasks[task->kind].items);
    return launch(tasks[task->kind].kernel, blocks_for(count, BLOCK_THREADS), 0, stream,
                  task_job{*system, *task, count});
}
