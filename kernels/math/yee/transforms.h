/* The Fourier transforms of the recorded sites. A march is summed in the run's precision, and the marches in
 * double precision. */
#pragma once

#include "kernels/math/lane.h"
#include "kernels/maxwell.h"

KERNEL_FN void raise_peaks(const yee_plan *plan, const yee_task *task, const real *record, double *peaks)
{
    real found[PEAKS] = {0, 0};
    for (int step = 0; step <= task->steps; step++) {
        const real size = FOR_REAL(fabs)(record[record_offset(plan, 0, step)]);
        unrolled_for (int n = 0; n < PEAKS; n++)
            found[n] = size > found[n] && (n == PEAK_OVERALL || step >= task->count) ? size : found[n];
    }
    unrolled_for (int n = 0; n < PEAKS; n++)
        peaks[n] = (double)found[n] > peaks[n] ? (double)found[n] : peaks[n];
}

/* TASK_TRANSFORMS: a row is a group of recorded sites, and a column is a frequency. */
KERNEL_FN void add_to_transforms(const yee_memory *memory, const yee_task *task, int member, int row,
                                 int column)
{
    const yee_plan *plan = &memory->plan;
    const int first = row * RECORD_GROUP;
    const bool electric = first < plan->electric_records;
    const ptrdiff_t stride = plan->frequency_stride;
    const real *record = (const real *)buffer_of(memory, BUFFER_RECORD, member) + first,
               *phases = (const real *)memory->buffers[BUFFER_PHASES] + (electric ? 0 : 2 * stride) + column;
    lane sums[RECORD_GROUP][2];
    unrolled_for (int n = 0; n < RECORD_GROUP; n++)
        sums[n][0] = sums[n][1] = splat(0);
    for (int step = 0; step <= task->steps; step++, phases += 4 * stride)
        unrolled_for (int n = 0; n < RECORD_GROUP; n++)
            unrolled_for (int part = 0; part < 2; part++)
                sums[n][part] = mul_add(splat(record[record_offset(plan, 0, step) + n]),
                                        load(phases + part * stride), sums[n][part]);
    unrolled_for (int n = 0; n < RECORD_GROUP; n++) {
        double *totals = (double *)buffer_of(memory, BUFFER_TRANSFORMS, member) +
                         (ptrdiff_t)(first + n) * transform_length(plan);
        unrolled_for (int part = 0; part < 2; part++)
            for (int l = 0; l < LANES && column + l < plan->frequencies; l++)
                totals[part * plan->frequencies + column + l] +=
                    task->time * (double)lane_element(sums[n][part], l);
        if (electric && column == 0)
            raise_peaks(plan, task, record + n, totals + 2 * (ptrdiff_t)plan->frequencies);
    }
}
