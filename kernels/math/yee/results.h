/* The tasks that turn fields and records into results, in the user's units. */
#pragma once

#include "kernels/math/lane.h"
#include "kernels/math/moments.h"
#include "kernels/maxwell.h"

/* Reads a probe after so many steps of a march, from a record in either precision. H is the mean of the half
 * steps on either side, except at the very start. */
KERNEL_FN double probe_reading_at(const yee_plan *plan, bool single, const void *record, int mode, int step,
                                  int probe, int component)
{
    const weighted_record *sites = plan->probe_sites + (ptrdiff_t)(probe * YEE_COMPONENTS + component) * 4;
    const ptrdiff_t now = record_offset(plan, mode, step),
                    before = step && component != EZ ? now - plan->records : now;
    double sum = 0;
    for (int n = 0; n < 4; n++)
        sum += sites[n].weight * (read_number_at(single, record, now + sites[n].record) +
                                  read_number_at(single, record, before + sites[n].record));
    return sum / 2 * plan->units[component] + 0.0;
}

/* TASK_PROBES: interpolates to the probes' times that lie in a march. A column is a component of a probe. */
KERNEL_FN void fill_series(const yee_memory *memory, const yee_task *task, int member, int column)
{
    const yee_plan *plan = &memory->plan;
    const void *record = buffer_of(memory, BUFFER_RECORD, member);
    const probe_time *times = (const probe_time *)memory->buffers[BUFFER_PROBE_TIMES];
    double *latest = (double *)buffer_of(memory, BUFFER_READINGS, member) + column,
           *series = (double *)buffer_of(memory, BUFFER_SERIES, member) + column;
    const int probe = column / YEE_COMPONENTS, component = column % YEE_COMPONENTS;
    for (int n = 0; n < task->count; n++) {
        const int step = times[n].step;
        const double after = probe_reading_at(plan, plan->single, record, 0, step, probe, component),
                     before = step > 1 ? probe_reading_at(plan, plan->single, record, 0, step - 1, probe,
                                                          component)
                              : step   ? *latest
                                       : after;
        series[(ptrdiff_t)times[n].time * task->columns] =
            (1 - times[n].fraction) * before + times[n].fraction * after;
    }
    *latest = probe_reading_at(plan, plan->single, record, 0, task->steps, probe, component);
}

/* TASK_SPECTRA: a row is a frequency. The columns are the probes' components, the two sides, and the peaks.
 * The power through a side is the real part of Ez times the conjugate of the H beside it, which is the form
 * that Yee's scheme conserves. */
KERNEL_FN void fill_spectrum(const yee_memory *memory, int member, int frequency, int column)
{
    const yee_plan *plan = &memory->plan;
    const double *transforms = (const double *)buffer_of(memory, BUFFER_TRANSFORMS, member),
                 *own = transforms + frequency;
    double *spectra = (double *)buffer_of(memory, BUFFER_SPECTRA, member),
           *results = spectra + (ptrdiff_t)frequency * numbers_per_frequency(plan);
    const ptrdiff_t length = transform_length(plan), imaginary = plan->frequencies;
    const int side = column - YEE_COMPONENTS * plan->probes;
    for (int part = 0; side < 0 && part < 2; part++) {
        const weighted_record *sites = plan->probe_sites + 4 * (ptrdiff_t)column;
        double sum = 0;
        for (int n = 0; n < 4; n++)
            sum += sites[n].weight * own[sites[n].record * length + part * imaginary];
        results[2 * column + part] = sum * plan->units[column % YEE_COMPONENTS] + 0.0;
    }
    if (side == 0 || side == 1) {
        double power = 0;
        for (int n = side * plan->flux_length; n < (side + 1) * plan->flux_length; n++) {
            const weighted_record *pair = plan->flux_sites + 2 * (ptrdiff_t)n;
            const double *e = own + pair[0].record * length, *h = own + pair[1].record * length;
            power += pair[0].weight * pair[1].weight * (e[0] * h[0] + e[imaginary] * h[imaginary]);
        }
        results[numbers_per_frequency(plan) - 2 + side] = power;
    }
    for (int peak = 0; side == 2 && frequency == 0 && peak < PEAKS; peak++) {
        double most = 0;
        for (int n = 0; n < plan->electric_records; n++)
            most = fmax(most, transforms[n * length + 2 * imaginary + peak]);
        spectra[(ptrdiff_t)plan->frequencies * numbers_per_frequency(plan) + peak] = most;
    }
}

/* A node's value is the weighted sum of two sites. */
typedef struct {
    ptrdiff_t at[2];
    double weights[2];
} node_blend;

/* Nodes are counted in the domain. */
KERNEL_FN node_blend blend_for(const yee_plan *plan, int component, int column, int row)
{
    const axis_stencil x = plan->node_stencils[(ptrdiff_t)(component == HY) * plan->axis_stride + column],
                       y = plan->node_stencils[(ptrdiff_t)(2 + (component == HX)) * plan->axis_stride + row];
    const bool along_y = component == HX; /* the one axis along which a node may lie between sites */
    const double unit = plan->units[component] * (component == EZ ? 1 : along_y ? x.weight[0] : y.weight[0]);
    node_blend blend;
    unrolled_for (int n = 0; n < 2; n++) {
        blend.at[n] =
            site_offset(&plan->fields, component, x.index[along_y ? 0 : n], y.index[along_y ? n : 0]);
        blend.weights[n] = unit * (component == EZ ? n == 0 : along_y ? y.weight[n] : x.weight[n]);
    }
    return blend;
}

KERNEL_FN double blended(bool single, node_blend blend, const void *fields, ptrdiff_t shift)
{
    return blend.weights[0] * read_number_at(single, fields, blend.at[0] + shift) +
           blend.weights[1] * read_number_at(single, fields, blend.at[1] + shift) + 0.0;
}

KERNEL_FN double *sums_of(const yee_memory *memory, const yee_task *task, int row, int column)
{
    return (double *)memory->buffers[BUFFER_SUMS] + task->first_sum + (size_t)row * task->columns + column;
}

/* TASK_SUMS: adds the members in the spare, in their order, to the running sums of a node. */
KERNEL_FN void add_to_sums(const yee_memory *memory, const yee_task *task, int row, int column)
{
    const yee_plan *plan = &memory->plan;
    const node_blend blend = blend_for(plan, task->component, column, row);
    for (int member = task->known; member < task->known + task->sample_count; member++)
        add_sample(plan->grouped_sums, sums_of(memory, task, row, column), (size_t)task->rows * task->columns,
                   task->first_sample + member,
                   blended(plan->single, blend, buffer_of(memory, BUFFER_SPARE, member), 0));
}
