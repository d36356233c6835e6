/* Maxwell's tasks in double precision, with a thread for each row and column of a member. */
#include "kernels/cuda/yee.cuh"

#include "kernels/math/yee/setup.h"
#include "kernels/math/yee/site_tasks.h"

KERNEL_FN void take_item(const task_arguments &a, yee_task_kind kind)
{
    if (yee_item() >= a.items)
        return;
    const int member = (int)blockIdx.y, row = (int)(yee_item() / a.task.columns),
              column = (int)(yee_item() % a.task.columns);
    if (!(kind < TASK_TRANSFORMS ? run_lane_task(&a.memory, &a.task, kind, member, row, column)
                                 : run_site_task(&a.memory, &a.task, kind, member, row, column)))
        atomicMax((unsigned long long *)buffer_of(&a.memory, BUFFER_FAILURES, member), kind + 1ULL);
}

/* Each task has a kernel of its own name, which profilers show. */
#define KERNEL(kind)                                                                                         \
    static __global__ void kind##_kernel(const __grid_constant__ task_arguments a) { take_item(a, kind); }
LANE_TASKS(KERNEL)
SITE_TASKS(KERNEL)

#define LAUNCH(kind)                                                                                         \
    case kind:                                                                                               \
        return launch_items(kind##_kernel, stream, task_arguments{*memory, *task, 0},                        \
                            (size_t)task->rows * task->columns, task->members);

cudaError_t launch_yee_task(const yee_memory *memory, cudaStream_t stream, const yee_task *task)
{
    switch (task->kind) {
        LANE_TASKS(LAUNCH)
        SITE_TASKS(LAUNCH)
    default:
        return cudaErrorInvalidValue;
    }
}
