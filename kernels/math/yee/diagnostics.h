/* The energy that Yee's scheme conserves and the extremes of Ez, in the domain and in a fixed order. */
#pragma once

#include "kernels/math/yee/step.h"

/* Takes one part of the diagnostics, for a lane of columns. The energy is epsilon Ez^2 + H B, with H after Ez
 * in time and B before it. Once the part that Kxy has made is taken off H, the rest is B times the diagonal
 * of K. */
KERNEL_FN void diagnose_part(const yee_memory *memory, yee_span span, int part, int column)
{
    const yee_plan *plan = &memory->plan;
    const yee_lattice *lattice = &plan->lattice;
    lane energy = splat(0), highest = splat(-INFINITY), negated_min = splat(-INFINITY);
    for (int row = part * DIAGNOSTIC_ROWS; row < (part + 1) * DIAGNOSTIC_ROWS; row++) {
        if (row < lattice->own_rows[0] || row >= lattice->own_rows[1])
            continue;
        const axis_role role = role_along(lattice, 1, false, whole_row(lattice, row));
        if (!role.held || !role.inside)
            continue;
        const yee_row line = row_in(memory, 0, row, 0);
        const yee_stencil s = LANES > 1 ? stencil_for(lattice, &plan->fields, span, row)
                                        : stencil_at(lattice, &plan->fields, span, column, row);
        const real *site =
            (const real *)memory->buffers[BUFFER_FIELDS] + site_offset(&plan->fields, EZ, column, row);
        highest = lane_max(load(site), highest);
        negated_min = lane_max(-load(site), negated_min);
        unrolled_for (int k = 0; k < YEE_COMPONENTS; k++) {
            const lane value = load(site + k * s.plane), coefficient = coefficient_in(&line, k, column);
            const mask is_stepped = lane_less(splat(0), coefficient);
            const lane diagonal = k != EZ && plan->cross_part_plane
                                      ? value - load(site + (plan->cross_part_plane + k - HX) * s.plane)
                                      : value,
                       flux = diagonal / lane_select(is_stepped, coefficient, splat(1));
            energy += lane_select(is_stepped, value * (k == EZ ? flux : flux - curl(s, k, site)), splat(0));
        }
    }
    const ptrdiff_t stride = plan->fields.mode_stride;
    real *sums = (real *)memory->buffers[BUFFER_PARTS] + (ptrdiff_t)part * DIAGNOSTIC_COUNT * stride + column;
    store(sums + DIAGNOSTIC_ENERGY * stride, energy);
    store(sums + DIAGNOSTIC_MAX * stride, highest);
    store(sums + DIAGNOSTIC_NEGATED_MIN * stride, negated_min);
}

KERNEL_FN void diagnose_column(const yee_memory *memory, int column)
{
    const yee_plan *plan = &memory->plan;
    const real *sums = (const real *)memory->buffers[BUFFER_PARTS];
    for (int n = 0; n < DIAGNOSTIC_COUNT; n++) {
        double whole = n == DIAGNOSTIC_ENERGY ? 0 : -(double)INFINITY;
        for (int part = 0; part < diagnostics_parts(plan); part++) {
            const double value =
                (double)sums[((ptrdiff_t)part * DIAGNOSTIC_COUNT + n) * plan->fields.mode_stride + column];
            whole = n == DIAGNOSTIC_ENERGY ? whole + value : value > whole ? value : whole;
        }
        ((double *)memory->buffers[BUFFER_DIAGNOSTICS])[(ptrdiff_t)n * plan->fields.columns + column] = whole;
    }
}
