/* Yee's scheme over the lanes of a row. Needs: VARIANT, and the macros of lane.h. Defines: the yee_kernels of
 * that variant. */
#include "kernels/math/yee.h"

#include "kernels/cpu/yee_kernels.h"
#include "kernels/models.h"

/* Several steps are taken in one pass over memory. A tile is a strip of lanes that shifts one lane to the
 * left with each step, and is swept by a front in which each step lags one row behind the one before. So its
 * rows stay in the second-level cache until they have taken all the steps. */
enum { TILE_BYTES = 300000, STRIP_LANES = 40 };

/* The numbers first <= n < end along the lines of a row. */
typedef struct {
    int slab, row;
    ptrdiff_t first, end;
} segment;

static segment whole_row(const yee_layout *layout, int slab, int row)
{
    return (segment){slab, row, 0, ((ptrdiff_t)layout->columns * layout->width + LANES - 1) / LANES * LANES};
}

KERNEL_FN bool holds(const yee_layout *layout, segment part, const yee_site *site)
{
    const ptrdiff_t at = (ptrdiff_t)site->column * layout->width;
    return part.first <= at && at < part.end;
}

KERNEL_FN void step_group(yee_stencil s, const yee_plan *plan, int component, real *site, const real *factors,
                          ptrdiff_t variable)
{
    const band_plan *bands = &plan->bands;
    const int *starts = bands->line_starts + variable * (bands->lines + 1),
              *modes = bands->line_modes + variable * plan->fields.modes;
    for (int line = 0; line < bands->lines;) {
        const int first = starts[line], size = starts[line + 1] - first, next = line + LINES_TOGETHER;
        if (next <= bands->lines && starts[next] - first == LINES_TOGETHER * size) {
            step_lines(s, bands, component, site, factors, modes + first, size, LINES_TOGETHER);
            line = next;
        } else {
            step_lines(s, bands, component, site, factors, modes + first, size, 1);
            line++;
        }
    }
}

CALLED_FN void step_groups(const yee_plan *plan, yee_stencil s, real *row, bool electric, segment part)
{
    const site_list *groups = &plan->lists[SITES_BANDED];
    for (int n = groups->row_starts[part.row]; n < groups->row_starts[part.row + 1]; n++) {
        const yee_site *group = &groups->sites[n];
        if ((group->component == EZ) == electric && holds(&plan->fields, part, group))
            step_group(s, plan, group->component, row + group->column,
                       (const real *)plan->bands.factors + n * factors_per_group(&plan->bands), group->link);
    }
}

KERNEL_FN ptrdiff_t row_offset(const yee_layout *layout, segment part)
{
    return part.slab * layout->slab_stride + (part.row + 1) * layout->row_stride;
}

KERNEL_FN void step_segment(const yee_state *state, real *fields, yee_stencil s, bool electric, segment part)
{
    const yee_plan *plan = &state->plan;
    real *row = fields + row_offset(&plan->fields, part);
    const real *of_ez = (const real *)state->coefficients + row_offset(&plan->coefficients, part),
               *of_hx = of_ez + HX * s.mode_stride, *of_hy = of_ez + HY * s.mode_stride;
    for (real *line = row; line < row + s.component_stride; line += s.mode_stride)
        for (ptrdiff_t n = part.first; n < part.end; n += LANES)
            if (electric) {
                step_site(s, EZ, line + n, of_ez + n);
            } else {
                step_site(s, HX, line + n, of_hx + n);
                step_site(s, HY, line + n, of_hy + n);
            }
    if (plan->lists[SITES_BANDED].count)
        step_groups(plan, s, row, electric, part);
}

KERNEL_FN void serve_segment(const yee_state *state, int list, int step, segment part)
{
    const yee_plan *plan = &state->plan;
    const site_list *sites = &plan->lists[list];
    const int width = plan->fields.width;
    for (int n = sites->row_starts[part.row]; n < sites->row_starts[part.row + 1]; n++) {
        if (!holds(&plan->fields, part, &sites->sites[n]))
            continue;
        double *buffer = buffer_after(plan, state->buffers, list, step);
        for (int member = part.slab * width; member < (part.slab + 1) * width; member++)
            serve_site(plan, list, &sites->sites[n], member, state->fields, buffer);
    }
}

static void step_row(const yee_state *state, void *fields, yee_span span, bool electric, int slab, int row)
{
    const yee_layout *layout = &state->plan.fields;
    if (electric)
        step_segment(state, fields, stencil_for(layout, span), true, whole_row(layout, slab, row));
    else
        step_segment(state, fields, stencil_for(layout, span), false, whole_row(layout, slab, row));
}

static void serve_row(const yee_state *state, int list, int step, int slab, int row)
{
    serve_segment(state, list, step, whole_row(&state->plan.fields, slab, row));
}

/* Prefetches part of a row that the front will soon reach, which the processor could not guess. */
KERNEL_FN void prefetch_segment(const yee_state *state, segment part)
{
    const yee_plan *plan = &state->plan;
    const ptrdiff_t row = row_offset(&plan->fields, part);
    for (ptrdiff_t n = part.first; n < part.end; n += CACHE_LINE / sizeof(real))
        unrolled_for (int k = 0; k < YEE_COMPONENTS; k++) {
            __builtin_prefetch((const real *)state->fields + row + k * plan->fields.mode_stride + n, 0, 2);
            __builtin_prefetch((const real *)state->coefficients + row + k * plan->fields.mode_stride + n, 0,
                               2);
        }
}

KERNEL_FN bool has_sites(const yee_plan *plan, int list, int row)
{
    return plan->lists[list].row_starts[row] < plan->lists[list].row_starts[row + 1];
}

/* Steps Ez and H in one pass. A lane must be one site of many members, with no site set between the two. */
KERNEL_FN void step_both(const yee_state *state, yee_stencil s, segment part)
{
    real *ez = (real *)state->fields + row_offset(&state->plan.fields, part), *hx = ez + HX * s.mode_stride,
         *hy = ez + HY * s.mode_stride;
    const real *of = (const real *)state->coefficients + row_offset(&state->plan.coefficients, part);
    lane ez_before = load(ez + part.first - LANES), hy_here = load(hy + part.first);
#pragma GCC unroll 2
    for (ptrdiff_t n = part.first; n < part.end; n += LANES) {
        const lane hy_after = load(hy + n + LANES), hx_here = load(hx + n);
        const lane ez_here = changed(EZ, load(ez + n), load(of + n),
                                     curl_of(s, EZ, hy_after - hy_here, load(hx + n + s.along_y) - hx_here));
        const lane along_x = ez_here - ez_before, along_y = ez_here - load(ez + n - s.along_y);
        store(ez + n, ez_here);
        store(hx + n,
              changed(HX, hx_here, load(of + n + HX * s.mode_stride), curl_of(s, HX, along_x, along_y)));
        store(hy + n,
              changed(HY, hy_here, load(of + n + HY * s.mode_stride), curl_of(s, HY, along_x, along_y)));
        ez_before = ez_here;
        hy_here = hy_after;
    }
}

KERNEL_FN void step_and_serve(const yee_state *state, yee_stencil s, int step, segment part)
{
    const yee_plan *plan = &state->plan;
    if (plan->fields.width == LANES && !has_sites(plan, SITES_COPIED, part.row) &&
        !has_sites(plan, SITES_DRIVEN, part.row)) {
        step_both(state, s, part);
    } else {
        step_segment(state, state->fields, s, true, part);
        serve_segment(state, SITES_COPIED, step, part);
        serve_segment(state, SITES_DRIVEN, step, part);
        step_segment(state, state->fields, s, false, part);
    }
    serve_segment(state, SITES_PROBED, step, part);
}

static void march_tile(const yee_state *state, yee_stencil s, int done, int steps, segment strip)
{
    const yee_layout *layout = &state->plan.fields;
    const ptrdiff_t row_end = whole_row(layout, 0, 0).end;
    const ptrdiff_t leftmost =
                        strip.first > (ptrdiff_t)steps * LANES ? strip.first - (ptrdiff_t)steps * LANES : 0,
                    rightmost = strip.end < row_end ? strip.end : row_end,
                    slice = steps > 1 ? ((rightmost - leftmost) / LANES + steps - 1) / steps * LANES : 0;
    for (int front = 0; front < layout->rows + steps - 1; front++)
        for (int n = front < layout->rows ? 0 : front - layout->rows + 1; n < steps && n <= front; n++) {
            const ptrdiff_t first = strip.first - (ptrdiff_t)n * LANES,
                            end = strip.end - (ptrdiff_t)n * LANES;
            const segment part = {strip.slab, front - n, first > 0 ? first : 0,
                                  end < row_end ? end : row_end};
            const ptrdiff_t ahead = leftmost + n * slice;
            if (front + 2 < layout->rows && ahead < rightmost)
                prefetch_segment(state, (segment){strip.slab, front + 2, ahead, ahead + slice});
            step_and_serve(state, s, done + n + 1, part);
        }
}

static void march_slab(const yee_state *state, const yee_march *march, int slab)
{
    const yee_plan *plan = &state->plan;
    const yee_stencil s = stencil_for(&plan->fields, march->step);
    const ptrdiff_t row = whole_row(&plan->fields, 0, 0).end / LANES,
                    room = TILE_BYTES / (ptrdiff_t)(sizeof(lane) * YEE_COMPONENTS * (plan->fields.modes + 1));
    /* A periodic row is a ring, which cannot be cut; and one step gains nothing from it. */
    const bool whole = plan->periodic[0] || march->steps == 1;
    const ptrdiff_t strip = whole ? row : STRIP_LANES;
    const ptrdiff_t fitting = room / strip > 3 ? room / strip - 2 : 1;
    const int depth = fitting < march->steps ? divide_up(march->steps, divide_up(march->steps, (int)fitting))
                                             : march->steps;
    for (int done = 0; done < march->steps; done += depth) {
        const int steps = depth < march->steps - done ? depth : march->steps - done;
        const ptrdiff_t span = row + steps - 1, across = whole ? span : strip;
        for (ptrdiff_t first = 0; first < span; first += across)
            march_tile(state, s, done, steps, (segment){slab, 0, first * LANES, (first + across) * LANES});
    }
}

/* Neighbouring sites mostly lie in the same media, which are then not looked up again. */
static void load_line(const yee_state *state, int first, int count, int component, int row)
{
    const yee_plan *plan = &state->plan;
    const int columns = plan->fields.columns, width = plan->fields.width;
    const yee_initial_site *initial_sites = (const yee_initial_site *)state->buffers[BUFFER_INITIAL] +
                                            ((ptrdiff_t)row * YEE_COMPONENTS + component) * columns;
    real *values = (real *)state->fields + site_offset(&plan->fields, first, component, 0, row),
         *coefficients =
             (real *)state->coefficients + site_offset(&plan->coefficients, first, component, 0, row);
    double low = INFINITY, high = INFINITY;
    lane found = splat(0);
    for (int column = 0; column < columns; column++, values += width, coefficients += width) {
        const double level = initial_sites[column].level;
        if (!(low <= level && level < high)) {
            low = isnan(level) ? (double)INFINITY : -(double)INFINITY;
            high = INFINITY;
            for (int k = 0; k < count; k++) {
                const yee_medium *media =
                    (const yee_medium *)state->buffers[BUFFER_MEDIA] + (ptrdiff_t)(first + k) * plan->media;
                set_element(&found, k, coefficient_at(media, plan->media, component, level));
                for (int n = 0; n < plan->media - 1; n++) {
                    const double end = media[n].end;
                    low = end <= level && end > low ? end : low;
                    high = end > level && end < high ? end : high;
                }
            }
        }
        if (count == LANES) {
            store(values, splat((real)initial_sites[column].value));
            store(coefficients, found);
        }
        for (int k = 0; k < count && count < LANES; k++) {
            values[k] = (real)initial_sites[column].value;
            coefficients[k] = lane_element(found, k);
        }
    }
}

static void load_members(const yee_state *state, int first, int count)
{
    for (int row = 0; row < state->plan.fields.rows; row++)
        for (int component = 0; component < YEE_COMPONENTS; component++)
            load_line(state, first, count, component, row);
}

static void diagnose_rows(const yee_state *state, yee_span span, int part)
{
    const yee_plan *plan = &state->plan;
    for (int column = 0; column < plan->fields.columns; column += LANES)
        diagnose_part(plan, stencil_for(&plan->fields, span), state->fields, state->coefficients, part,
                      column, state->diagnostics_sums);
}

static void finish_diagnostics(const yee_state *state)
{
    for (int column = 0; column < state->plan.fields.columns; column++)
        diagnose_column(&state->plan, state->diagnostics_sums, column, state->buffers[BUFFER_DIAGNOSTICS]);
}

const yee_kernels JOINED(yee, VARIANT) = {.lanes = LANES,
                                          .load = load_members,
                                          .march_slab = march_slab,
                                          .step_row = step_row,
                                          .serve_row = serve_row,
                                          .diagnose_part = diagnose_rows,
                                          .finish_diagnostics = finish_diagnostics};
