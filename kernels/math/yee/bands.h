/* The step of a chaos expansion at the sites whose coefficient is a matrix. */
#pragma once

#include "kernels/math/yee/step.h"

/* Lines of one size go through a site's matrix together, which shares the loads of its entries. */
enum { LINES_TOGETHER = LANES > 1 ? 4 : 1 };
typedef lane line_values[MAX_DEGREE + 1][LINES_TOGETHER];

/* result = T v, or the same with T's transpose, for the leading block of a lower triangular T. */
KERNEL_FN void apply_triangular(const real *factor, ptrdiff_t stride, int size, int lines, bool transposed,
                                line_values v, line_values result)
{
    for (int i = 0; i < size; i++) {
        lane sums[LINES_TOGETHER];
        unrolled_for (int n = 0; n < lines; n++)
            sums[n] = splat(0);
        const real *entry = factor + triangle_at(i, transposed ? i : 0) * stride;
        for (int k = transposed ? i : 0; k < (transposed ? size : i + 1); k++) {
            unrolled_for (int n = 0; n < lines; n++)
                sums[n] = mul_add(load(entry), v[k][n], sums[n]);
            entry += transposed ? (k + 1) * stride : stride;
        }
        unrolled_for (int n = 0; n < lines; n++)
            result[i][n] = sums[n];
    }
}

/* Steps some lines of `size` modes each, at a site in a band; see band_plan. */
KERNEL_FN void step_lines(yee_stencil s, const yee_plan *plan, int component, real *site, const real *factors,
                          const int *modes, int size, int lines)
{
    const band_plan *bands = &plan->bands;
    const ptrdiff_t mode_stride = plan->fields.mode_stride;
    line_values curls, half_way, changes;
    for (int i = 0; i < size; i++)
        unrolled_for (int n = 0; n < lines; n++)
            curls[i][n] = curl(s, component, site + modes[n * size + i] * mode_stride);
    const ptrdiff_t stride = bands->group_sites;
    unrolled_for (int direct = 0; direct < 2; direct++) {
        if (!(direct ? bands->direct : bands->inverse))
            continue;
        apply_triangular(factors, stride, size, lines, direct, curls, half_way);
        apply_triangular(factors, stride, size, lines, !direct, half_way, changes);
        for (int i = 0; i < size; i++)
            unrolled_for (int n = 0; n < lines; n++) {
                real *field = site + component * s.plane + modes[n * size + i] * mode_stride;
                store(field, changed(component, load(field), splat(1), changes[i][n]));
            }
        factors += bands->entries * stride;
    }
}
