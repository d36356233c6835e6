/* Newton's vectors, and reductions. A reduction takes a line in parts, and then joins them in order. */
#pragma once

#include "kernels/math/volumes/gas.h"

/* Every stage starts as the old state. */
KERNEL_FN void guess_unknowns(const volume_system *system, const volume_task *task, int cell)
{
    for (int n = 0; control_of(system, cell, system->cells).active && n < system->matrix.block; n++)
        cell_entries(system, VECTOR_UNKNOWNS, cell)[n] =
            state_of_cell(system, task->from, cell)[n % system->components];
}

KERNEL_FN void move_unknowns(const volume_system *system, UNUSED const volume_task *task, int cell)
{
    const line_control control = control_of(system, cell, system->cells);
    for (int n = 0; control.active && n < system->matrix.block; n++)
        cell_entries(system, VECTOR_UNKNOWNS, cell)[n] -=
            control.move * cell_entries(system, VECTOR_UPDATE, cell)[n];
}

typedef struct {
    int first, end; /* cells */
    double *partials;
} line_part;

KERNEL_FN line_part part_of(const volume_system *system, int part)
{
    const int parts = parts_of_line(system), length = system->cells / system->lines,
              start = part / parts * length, first = part % parts * PART_CELLS;
    return (line_part){start + first, start + (first + PART_CELLS < length ? first + PART_CELLS : length),
                       system->partials + (ptrdiff_t)part * REDUCED_AT_ONCE};
}

/* Sets vector `to` to a combination of `count` vectors from `first` and, last, of vector `from`. */
KERNEL_FN void combine_vectors(const volume_system *system, const volume_task *task, int item)
{
    const line_part part = part_of(system, item);
    const int length = (part.end - part.first) * system->matrix.block;
    double *to = cell_entries(system, task->to, part.first);
    for (int k = -1; k < task->count; k++) {
        const double *from = cell_entries(system, k < 0 ? task->from : task->first + k, part.first),
                     factor = task->numbers[k < 0 ? task->count : k];
        for (int n = 0; n < length; n++)
            to[n] = (k < 0 ? 0 : to[n]) + factor * from[n];
    }
}

/* The products of vector `from` with `count` vectors from `first`. Four sums keep the adder busy. */
KERNEL_FN void multiply_vectors(const volume_system *system, const volume_task *task, int item)
{
    const line_part part = part_of(system, item);
    const int length = (part.end - part.first) * system->matrix.block;
    const double *a = cell_entries(system, task->from, part.first);
    for (int k = 0; k < task->count; k++) {
        const double *b = cell_entries(system, task->first + k, part.first);
        double sums[4] = {0};
        int n = 0;
        for (; n + 4 <= length; n += 4)
            unrolled_for (int l = 0; l < 4; l++)
                sums[l] += a[n + l] * b[n + l];
        part.partials[k] = sums[0] + sums[1] + sums[2] + sums[3] + dot(a + n, b + n, length - n);
    }
}

/* The task's numbers weigh the components. */
KERNEL_FN void measure_newton(const volume_system *system, const volume_task *task, int item)
{
    const line_part part = part_of(system, item);
    double squares = 0, update = 0, size = 0;
    for (ptrdiff_t n = (ptrdiff_t)part.first * system->matrix.block;
         n < (ptrdiff_t)part.end * system->matrix.block;)
        for (int c = 0; c < system->components; c++, n++) {
            squares += square(task->numbers[c] * vector_of(system, VECTOR_RESIDUAL)[n]);
            update = max_or_nan(update, task->numbers[c] * fabs(vector_of(system, VECTOR_UPDATE)[n]));
            size = max_or_nan(size, task->numbers[c] * fabs(vector_of(system, VECTOR_UNKNOWNS)[n]));
        }
    part.partials[NEWTON_SQUARES] = squares;
    part.partials[NEWTON_UPDATE] = update;
    part.partials[NEWTON_SIZE] = size;
}

/* The inverse of the step whose CFL number is 1. The task's number is the largest diffusion, which is weighed
 * so that the explicit steppers' limits for waves hold for it too. */
KERNEL_FN void measure_rates(const volume_system *system, const volume_task *task, int item)
{
    const line_part part = part_of(system, item);
    double most[RATE_MEASURES] = {0};
    for (int cell = part.first; cell < part.end; cell++) {
        double waves = 0, diffusion = 0;
        for (int entry = system->face_starts[cell]; entry < system->face_starts[cell + 1]; entry++) {
            const int face = system->cell_faces[entry] / 2;
            const double closeness = system->face_list[face].size / system->volumes[cell],
                         speed = fabs(waves_at(system, 0, face)->fastest);
            waves += closeness * lane_max(system->law.max_speed, speed) / 2;
            diffusion += 2 * task->numbers[0] * square(closeness);
            most[RATE_FASTEST] = max_or_nan(most[RATE_FASTEST], speed);
        }
        most[RATE_OF_WAVES] = max_or_nan(most[RATE_OF_WAVES], waves);
        most[RATE_WITH_DIFFUSION] = max_or_nan(most[RATE_WITH_DIFFUSION], waves + diffusion);
    }
    for (int n = 0; n < RATE_MEASURES; n++)
        part.partials[n] = most[n];
}

/* Takes the diagnostics of register `from`. */
KERNEL_FN void diagnose_state(const volume_system *system, const volume_task *task, int item)
{
    const line_part part = part_of(system, item);
    for (int n = 0; n < STATE_MEASURES; n++)
        part.partials[n] = n < STATE_EXTREMES ? 0 : -(double)INFINITY;
    for (int cell = part.first; cell < part.end; cell++) {
        const double *q = state_of_cell(system, task->from, cell);
        const double monitored[2] = {
            q[0], system->components == GAS_COMPONENTS ? gas_of(q, system->law.gamma).pressure : 1};
        for (int c = 0; c < system->components; c++)
            part.partials[c] += q[c] * system->volumes[cell];
        for (int n = 0; n < 4; n++)
            part.partials[STATE_EXTREMES + n] =
                max_or_nan(part.partials[STATE_EXTREMES + n], n % 2 ? -monitored[n / 2] : monitored[n / 2]);
    }
}

/* Joins the parts of `count` quantities. Those before `first` are sums, and the others are maxima. */
KERNEL_FN void join_parts(const volume_system *system, const volume_task *task, int item)
{
    const int parts = parts_of_line(system), quantity = item % task->count;
    const double *partials =
        system->partials + (ptrdiff_t)(item / task->count) * parts * REDUCED_AT_ONCE + quantity;
    double total = partials[0];
    for (ptrdiff_t part = 1; part < parts; part++)
        total = quantity < task->first ? total + partials[part * REDUCED_AT_ONCE]
                                       : max_or_nan(total, partials[part * REDUCED_AT_ONCE]);
    system->totals[item] = total;
}

/* Puts the probed cells of register `from` among the totals. */
KERNEL_FN void read_probed(const volume_system *system, const volume_task *task, int probe)
{
    for (int c = 0; c < system->components; c++)
        system->totals[probe * system->components + c] =
            system->states[((ptrdiff_t)task->from * system->cells + system->probed[probe]) *
                               system->components +
                           c];
}
