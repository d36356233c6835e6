/* The finite-volume tasks on the CPU. */
#include "kernels/cpu/subnormals.h"
#include "kernels/cpu/volumes.h"
#include "kernels/math/volumes/stages.h"
#include "kernels/math/volumes/sweeps.h"
#include "kernels/math/volumes/vectors.h"

#define AS_LOOP(function, ...)                                                                               \
    static void function##_from(const volume_system *system, const volume_task *task, int first, int end)    \
    {                                                                                                        \
        for (int item = first; item < end; item++)                                                           \
            function(system, task, item);                                                                    \
    }
VOLUME_TASKS(AS_LOOP)

#define AS_ROW(function, items, worth_sharing) {function##_from, items, worth_sharing},
static const struct {
    void (*run)(const volume_system *system, const volume_task *task, int first, int end);
    task_items items;
    int worth_sharing;
} tasks[] = {VOLUME_TASKS(AS_ROW)};

static void run_part(const volume_system *system, const volume_task *task, long long count, int part,
                     int parts)
{
    const unsigned mode = flush_subnormals();
    tasks[task->kind].run(system, task, (int)(count * part / parts), (int)(count * (part + 1) / parts));
    restore_subnormals(mode);
}

/* Lines converge at different times, so the work is cut into several parts for each thread. */
void run_volume_task(const volume_system *system, const volume_task *task, int threads)
{
    const int count = item_count(system, task, tasks[task->kind].items), parts = 4 * threads;
    if (threads == 1 || count < tasks[task->kind].worth_sharing) {
        run_part(system, task, count, 0, 1);
        return;
    }
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (int part = 0; part < parts; part++)
        run_part(system, task, count, part, parts);
}
