/* The scheme of Yee, "Numerical solution of initial boundary value problems involving Maxwell's equations in
 * isotropic media", for epsilon Ez_t = Hy_x - Hx_y - sigma Ez - J, and H_t = K (-Ez_y, Ez_x), where the
 * tensor K is 1/mu away from interfaces. */
#pragma once

#include "kernels/math/lane.h"
#include "kernels/maxwell.h"

/* A span of time, and the offsets from a site to its neighbours and to its next component. */
typedef struct {
    real x, y;
    ptrdiff_t left, right, below, above, plane;
} yee_stencil;

/* Along x, this suits a row whose ends have copies of their periodic neighbours beside them. */
SHARED_FN yee_stencil stencil_for(const yee_lattice *lattice, const yee_layout *layout, yee_span span,
                                  int row)
{
    const ptrdiff_t rise = layout->row_stride, around = (lattice->cells[1] - 1) * rise;
    const bool ring = is_ring(lattice, 1);
    return (yee_stencil){(real)span.x,
                         (real)span.y,
                         -1,
                         1,
                         ring && row == 1 ? around : -rise,
                         ring && row == lattice->cells[1] ? -around : rise,
                         layout->plane_stride};
}

/* This needs no such copies, but suits only one column. */
SHARED_FN yee_stencil stencil_at(const yee_lattice *lattice, const yee_layout *layout, yee_span span,
                                 int column, int row)
{
    yee_stencil s = stencil_for(lattice, layout, span, row);
    const int cells = lattice->cells[0];
    s.left = is_ring(lattice, 0) && column == 1 ? cells - 1 : -1;
    s.right = is_ring(lattice, 0) && column == cells ? 1 - cells : 1;
    return s;
}

SHARED_FN bool has_difference(int component, int axis)
{
    return component == EZ || is_staggered(component, axis);
}

/* Here and below, `site` points at the site's Ez. */
KERNEL_FN lane difference_along(yee_stencil s, int component, int axis, const real *site)
{
    if (component != EZ)
        return load(site) - load(site + (axis ? s.below : s.left));
    const real *h = site + (axis ? HX : HY) * s.plane;
    return load(h + (axis ? s.above : s.right)) - load(h);
}

/* Returns a component's change times its epsilon or mu, from the other field's differences along x and y. */
KERNEL_FN lane curl_of(yee_stencil s, int component, lane along_x, lane along_y)
{
    return component == EZ ? s.x * along_x - s.y * along_y : component == HX ? -s.y * along_y : s.x * along_x;
}

KERNEL_FN lane curl(yee_stencil s, int component, const real *site)
{
    return curl_of(s, component, difference_along(s, component, 0, site),
                   difference_along(s, component, 1, site));
}

/* Ahead of a wave, and wherever one dies away, numbers are cut off before they are subnormal. */
KERNEL_FN lane flushed(lane value)
{
    return flush_to_zero(value, splat(SINGLE_PRECISION ? 0x1p-40 : 0x1p-680));
}

KERNEL_FN lane changed(int component, lane value, lane coefficient, lane change)
{
    const lane sum = mul_add(coefficient, change, value);
    return component == EZ ? flushed(sum) : sum;
}

/* The terms of an update beyond the curl. Where a layer's fade is 0, it changes no bit to leave it out. */
enum { WITH_LAYER_X = 1, WITH_LAYER_Y = 2, WITH_LAYERS = 3, WITH_LOSS = 4, WITH_CURRENTS = 8 };

SHARED_FN unsigned terms_in(const yee_plan *plan, int component)
{
    return (plan->layer_plane ? WITH_LAYERS : 0) | (plan->loss_planes[component] ? WITH_LOSS : 0) |
           (component == EZ && plan->currents.planes ? WITH_CURRENTS : 0);
}

typedef struct {
    lane coefficient, loss, current, fades[2], memories[2];
} site_terms;

/* The loss is taken at the middle of the step. A kick may go back in time, and stays bounded. */
KERNEL_FN lane damping_of(yee_stencil s, lane loss)
{
    return 1 / mul_add(loss, splat(FOR_REAL(fabs)(s.x) / 2), splat(1));
}

/* The layers are those of Roden and Gedney, "Convolution PML (CPML): an efficient FDTD implementation of the
 * CFS-PML for arbitrary media". A difference D becomes D + psi, whose memory psi becomes b psi + (b - 1) D.
 */
KERNEL_FN lane stepped(yee_stencil s, int component, const real *site, site_terms *terms, unsigned with)
{
    lane along[2] = {splat(0), splat(0)};
    unrolled_for (int axis = 0; axis < 2; axis++) {
        if (!has_difference(component, axis))
            continue;
        along[axis] = difference_along(s, component, axis, site);
        if (with >> axis & 1U) {
            lane *memory = &terms->memories[axis];
            *memory = flushed(mul_add(terms->fades[axis], *memory + along[axis], *memory));
            along[axis] += *memory;
        }
    }
    lane change = curl_of(s, component, along[0], along[1]);
    if (with & WITH_CURRENTS)
        change = mul_add(splat(s.x), terms->current, change);
    const lane value = load(site + component * s.plane);
    if (!(with & WITH_LOSS))
        return changed(component, value, terms->coefficient, change);
    const lane damping = damping_of(s, terms->loss);
    return flushed(mul_add(terms->coefficient * damping, change, value * (1 - s.x * terms->loss * damping)));
}

/* Returns what Kxy adds to Hx or Hy, as in Werner, Bauer and Cary, "A more accurate, stable, FDTD algorithm
 * for electromagnetics in anisotropic dielectrics". Each of the two nodes beside the site gives Kxy / 2 times
 * the mean change of the other component of B around it. `cross` has a quarter of Kxy at the site's own node
 * and at the one before. */
KERNEL_FN lane cross_change(yee_stencil s, int component, const real *site, const lane cross[2])
{
    const real *before = site + (component == HX ? s.below : s.left);
    const ptrdiff_t high = component == HX ? s.right : s.above, low = component == HX ? s.left : s.below;
    return (component == HX ? s.x : -s.y) * mul_add(cross[0], load(site + high) - load(site + low),
                                                    cross[1] * (load(before + high) - load(before + low)));
}

/* ---- The same for sites whose terms lie in the buffers ---- */

/* One member's row in a step, or in the kick if `step` is 0. The pointers are to column 0. */
typedef struct {
    const yee_memory *memory;
    const real *coefficients, *currents, *drive;
    int row, step;
} yee_row;

KERNEL_FN yee_row row_in(const yee_memory *memory, int member, int row, int step)
{
    const yee_plan *plan = &memory->plan;
    return (yee_row){
        memory,
        (const real *)buffer_of(memory, BUFFER_COEFFICIENTS, member) +
            site_offset(&plan->coefficients, 0, 0, row),
        (const real *)buffer_of(memory, BUFFER_CURRENTS, member) + site_offset(&plan->currents, 0, 0, row),
        (const real *)buffer_of(memory, BUFFER_DRIVE, member) + (ptrdiff_t)step * plan->channel_count,
        row,
        step};
}

KERNEL_FN lane coefficient_in(const yee_row *line, int plane, int column)
{
    return load(line->coefficients + plane * line->memory->plan.coefficients.plane_stride + column);
}

/* A kick leaves the layers' memory as it is. */
KERNEL_FN lane fade_in(const yee_row *line, int component, int axis, int column)
{
    const real *fades = (const real *)line->memory->buffers[BUFFER_FADES] +
                        (ptrdiff_t)(2 * axis + (component != EZ)) * line->memory->plan.axis_stride;
    return !line->step ? splat(0) : axis ? splat(fades[line->row]) : load(fades + column);
}

KERNEL_FN lane current_in(const yee_row *line, int column)
{
    const yee_layout *layout = &line->memory->plan.currents;
    lane sum = splat(0);
    rolled_for (int n = 0; n < layout->planes; n++)
        sum = mul_add(load(line->currents + n * layout->plane_stride + column), splat(line->drive[n]), sum);
    return sum;
}

SHARED_FN int memory_plane(const yee_plan *plan, int component, int axis)
{
    return plan->layer_plane + 2 * (component != EZ) + axis;
}

KERNEL_FN void step_site(const yee_row *line, yee_stencil s, int component, real *site, int column,
                         unsigned with)
{
    const yee_plan *plan = &line->memory->plan;
    site_terms terms = {coefficient_in(line, component, column),
                        with & WITH_LOSS ? coefficient_in(line, plan->loss_planes[component], column)
                                         : splat(0),
                        with & WITH_CURRENTS ? current_in(line, column) : splat(0),
                        {splat(0), splat(0)},
                        {splat(0), splat(0)}};
    unrolled_for (int axis = 0; axis < 2; axis++)
        if (has_difference(component, axis) && with >> axis & 1U) {
            terms.fades[axis] = fade_in(line, component, axis, column);
            terms.memories[axis] = load(site + memory_plane(plan, component, axis) * s.plane);
        }
    store(site + component * s.plane, stepped(s, component, site, &terms, with));
    unrolled_for (int axis = 0; axis < 2; axis++)
        if (has_difference(component, axis) && with >> axis & 1U)
            store(site + memory_plane(plan, component, axis) * s.plane, terms.memories[axis]);
}

/* `around` is the stencil of the coefficients. */
KERNEL_FN void cross_site(const yee_row *line, yee_stencil s, yee_stencil around, int component, real *site,
                          int column)
{
    const yee_plan *plan = &line->memory->plan;
    const real *own = line->coefficients + plan->cross_plane * around.plane + column;
    const lane cross[2] = {load(own), load(own + (component == HX ? around.below : around.left))},
               change = cross_change(s, component, site, cross);
    real *field = site + component * s.plane, *part = field + (plan->cross_part_plane - HX) * s.plane;
    store(field, load(field) + change);
    if (plan->cross_part_plane)
        store(part, load(part) + change);
}

/* Returns a marked site's value, once its sources have been added or its side has given it. */
CALLED_FN real driven_value(const yee_memory *memory, int member, int step, const marked_site *mark,
                            real span, real value)
{
    const yee_plan *plan = &memory->plan;
    const yee_row line = row_in(memory, member, mark->row, step);
    if (mark->channel >= 0)
        return line.drive[mark->channel];
    real sum = 0;
    for (int n = mark->first_term; n < mark->first_term + mark->terms; n++)
        sum += (real)plan->terms[n].weight * line.drive[plan->terms[n].channel];
    const real *own = line.coefficients + mark->column;
    const ptrdiff_t plane = plan->coefficients.plane_stride;
    const int lossy = plan->loss_planes[mark->component];
    const real damping =
        lossy ? lane_element(damping_of((yee_stencil){span, 0, 0, 0, 0, 0, 0}, splat(own[lossy * plane])), 0)
              : 1;
    return value + own[mark->component * plane] * damping * span * sum;
}

SHARED_FN bool is_driven(const marked_site *mark) { return mark->channel >= 0 || mark->terms; }

KERNEL_FN real *record_of(const yee_memory *memory, int member, int mode, int step, const marked_site *mark)
{
    return (real *)buffer_of(memory, BUFFER_RECORD, member) + record_offset(&memory->plan, mode, step) +
           mark->record;
}

/* Drives a marked site, unless only the record is wanted, and records it. */
KERNEL_FN void serve_mark(const yee_memory *memory, int member, int step, const marked_site *mark, real span)
{
    const yee_layout *layout = &memory->plan.fields;
    real *at = (real *)buffer_of(memory, BUFFER_FIELDS, member) +
               site_offset(layout, mark->component, mark->column, mark->row);
    if (span != 0 && is_driven(mark))
        *at = driven_value(memory, member, step, mark, span, *at);
    for (int mode = 0; mark->record >= 0 && mode < layout->modes; mode++)
        *record_of(memory, member, mode, step, mark) = at[mode * layout->mode_stride];
}
