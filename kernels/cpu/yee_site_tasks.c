/* Maxwell's tasks that take one column at a time, over a row. */
#include "kernels/cpu/yee_kernels.h"
#include "kernels/math/yee/site_tasks.h"

/* Away from the ends of a row every node has the same blend, so the compiler can take several at once. */
KERNEL_FN void add_inner_nodes(const yee_memory *memory, const yee_task *task, int row, bool single,
                               bool grouped)
{
    const node_blend blend = blend_for(&memory->plan, task->component, 1, row);
    const size_t stride = (size_t)task->rows * task->columns;
    double *sums = sums_of(memory, task, row, 1);
    for (int member = task->known; member < task->known + task->sample_count; member++) {
        const void *fields = buffer_of(memory, BUFFER_SPARE, member);
        const int number = task->first_sample + member, inner = task->columns - 2;
#pragma omp simd
        for (int n = 0; n < inner; n++)
            add_sample(grouped, sums + n, stride, number, blended(single, blend, fields, n));
    }
}

bool yee_site_task(const yee_memory *memory, const yee_task *task, int member, int row)
{
    const bool sums = task->kind == TASK_SUMS;
    if (sums)
        add_inner_nodes(memory, task, row, memory->plan.single, memory->plan.grouped_sums);
    bool good = true;
    for (int column = 0; column < task->columns; column += sums ? task->columns - 1 : 1)
        good &= run_site_task(memory, task, task->kind, member, row, column);
    return good;
}
