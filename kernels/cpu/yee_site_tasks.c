/* Maxwell's tasks that take one column at a time, over a row. */
#include "kernels/cpu/yee_kernels.h"
#include "kernels/math/yee/site_tasks.h"

bool yee_site_task(const yee_memory *memory, const yee_task *task, int member, int row)
{
    bool good = true;
    for (int column = 0; column < task->columns; column++)
        good &= run_site_task(memory, task, task->kind, member, row, column);
    return good;
}
