/* Yee's scheme over the lanes of a row. Needs: VARIANT, INSTRUCTION_SET, and the macros of lane.h. Defines:
 * the yee_kernels of that variant. */
#include "kernels/cpu/yee_kernels.h"
#include "kernels/math/yee/bands.h"
#include "kernels/math/yee/diagnostics.h"
#include "kernels/math/yee/transforms.h"
#include "kernels/models.h"

/* Several steps are taken in one pass over memory. A front sweeps the rows, and each step lags behind the one
 * before, so that a row stays in the cache until it has taken them all. */
enum { FRONT_BYTES = 400000, LEAST_DEPTH = 4, ROWS_AT_ONCE = 4, SHORTEST_UNIFORM = 8 };

KERNEL_FN real *row_of(const yee_state *state, row_job job)
{
    return (real *)buffer_of(&state->memory, job.buffer, job.member) +
           site_offset(&state->memory.plan.fields, EZ, 0, job.row);
}

KERNEL_FN yee_stencil stencil_of(const yee_state *state, row_job job)
{
    return stencil_for(&state->memory.plan.lattice, &state->memory.plan.fields, job.span, job.row);
}

/* Each set of terms has a loop of its own. */
#define LOOP_WITH(terms)                                                                                     \
    case terms:                                                                                              \
        for (int column = first; column < end && !((terms) & ~possible); column += LANES)                    \
            step_site(&line, s, component, mode + column, column, terms);                                    \
        break;
#define LOOPS_FROM(terms)                                                                                    \
    LOOP_WITH(terms) LOOP_WITH((terms) + 1) LOOP_WITH((terms) + 2) LOOP_WITH((terms) + 3)

KERNEL_FN void step_columns(const yee_state *state, row_job job, int component, int first, int end,
                            unsigned with)
{
    const unsigned possible = WITH_LOSS | (component == EZ   ? WITH_LAYERS | WITH_CURRENTS
                                           : component == HX ? WITH_LAYER_Y
                                                             : WITH_LAYER_X);
    const yee_row line = row_in(&state->memory, job.member, job.row, job.step);
    const yee_stencil s = stencil_of(state, job);
    real *row = row_of(state, job);
    for (real *mode = row; mode < row + s.plane; mode += state->memory.plan.fields.mode_stride)
        switch (with) {
            LOOPS_FROM(0)
            LOOPS_FROM(WITH_LOSS)
            LOOPS_FROM(WITH_CURRENTS)
            LOOPS_FROM(WITH_LOSS + WITH_CURRENTS)
        default:
            break;
        }
}

/* Returns the terms that Ez has in a row of a member, besides the layers'. */
KERNEL_FN unsigned *terms_of_row(const yee_state *state, int member, int row)
{
    return state->row_terms + (ptrdiff_t)member * state->memory.plan.fields.rows + row;
}

/* Steps the columns that are not `done`, each with the terms that it needs. */
KERNEL_FN void step_rest(const yee_state *state, row_job job, int component, column_range done)
{
    const yee_plan *plan = &state->memory.plan;
    const yee_lattice *lattice = &plan->lattice;
    const bool inside = job.row >= lattice->margins[2] && job.row <= lattice->margins[2] + lattice->cells[1];
    const unsigned with = terms_in(plan, component) &
                          (component == EZ ? WITH_LAYERS | *terms_of_row(state, job.member, job.row) : ~0U) &
                          ~(inside || component == HY ? WITH_LAYER_Y : 0U) &
                          ~(component == HX ? WITH_LAYER_X : 0U);
    const column_range between =
        with & WITH_LAYER_X ? state->between_layers : (column_range){0, plan->fields.columns};
    const int cuts[] = {0,
                        between.first,
                        done.first < done.end ? done.first : between.end,
                        done.first < done.end ? done.end : between.end,
                        between.end,
                        plan->fields.columns};
    rolled_for (int n = 0; n < 5; n++)
        if (n != 2 && cuts[n] < cuts[n + 1])
            step_columns(state, job, component, cuts[n], cuts[n + 1], n % 2 ? with & ~WITH_LAYER_X : with);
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
            step_lines(s, plan, component, site, factors, modes + first, size, LINES_TOGETHER);
            line = next;
        } else {
            step_lines(s, plan, component, site, factors, modes + first, size, 1);
            line++;
        }
    }
}

CALLED_FN void step_groups(const yee_state *state, row_job job, int component)
{
    const band_plan *bands = &state->memory.plan.bands;
    const int *starts = bands->starts + (ptrdiff_t)job.row * YEE_COMPONENTS + component;
    for (int n = starts[0]; n < starts[1]; n++)
        step_group(stencil_of(state, job), &state->memory.plan, component,
                   row_of(state, job) + bands->list[n].column,
                   (const real *)bands->factors + n * factors_per_group(bands), bands->list[n].variable);
}

KERNEL_FN int *list_of(const yee_state *state, int member, int row, int which)
{
    return state->lists +
           (((ptrdiff_t)member * state->memory.plan.fields.rows + row) * LISTS + which) * state->list_length;
}

KERNEL_FN void cross_lanes(const yee_state *state, row_job job, int component)
{
    const yee_plan *plan = &state->memory.plan;
    const int *list = list_of(state, job.member, job.row, component);
    const yee_row line = row_in(&state->memory, job.member, job.row, job.step);
    const yee_stencil s = stencil_of(state, job),
                      around = stencil_for(&plan->lattice, &plan->coefficients, job.span, job.row);
    real *row = row_of(state, job);
    for (real *mode = row; mode < row + s.plane; mode += plan->fields.mode_stride)
        for (int n = list[0]; n > 0; n--)
            cross_site(&line, s, around, component, mode + list[n], list[n]);
}

KERNEL_FN void copy_image(const yee_state *state, row_job job, int component)
{
    const yee_layout *layout = &state->memory.plan.fields;
    const int cells = state->memory.plan.lattice.cells[0];
    real *line = row_of(state, job) + component * layout->plane_stride;
    for (int mode = 0; mode < layout->modes; mode++, line += layout->mode_stride) {
        line[0] = line[cells];
        line[cells + 1] = line[1];
    }
}

/* Completes a component's step in a row, of which some columns have had their curl. */
KERNEL_FN void finish_line(const yee_state *state, row_job job, int component, column_range done)
{
    const yee_plan *plan = &state->memory.plan;
    if (done.first > 0 || done.end < plan->fields.columns)
        step_rest(state, job, component, done);
    if (component != EZ && plan->cross_plane)
        cross_lanes(state, job, component);
    if (plan->bands.groups)
        step_groups(state, job, component);
    const int *starts = plan->mark_starts + (ptrdiff_t)job.row * YEE_COMPONENTS + component;
    for (int n = starts[0]; n < starts[1] && job.buffer == BUFFER_FIELDS; n++)
        serve_mark(&state->memory, job.member, job.step, &plan->marks[n], (real)job.span.x);
    if (component != HX && has_period(&plan->lattice, 0))
        copy_image(state, job, component);
}

#define FINISHER(name, component)                                                                            \
    CALLED_FN void name(const yee_state *state, const row_job *job, column_range done)                       \
    {                                                                                                        \
        finish_line(state, *job, component, done);                                                           \
    }
FINISHER(finish_ez, EZ)
FINISHER(finish_hx, HX)
FINISHER(finish_hy, HY)

static const column_range no_columns = {0, 0};

static void step_row(const yee_state *state, row_job job, bool electric)
{
    if (electric) {
        finish_ez(state, &job, no_columns);
    } else {
        finish_hx(state, &job, no_columns);
        finish_hy(state, &job, no_columns);
    }
}

/* The lines of a row's Ez and Hx, and of the Hy below it, with those of their coefficients. */
typedef struct {
    real *ez, *hx, *hy_below;
    const real *hy, *hx_above, *ez_below, *of[YEE_COMPONENTS];
} front_lines;

KERNEL_FN lane ez_at(yee_stencil s, const front_lines *at, ptrdiff_t n, lane hx, lane coefficient)
{
    return changed(EZ, load(at->ez + n), coefficient,
                   curl_of(s, EZ, load(at->hy + n + 1) - load(at->hy + n), load(at->hx_above + n) - hx));
}

KERNEL_FN void finish_lane(yee_stencil s, const front_lines *at, ptrdiff_t n, lane ez, lane old_hx,
                           lane of_hx, lane of_hy)
{
    const lane below = load(at->ez_below + n), along_x = below - load(at->ez_below + n - 1),
               hx = changed(HX, old_hx, of_hx, curl_of(s, HX, along_x, ez - below)),
               hy = changed(HY, load(at->hy_below + n), of_hy, curl_of(s, HY, along_x, along_x));
    store(at->ez + n, ez);
    store(at->hx + n, hx);
    store(at->hy_below + n, hy);
}

/* Takes the curls of all three lines in one loop. That is bound by its loads, so a `uniform` stretch loads
 * its coefficients once. Each lane's new Ez and old Hx are found a turn early, since the processor cannot
 * look past so long a chain of operations by itself. */
KERNEL_FN void step_stretch(yee_stencil s, const front_lines *at, ptrdiff_t first, ptrdiff_t end,
                            bool uniform, lane *ez, lane *hx)
{
    lane of[YEE_COMPONENTS];
    unrolled_for (int k = 0; k < YEE_COMPONENTS; k++)
        of[k] = load(at->of[k] + first);
#pragma GCC unroll 2
    for (ptrdiff_t n = first; n < end; n += LANES) {
        const lane next_hx = load(at->hx + n + LANES),
                   next_ez =
                       ez_at(s, at, n + LANES, next_hx, uniform ? of[EZ] : load(at->of[EZ] + n + LANES));
        finish_lane(s, at, n, *ez, *hx, uniform ? of[HX] : load(at->of[HX] + n),
                    uniform ? of[HY] : load(at->of[HY] + n));
        *ez = next_ez;
        *hx = next_hx;
    }
}

KERNEL_FN front_lines lines_at(const yee_state *state, row_job job, int row_below)
{
    const yee_stencil s = stencil_of(state, job);
    const ptrdiff_t plane = state->memory.plan.coefficients.plane_stride;
    real *ez = row_of(state, job), *hx = ez + HX * s.plane, *hy = ez + HY * s.plane;
    const real *of = row_in(&state->memory, job.member, job.row, 0).coefficients;
    return (front_lines){
        ez,
        hx,
        hy + s.below,
        hy,
        hx + s.above,
        ez + s.below,
        {of, of + HX * plane, row_in(&state->memory, job.member, row_below, 0).coefficients + HY * plane}};
}

KERNEL_FN void step_together(const yee_state *state, row_job job, int row_below, column_range columns)
{
    const yee_stencil s = stencil_of(state, job);
    const front_lines lines = lines_at(state, job, row_below);
    const int *list = list_of(state, job.member, job.row, LIST_UNIFORM);
    int done = columns.first;
    lane hx = load(lines.hx + done), ez = ez_at(s, &lines, done, hx, load(lines.of[EZ] + done));
    for (int n = 1; n < list[0]; n += 2) {
        step_stretch(s, &lines, done, list[n], false, &ez, &hx);
        step_stretch(s, &lines, list[n], done = list[n + 1] - LANES, true, &ez, &hx);
    }
    step_stretch(s, &lines, done, columns.end, false, &ez, &hx);
}

/* A step's front takes Ez and Hx in a row, and Hy in the row below. On a ring of rows it takes the first H
 * last, once Ez has come round, and so each step must begin two rows after the one before. */
KERNEL_FN void move_front(const yee_state *state, row_job job, int start, int position)
{
    const yee_lattice *lattice = &state->memory.plan.lattice;
    const int ring = is_ring(lattice, 1), rows = ring ? lattice->cells[1] : lattice->rows - 1;
    row_job below = job;
    job.row = ring ? 1 + (start + position) % rows : position;
    below.row = ring && job.row == 1 ? rows : job.row - 1;
    const bool has_ez = position < rows;
    const bool has_hx = position >= ring && position < rows + ring;
    const bool has_hy = position > ring && position <= rows + ring;
    const column_range done =
        has_ez && has_hy && !*terms_of_row(state, job.member, job.row) ? state->plain[job.row] : no_columns;
    if (done.first < done.end)
        step_together(state, job, below.row, done);
    if (done.first < done.end && state->simple[job.row]) {
        if (state->memory.plan.cross_plane) {
            cross_lanes(state, job, HX);
            cross_lanes(state, below, HY);
        }
        return;
    }
    if (has_ez)
        finish_ez(state, &job, done);
    if (has_hx)
        finish_hx(state, &job, done);
    if (has_hy)
        finish_hy(state, &below, done);
}

static void march_member(const yee_state *state, const yee_march *march, int member)
{
    const yee_plan *plan = &state->memory.plan;
    const int lag = is_ring(&plan->lattice, 1) ? 4 : 2, positions = plan->fields.rows;
    const ptrdiff_t fitting =
        (FRONT_BYTES / ((plan->fields.row_stride + plan->coefficients.row_stride) * (ptrdiff_t)sizeof(real)) -
         ROWS_AT_ONCE) /
        lag;
    const int depth = fitting < LEAST_DEPTH ? LEAST_DEPTH : (int)fitting;
    for (int done = 0; done < march->steps; done += depth) {
        const int steps = depth < march->steps - done ? depth : march->steps - done;
        for (int front = 0; front < positions + lag * (steps - 1); front += ROWS_AT_ONCE)
            for (int n = front < positions ? 0 : (front - positions) / lag;
                 n < steps && n * lag < front + ROWS_AT_ONCE; n++)
                for (int position = front - n * lag; position < front - n * lag + ROWS_AT_ONCE; position++)
                    if (position >= 0 && position < positions)
                        move_front(state, (row_job){BUFFER_FIELDS, member, 0, done + n + 1, march->step},
                                   2 * n, position);
    }
}

static void record_start(const yee_state *state, int member)
{
    for (int n = 0; n < state->memory.plan.mark_count; n++)
        serve_mark(&state->memory, member, 0, &state->memory.plan.marks[n], 0);
}

static void copy_images(const yee_state *state, int member, int row)
{
    const row_job job = {.buffer = BUFFER_FIELDS, .member = member, .row = row};
    copy_image(state, job, EZ);
    copy_image(state, job, HY);
}

static void list_crossed(const yee_state *state, int member, int row)
{
    const yee_plan *plan = &state->memory.plan;
    const yee_stencil around = stencil_for(&plan->lattice, &plan->coefficients, (yee_span){0, 0}, row);
    const real *cross =
        row_in(&state->memory, member, row, 0).coefficients + plan->cross_plane * around.plane;
    for (int component = HX; component <= HY; component++) {
        int *list = list_of(state, member, row, component), count = 0;
        const ptrdiff_t before = component == HX ? around.below : around.left;
        for (int column = 0; row > 0 && column < plan->fields.columns; column += LANES) {
            list[count + 1] = column;
            count += any_of(lane_less(splat(0), lane_abs(load(cross + column)) +
                                                    lane_abs(load(cross + column + before))));
        }
        list[0] = count;
    }
}

/* Tells whether a lane has the same coefficients as another. */
KERNEL_FN bool is_alike(const front_lines *lines, int column, int other)
{
    lane difference = splat(0);
    unrolled_for (int k = 0; k < YEE_COMPONENTS; k++)
        difference += lane_abs(load(lines->of[k] + column) - load(lines->of[k] + other));
    return !any_of(lane_less(splat(0), difference));
}

static void list_uniform(const yee_state *state, int member, int row)
{
    const yee_lattice *lattice = &state->memory.plan.lattice;
    const column_range plain = state->plain[row];
    const front_lines lines =
        lines_at(state, (row_job){.buffer = BUFFER_FIELDS, .member = member, .row = row},
                 is_ring(lattice, 1) && row == 1 ? lattice->cells[1] : row - 1);
    int *list = list_of(state, member, row, LIST_UNIFORM), count = 0;
    for (int first = plain.first, end; first < plain.end; first = end) {
        for (end = first + LANES; end < plain.end && is_alike(&lines, end, first);)
            end += LANES;
        if (end - first >= SHORTEST_UNIFORM * LANES) {
            list[++count] = first;
            list[++count] = end;
        }
    }
    list[0] = count;
}

KERNEL_FN bool has_any(const real *line, int columns)
{
    lane sum = splat(0);
    for (int column = 0; column < columns; column += LANES)
        sum += lane_abs(load(line + column));
    return any_of(lane_less(splat(0), sum));
}

/* A loss or a current of 0 changes no bit of Ez, so a row without them can leave them out. */
static unsigned find_terms(const yee_state *state, int member, int row)
{
    const yee_plan *plan = &state->memory.plan;
    const yee_row line = row_in(&state->memory, member, row, 0);
    bool currents = plan->currents_move;
    for (int n = 0; n < plan->currents.planes; n++)
        currents |= has_any(line.currents + n * plan->currents.plane_stride, plan->fields.columns);
    const bool lossy = plan->loss_planes[EZ] &&
                       has_any(line.coefficients + plan->loss_planes[EZ] * plan->coefficients.plane_stride,
                               plan->fields.columns);
    return (lossy ? WITH_LOSS : 0) | (currents ? WITH_CURRENTS : 0);
}

static void list_lanes(const yee_state *state, int member, int row)
{
    *terms_of_row(state, member, row) = find_terms(state, member, row);
    list_uniform(state, member, row);
    if (state->memory.plan.cross_plane)
        list_crossed(state, member, row);
}

static void diagnose_rows(const yee_state *state, yee_span span, int part)
{
    for (int column = 0; column < state->memory.plan.fields.columns; column += LANES)
        diagnose_part(&state->memory, span, part, column);
}

static void finish_diagnostics(const yee_state *state)
{
    for (int column = 0; column < state->memory.plan.fields.columns; column++)
        diagnose_column(&state->memory, column);
}

static bool transform(const yee_memory *memory, const yee_task *task, int member, int row)
{
    for (int column = 0; column < task->columns; column += LANES)
        add_to_transforms(memory, task, member, row, column);
    return true;
}

row_task JOINED(yee_lane_task, INSTRUCTION_SET);

const yee_kernels JOINED(yee, VARIANT) = {.lanes = LANES,
                                          .march_member = march_member,
                                          .step_row = step_row,
                                          .record_start = record_start,
                                          .copy_images = copy_images,
                                          .list_lanes = list_lanes,
                                          .diagnose_part = diagnose_rows,
                                          .finish_diagnostics = finish_diagnostics,
                                          .transform = transform,
                                          .lane_task = JOINED(yee_lane_task, INSTRUCTION_SET)};
