/* Yee's scheme with a thread for each site, a half step at a time. Needs: SINGLE_PRECISION. Defines: the
 * launchers of that precision. */
#include "kernels/cuda/yee_tiles.cuh"
#include "kernels/math/yee/bands.h"
#include "kernels/math/yee/diagnostics.h"
#include "kernels/math/yee/transforms.h"
#include "kernels/models.h"

namespace
{
struct pass_arguments {
    yee_memory memory;
    yee_pass pass;
    real x, y; /* the span, since many GPUs are slow even to convert a double */
    size_t items;
};
} // namespace

static pass_arguments arguments_for(const yee_memory *memory, yee_pass pass)
{
    return {*memory, pass, (real)pass.span.x, (real)pass.span.y, 0};
}

KERNEL_FN yee_stencil stencil_in(const pass_arguments &a, const yee_layout *layout, int column, int row)
{
    yee_stencil s = stencil_at(&a.memory.plan.lattice, layout, {0, 0}, column, row);
    s.x = a.x;
    s.y = a.y;
    return s;
}

KERNEL_FN real *site_in(const pass_arguments &a, int column, int row)
{
    return (real *)buffer_of(&a.memory, a.pass.buffer, (int)blockIdx.y) +
           site_offset(&a.memory.plan.fields, EZ, column, row);
}

/* An item is a site. */
template <bool electric> static __global__ void step_kernel(const __grid_constant__ pass_arguments a)
{
    const yee_plan *plan = &a.memory.plan;
    const yee_lattice *lattice = &plan->lattice;
    const int column = (int)(yee_item() % plan->fields.columns),
              row = (int)(yee_item() / plan->fields.columns);
    if (yee_item() >= a.items || !has_row(plan, a.pass.piece, row, electric) ||
        !role_along(lattice, 0, false, column).held)
        return;
    const yee_stencil s = stencil_in(a, &plan->fields, column, row);
    const yee_row line = row_in(&a.memory, (int)blockIdx.y, row, a.pass.step);
    real *site = site_in(a, column, row);
    for (int mode = 0; mode < plan->fields.modes; mode++, site += plan->fields.mode_stride)
        unrolled_for (int k = electric ? EZ : HX; k <= (electric ? EZ : HY); k++) {
            step_site(&line, s, k, site, column, terms_in(plan, k));
            if (!electric && plan->cross_plane && row > 0)
                cross_site(&line, s, stencil_in(a, &plan->coefficients, column, row), k, site, column);
        }
}

/* An item is a site of a group, for one line of modes. Groups of different variables overlap, but each site
 * is in one band at most, and only that band's group writes to it. */
template <bool electric> static __global__ void band_kernel(const __grid_constant__ pass_arguments a)
{
    const yee_plan *plan = &a.memory.plan;
    const band_plan *bands = &plan->bands;
    if (yee_item() >= a.items)
        return;
    const size_t task = yee_item() / WARP_THREADS, n = task / bands->lines;
    const int along = (int)(yee_item() % WARP_THREADS), line = (int)(task % bands->lines);
    const band_group group = bands->list[n];
    const real *factors = (const real *)bands->factors + n * factors_per_group(bands) + along;
    if ((group.component == EZ) != electric || !has_row(plan, a.pass.piece, group.row, electric) ||
        (factors[0] == 0 &&
         factors[bands->inverse && bands->direct ? bands->entries * WARP_THREADS : 0] == 0))
        return;
    const int *starts = bands->line_starts + (ptrdiff_t)group.variable * (bands->lines + 1) + line,
              column = group.column + along;
    step_lines(stencil_in(a, &plan->fields, column, group.row), plan, electric ? (int)EZ : group.component,
               site_in(a, column, group.row), factors,
               bands->line_modes + (ptrdiff_t)group.variable * plan->fields.modes + starts[0],
               starts[1] - starts[0], 1);
}

/* An item is a mark. With no span, every mark is recorded and none is driven. */
template <bool electric> static __global__ void mark_kernel(const __grid_constant__ pass_arguments a)
{
    if (yee_item() >= a.items)
        return;
    const marked_site *mark = &a.memory.plan.marks[yee_item()];
    if (a.x == 0 ||
        ((mark->component == EZ) == electric && has_row(&a.memory.plan, a.pass.piece, mark->row, electric)))
        serve_mark(&a.memory, (int)blockIdx.y, a.pass.step, mark, a.x);
}

/* An item is a column of a part. */
static __global__ void diagnostics_kernel(const __grid_constant__ pass_arguments a)
{
    const int columns = a.memory.plan.fields.columns;
    if (yee_item() < a.items)
        diagnose_part(&a.memory, a.pass.span, (int)(yee_item() / columns), (int)(yee_item() % columns));
}

static __global__ void column_kernel(const __grid_constant__ pass_arguments a)
{
    if (yee_item() < a.items)
        diagnose_column(&a.memory, (int)yee_item());
}

static __global__ void transform_kernel(const __grid_constant__ task_arguments a)
{
    if (yee_item() < a.items)
        add_to_transforms(&a.memory, &a.task, (int)blockIdx.y, (int)(yee_item() / a.task.columns),
                          (int)(yee_item() % a.task.columns));
}

static cudaError_t launch_step(const yee_memory *memory, cudaStream_t stream, yee_pass pass, bool electric)
{
    const yee_plan *plan = &memory->plan;
    const struct {
        void (*kernel)(pass_arguments);
        size_t items;
    } launches[] = {
        {electric ? step_kernel<true> : step_kernel<false>, (size_t)plan->fields.columns * plan->fields.rows},
        {electric ? band_kernel<true> : band_kernel<false>,
         (size_t)plan->bands.groups * plan->bands.lines * WARP_THREADS},
        {electric ? mark_kernel<true> : mark_kernel<false>,
         pass.buffer == BUFFER_FIELDS && (pass.step || plan->wave_side >= 0) ? (size_t)plan->mark_count : 0}};
    cudaError_t result = cudaSuccess;
    for (const auto &[kernel, items] : launches)
        if (result == cudaSuccess)
            result = launch_items(kernel, stream, arguments_for(memory, pass), items, pass.members);
    return result;
}

static cudaError_t launch_record(const yee_memory *memory, cudaStream_t stream, int members)
{
    return launch_items(mark_kernel<true>, stream,
                        arguments_for(memory, {BUFFER_FIELDS, members, 0, {0, 0}, PIECE_WHOLE}),
                        memory->plan.records ? (size_t)memory->plan.mark_count : 0, members);
}

static cudaError_t launch_diagnostics(const yee_memory *memory, cudaStream_t stream, yee_span span)
{
    const pass_arguments arguments = arguments_for(memory, {BUFFER_FIELDS, 1, 0, span, PIECE_WHOLE});
    const size_t columns = memory->plan.fields.columns;
    const cudaError_t result =
        launch_items(diagnostics_kernel, stream, arguments, columns * diagnostics_parts(&memory->plan), 1);
    return result != cudaSuccess ? result : launch_items(column_kernel, stream, arguments, columns, 1);
}

static cudaError_t launch_transform(const yee_memory *memory, cudaStream_t stream, const yee_task *task)
{
    return launch_items(transform_kernel, stream, task_arguments{*memory, *task, 0},
                        (size_t)task->rows * task->columns, task->members);
}

yee_launchers JOINED(yee, VARIANT)()
{
    return {.step = launch_step,
            .record_start = launch_record,
            .plan_tiles = plan_tiles,
            .step_tiles = launch_tiles,
            .diagnose = launch_diagnostics,
            .transform = launch_transform};
}
