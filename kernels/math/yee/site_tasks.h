/* The choice among the tasks that take one column at a time. */
#pragma once

#include "kernels/math/yee/given.h"
#include "kernels/math/yee/results.h"

/* Returns false if the task meets a bad value. */
KERNEL_FN bool run_site_task(const yee_memory *memory, const yee_task *task, yee_task_kind kind, int member,
                             int row, int column)
{
    // clang-format off
    switch (kind) {
    case TASK_STATES:   return fill_state(memory, member, row, column);
    case TASK_INCIDENT: return is_in_incident_medium(memory, member, column);
    case TASK_DRIVE:    return fill_drive(memory, member, row, column);
    case TASK_PROBES:   fill_series(memory, task, member, column); break;
    case TASK_SPECTRA:  fill_spectrum(memory, member, row, column); break;
    default:            add_to_sums(memory, task, row, column); break;
    }
    // clang-format on
    return true;
}

#define SITE_TASKS(ROW)                                                                                      \
    ROW(TASK_STATES) ROW(TASK_INCIDENT) ROW(TASK_DRIVE) ROW(TASK_PROBES) ROW(TASK_SPECTRA) ROW(TASK_SUMS)
