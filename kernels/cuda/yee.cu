/* Yee's scheme with a thread for each number. Neighbouring threads take neighbouring members, or with a
 * single member neighbouring sites. Needs: SINGLE_PRECISION. Defines: the launchers of that precision. */
#include "kernels/cuda/yee.cuh"

#include "kernels/math/yee.h"
#include "kernels/models.h"

enum { MAX_GRID_HEIGHT = 65535 };

namespace
{
struct yee_arguments {
    yee_device state;
    yee_stencil stencil;
    real *fields;
    size_t count; /* of the items that threadIdx and blockIdx.x share */
    int first, members, list, step;
    grid_piece piece;
};
} // namespace

KERNEL_FN size_t item() { return (size_t)blockIdx.x * BLOCK_THREADS + threadIdx.x; }

/* An item is one initial site of one member. */
static __global__ void load_kernel(const __grid_constant__ yee_arguments a)
{
    const yee_plan *plan = &a.state.plan;
    if (item() >= a.count)
        return;
    const size_t initial = item() / a.members, line = initial / plan->fields.columns;
    const int member = a.first + (int)(item() % a.members), column = (int)(initial % plan->fields.columns),
              component = (int)(line % YEE_COMPONENTS), row = (int)(line / YEE_COMPONENTS);
    const yee_initial_site given = ((const yee_initial_site *)a.state.buffers[BUFFER_INITIAL])[initial];
    const yee_medium *media =
        (const yee_medium *)a.state.buffers[BUFFER_MEDIA] + (ptrdiff_t)member * plan->media;
    a.fields[site_offset(&plan->fields, member, component, column, row)] = (real)given.value;
    ((real *)a.state.coefficients)[site_offset(&plan->coefficients, member, component, column, row)] =
        coefficient_at(media, plan->media, component, given.level);
}

/* An item is a number along a line; blockIdx.y is the row, and blockIdx.z the slab. */
template <bool electric> static __global__ void step_kernel(const __grid_constant__ yee_arguments a)
{
    const yee_plan *plan = &a.state.plan;
    const yee_stencil s = a.stencil;
    for (int row = (int)blockIdx.y; row < plan->fields.rows && item() < a.count; row += (int)gridDim.y) {
        if (!has_row(a.piece, &plan->fields, row, electric))
            continue;
        real *site = a.fields + blockIdx.z * plan->fields.slab_stride + (row + 1) * s.along_y + item();
        const real *coefficient = (const real *)a.state.coefficients +
                                  blockIdx.z * plan->coefficients.slab_stride +
                                  (row + 1) * plan->coefficients.row_stride + item();
        for (int mode = 0; mode < plan->fields.modes; mode++, site += s.mode_stride)
            unrolled_for (int k = electric ? EZ : HX; k <= (electric ? EZ : HY); k++)
                step_site(s, k, site, coefficient + k * s.mode_stride);
    }
}

/* An item is a site of a group, for one line of modes. Groups of different variables overlap, but each site
 * is in one band at most, and only that band's group writes to it. */
template <bool electric> static __global__ void band_kernel(const __grid_constant__ yee_arguments a)
{
    const yee_plan *plan = &a.state.plan;
    const band_plan *bands = &plan->bands;
    if (item() >= a.count)
        return;
    const size_t task = item() / WARP_THREADS, n = task / bands->lines;
    const int along = (int)(item() % WARP_THREADS), line = (int)(task % bands->lines);
    const yee_site group = plan->lists[SITES_BANDED].sites[n];
    const real *factors = (const real *)bands->factors + n * factors_per_group(bands) + along;
    if ((group.component == EZ) != electric || !has_row(a.piece, &plan->fields, group.row, electric) ||
        (factors[0] == 0 &&
         factors[bands->inverse && bands->direct ? bands->entries * WARP_THREADS : 0] == 0))
        return;
    const int *starts = bands->line_starts + group.link * (bands->lines + 1) + line;
    step_lines(a.stencil, bands, electric ? (int)EZ : group.component,
               a.fields + site_offset(&plan->fields, 0, EZ, group.column + along, group.row), factors,
               bands->line_modes + group.link * plan->fields.modes + starts[0], starts[1] - starts[0], 1);
}

/* An item is a listed site of a member. */
static __global__ void serve_kernel(const __grid_constant__ yee_arguments a)
{
    const yee_plan *plan = &a.state.plan;
    if (item() < a.count)
        serve_site(plan, a.list, &plan->lists[a.list].sites[item() / a.members], (int)(item() % a.members),
                   a.fields, buffer_after(plan, a.state.buffers, a.list, a.step));
}

/* An item is a column of a part. */
static __global__ void diagnostics_kernel(const __grid_constant__ yee_arguments a)
{
    const int columns = a.state.plan.fields.columns;
    if (item() < a.count)
        diagnose_part(&a.state.plan, a.stencil, a.fields, (const real *)a.state.coefficients,
                      (int)(item() / columns), (int)(item() % columns), (real *)a.state.diagnostics_sums);
}

static __global__ void column_kernel(const __grid_constant__ yee_arguments a)
{
    if (item() < a.count)
        diagnose_column(&a.state.plan, (const real *)a.state.diagnostics_sums, (int)item(),
                        (double *)a.state.buffers[BUFFER_DIAGNOSTICS]);
}

static yee_arguments arguments_for(const yee_device *state, yee_span span, int members)
{
    return {*state,     stencil_for(&state->plan.fields, span), (real *)state->fields, 0, 0, members, 0, 0,
            PIECE_WHOLE};
}

static cudaError_t launch_items(void (*kernel)(yee_arguments), cudaStream_t stream, yee_arguments arguments,
                                size_t count, int rows = 1, int slabs = 1)
{
    arguments.count = count;
    return count ? launch(kernel, dim3(blocks_for(count, BLOCK_THREADS), rows, slabs), 0, stream, arguments)
                 : cudaSuccess;
}

static cudaError_t launch_load(const yee_device *state, cudaStream_t stream, int first, int count)
{
    yee_arguments arguments = arguments_for(state, {0, 0}, count);
    arguments.first = first;
    return launch_items(load_kernel, stream, arguments, site_count(&state->plan) * count);
}

static cudaError_t launch_step(const yee_device *state, cudaStream_t stream, void *fields, yee_span span,
                               bool electric, int members, grid_piece piece)
{
    const yee_plan *plan = &state->plan;
    const yee_layout *layout = &plan->fields;
    yee_arguments arguments = arguments_for(state, span, members);
    arguments.fields = (real *)fields;
    arguments.piece = piece;
    const cudaError_t result =
        launch_items(electric ? step_kernel<true> : step_kernel<false>, stream, arguments,
                     (size_t)layout->columns * layout->width,
                     layout->rows < MAX_GRID_HEIGHT ? layout->rows : (int)MAX_GRID_HEIGHT,
                     divide_up(members, layout->width));
    return result != cudaSuccess
               ? result
               : launch_items(electric ? band_kernel<true> : band_kernel<false>, stream, arguments,
                              (size_t)plan->lists[SITES_BANDED].count * plan->bands.lines * WARP_THREADS);
}

static cudaError_t launch_serve(const yee_device *state, cudaStream_t stream, int list, int step, int members)
{
    yee_arguments arguments = arguments_for(state, {0, 0}, members);
    arguments.list = list;
    arguments.step = step;
    return launch_items(serve_kernel, stream, arguments, (size_t)state->plan.lists[list].count * members);
}

static cudaError_t launch_diagnostics(const yee_device *state, cudaStream_t stream, yee_span span)
{
    const yee_arguments arguments = arguments_for(state, span, 1);
    const size_t columns = state->plan.fields.columns;
    const cudaError_t result =
        launch_items(diagnostics_kernel, stream, arguments, columns * diagnostics_parts(&state->plan));
    return result != cudaSuccess ? result : launch_items(column_kernel, stream, arguments, columns);
}

yee_launchers JOINED(yee, VARIANT)()
{
    return {.load = launch_load, .step = launch_step, .serve = launch_serve, .diagnose = launch_diagnostics};
}
