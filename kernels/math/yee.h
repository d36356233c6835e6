/* The scheme of Yee, "Numerical solution of initial boundary value problems involving Maxwell's equations in
 * isotropic media", for the TM equations: epsilon Ez_t = Hy_x - Hx_y, mu Hx_t = -Ez_y, mu Hy_t = Ez_x. */
#pragma once

#include "kernels/math/lane.h"
#include "kernels/maxwell.h"

/* What a pass over the sites holds fixed. */
typedef struct {
    real x, y;
    ptrdiff_t along_x, along_y, component_stride, mode_stride;
} yee_stencil;

SHARED_FN yee_stencil stencil_for(const yee_layout *fields, yee_span span)
{
    return (yee_stencil){
        (real)span.x,       (real)span.y, fields->width, fields->row_stride, fields->component_stride,
        fields->mode_stride};
}

/* Returns a component's change times its epsilon or mu, from the other field's differences along x and y. */
KERNEL_FN lane curl_of(yee_stencil s, int component, lane along_x, lane along_y)
{
    return component == EZ ? s.x * along_x - s.y * along_y : component == HX ? -s.y * along_y : s.x * along_x;
}

/* Here and below, `site` points at the site's Ez. */
KERNEL_FN lane curl(yee_stencil s, int component, const real *site)
{
    const real *hx = site + HX * s.component_stride, *hy = site + HY * s.component_stride;
    if (component == EZ)
        return curl_of(s, EZ, load(hy + s.along_x) - load(hy), load(hx + s.along_y) - load(hx));
    const lane difference = load(site) - load(site - (component == HX ? s.along_y : s.along_x));
    return curl_of(s, component, difference, difference);
}

/* Ahead of a wave the scheme leaves ever smaller numbers, which are cut off before they are subnormal. */
KERNEL_FN lane changed(int component, lane value, lane coefficient, lane change)
{
    const lane sum = mul_add(coefficient, change, value);
    return component == EZ ? flush_to_zero(sum, splat(SINGLE_PRECISION ? 0x1p-40 : 0x1p-680)) : sum;
}

KERNEL_FN void change_site(yee_stencil s, int component, real *site, lane coefficient, lane change)
{
    real *field = site + component * s.component_stride;
    store(field, changed(component, load(field), coefficient, change));
}

KERNEL_FN void step_site(yee_stencil s, int component, real *site, const real *coefficient)
{
    change_site(s, component, site, load(coefficient), curl(s, component, site));
}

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
KERNEL_FN void step_lines(yee_stencil s, const band_plan *bands, int component, real *site,
                          const real *factors, const int *modes, int size, int lines)
{
    line_values curls, half_way, changes;
    for (int i = 0; i < size; i++)
        unrolled_for (int n = 0; n < lines; n++)
            curls[i][n] = curl(s, component, site + modes[n * size + i] * s.mode_stride);
    const ptrdiff_t stride = bands->group_sites;
    unrolled_for (int direct = 0; direct < 2; direct++) {
        if (!(direct ? bands->direct : bands->inverse))
            continue;
        apply_triangular(factors, stride, size, lines, direct, curls, half_way);
        apply_triangular(factors, stride, size, lines, !direct, half_way, changes);
        for (int i = 0; i < size; i++)
            unrolled_for (int n = 0; n < lines; n++)
                change_site(s, component, site + modes[n * size + i] * s.mode_stride, splat(1),
                            changes[i][n]);
        factors += bands->entries * stride;
    }
}

/* The part of the drive or of the record that a list uses after so many steps of a march. */
KERNEL_FN double *buffer_after(const yee_plan *plan, void *const buffers[BUFFER_COUNT], int list, int step)
{
    return list == SITES_DRIVEN ? (double *)buffers[BUFFER_DRIVE] + (step - 1) * drive_length(plan)
                                : (double *)buffers[BUFFER_RECORD] + step * record_length(plan);
}

/* Gives a listed site of one member its periodic image or its boundary value, or records it. */
KERNEL_FN void serve_site(const yee_plan *plan, int list, const yee_site *site, int member, real *fields,
                          double *buffer)
{
    const yee_layout *layout = &plan->fields;
    real *at = fields + site_offset(layout, member, site->component, site->column, site->row);
    if (list == SITES_DRIVEN)
        *at = (real)buffer[site->link * plan->drives + (plan->drives > 1 ? member : 0)];
    for (int mode = 0; mode < layout->modes && list != SITES_DRIVEN; mode++, at += layout->mode_stride)
        if (list == SITES_COPIED)
            *at = at[site->link];
        else
            buffer[(site->link * plan->members + member) * layout->modes + mode] = (double)*at;
}

/* The medium at a level of the level set. */
KERNEL_FN int medium_at(const yee_medium *media, int count, double level)
{
    int n = 0;
    while (n < count - 1 && level >= media[n].end)
        n++;
    return n;
}

KERNEL_FN real coefficient_at(const yee_medium *media, int count, int component, double level)
{
    return level != level ? (real)0 : (real)media[medium_at(media, count, level)].coefficients[component];
}

/* Takes one part of the diagnostics, for a lane of columns. The energy has H before and after Ez in time. */
KERNEL_FN void diagnose_part(const yee_plan *plan, yee_stencil s, const real *fields,
                             const real *coefficients, int part, int column, real *sums)
{
    lane energy = splat(0), highest = splat(-INFINITY), negated_min = splat(-INFINITY);
    for (int row = part ? part * DIAGNOSTIC_ROWS : plan->own_rows[0];
         row < (part + 1) * DIAGNOSTIC_ROWS && row < plan->own_rows[1]; row++) {
        const real *site = fields + site_offset(&plan->fields, 0, EZ, column, row);
        highest = lane_max(load(site), highest);
        negated_min = lane_max(-load(site), negated_min);
        unrolled_for (int k = 0; k < YEE_COMPONENTS; k++) {
            const lane value = load(site + k * s.component_stride),
                       coefficient = load(coefficients + site_offset(&plan->coefficients, 0, k, column, row));
            const mask stepped = lane_less(splat(0), coefficient);
            const lane flux = value / lane_select(stepped, coefficient, splat(1));
            energy += lane_select(stepped, value * (k == EZ ? flux : flux - curl(s, k, site)), splat(0));
        }
    }
    sums += (ptrdiff_t)part * DIAGNOSTIC_COUNT * s.mode_stride + column;
    store(sums + DIAGNOSTIC_ENERGY * s.mode_stride, energy);
    store(sums + DIAGNOSTIC_MAX * s.mode_stride, highest);
    store(sums + DIAGNOSTIC_NEGATED_MIN * s.mode_stride, negated_min);
}

KERNEL_FN void diagnose_column(const yee_plan *plan, const real *sums, int column, double *diagnostics)
{
    for (int n = 0; n < DIAGNOSTIC_COUNT; n++) {
        double whole = n == DIAGNOSTIC_ENERGY ? 0 : -(double)INFINITY;
        for (int part = 0; part < diagnostics_parts(plan); part++) {
            const double value =
                (double)sums[((ptrdiff_t)part * DIAGNOSTIC_COUNT + n) * plan->fields.mode_stride + column];
            whole = n == DIAGNOSTIC_ENERGY ? whole + value : value > whole ? value : whole;
        }
        diagnostics[(ptrdiff_t)n * plan->fields.columns + column] = whole;
    }
}
