/* Maxwell's tasks that take a lane of doubles, over a row. Needs: INSTRUCTION_SET, and the macros of lane.h.
 * Defines: the row_task of that instruction set. */
#include "kernels/cpu/yee_kernels.h"
#include "kernels/math/yee/setup.h"
#include "kernels/models.h"

#define LOOP_OVER_ROW(kind)                                                                                  \
    case kind:                                                                                               \
        for (int column = 0; column < task->columns; column += LANES)                                        \
            good &= run_lane_task(memory, task, kind, member, row, column);                                  \
        break;

row_task JOINED(yee_lane_task, INSTRUCTION_SET);

bool JOINED(yee_lane_task, INSTRUCTION_SET)(const yee_memory *memory, const yee_task *task, int member,
                                            int row)
{
    bool good = true;
    switch (task->kind) {
        LANE_TASKS(LOOP_OVER_ROW)
    default:
        break;
    }
    const yee_plan *plan = &memory->plan;
    if (task->kind == TASK_CROSS && has_period(&plan->lattice, 0)) { /* the lanes need an image of Kxy too */
        void *coefficients = buffer_of(memory, BUFFER_COEFFICIENTS, member);
        const ptrdiff_t at = site_offset(&plan->coefficients, plan->cross_plane, 0, row);
        write_number_at(plan->single, coefficients, at,
                        read_number_at(plan->single, coefficients, at + plan->lattice.cells[0]));
    }
    return good;
}
