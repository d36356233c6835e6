/* Several of Yee's steps for one pass over memory. A block loads a tile of a member's fields into shared
 * memory, and each thread keeps its sites' coefficients in registers. The tile's rim goes wrong by a site in
 * each step, so only its middle is written back. Needs: SINGLE_PRECISION. */
#pragma once

#include "kernels/cuda/yee.cuh"
#include "kernels/math/yee/step.h"

/* A thread has one column of the tile, and in it every ROW_GROUPS-th row. The width is fixed, so that every
 * neighbour lies at an offset that the compiler knows. */
enum { TILE_WIDTH = 256 / sizeof(real), ROW_GROUPS = BLOCK_THREADS / TILE_WIDTH };

/* A `general` kernel has layers, loss and distributed currents, which take more registers. */
SHARED_FN constexpr int sites_per_thread(bool general)
{
    return SINGLE_PRECISION ? general ? 7 : 11 : general ? 4 : 5;
}

static bool is_general(const yee_plan *plan) { return terms_in(plan, EZ) | terms_in(plan, HX); }

/* A plane has a ghost row at each end, which closes a tile that holds all the rows. */
SHARED_FN constexpr int tile_plane(bool general)
{
    return (sites_per_thread(general) * ROW_GROUPS + 2) * TILE_WIDTH;
}

/* Loading and storing a site takes about as long as so many of its steps. */
enum { STEPS_PER_LOAD = 12, DEEPEST_TILE = TILE_WIDTH / 4 };

static tile_plan plan_tiles(const yee_plan *plan)
{
    const int room[2] = {TILE_WIDTH, ROW_GROUPS * sites_per_thread(is_general(plan))};
    tile_plan best = {};
    double least = INFINITY;
    for (int depth = 1; depth <= DEEPEST_TILE && 2 * depth + 1 < room[1]; depth++) {
        tile_plan tiles = {};
        for (int axis = 0; axis < 2; axis++) {
            tiles.first[axis] = has_period(&plan->lattice, axis);
            const int ring = tiles.ring[axis] = last_index(&plan->lattice, axis) + 1 - tiles.first[axis],
                      rim = axis == 1 && ring <= room[1] ? 0 : 2 * depth + 1;
            tiles.halo[axis] = rim / 2;
            tiles.count[axis] = divide_up(ring, room[axis] - rim);
            tiles.useful[axis] = divide_up(ring, tiles.count[axis]);
            tiles.rows = tiles.useful[axis] + rim;
        }
        tiles.depth = depth;
        const double cost =
            (double)tiles.count[0] * tiles.count[1] * tiles.rows * (1 + (double)STEPS_PER_LOAD / depth);
        best = cost < least ? tiles : best;
        least = fmin(least, cost);
    }
    return best;
}

namespace
{
struct tile_arguments {
    yee_memory memory;
    tile_plan tiles;
    yee_stencil stencil;
    int first_step, end_step;
};

/* What a thread keeps of its sites. Each mask has a bit for each of them. */
template <bool crossed, bool general> struct tile_thread {
    static constexpr int most = sites_per_thread(general), plane = tile_plane(general);
    const tile_arguments &a;
    real *own; /* its first site in shared memory */
    int column, first_row, count;
    unsigned marked[YEE_COMPONENTS] = {}, layered = 0, useful = 0;
    real coefficients[most][YEE_COMPONENTS] = {}, losses[most][2] = {}, memories[most][4] = {},
         fades_along_x[2] = {};

    __device__ __forceinline__ explicit tile_thread(const tile_arguments &arguments)
        : a(arguments), own((real *)block_memory + 1 + TILE_WIDTH + threadIdx.x)
    {
        const tile_plan &tiles = a.tiles;
        const int group = (int)threadIdx.x / TILE_WIDTH,
                  along[2] = {(int)threadIdx.x % TILE_WIDTH - tiles.halo[0], group - tiles.halo[1]},
                  start[2] = {(int)(blockIdx.x % tiles.count[0]) * tiles.useful[0],
                              (int)(blockIdx.x / tiles.count[0]) * tiles.useful[1]};
        column = tiles.first[0] + (start[0] + along[0] + TILE_WIDTH * tiles.ring[0]) % tiles.ring[0];
        first_row = start[1] + along[1];
        count = (tiles.rows - group + ROW_GROUPS - 1) / ROW_GROUPS;
        const int limits[2] = {min(tiles.useful[0], tiles.ring[0] - start[0]),
                               min(tiles.useful[1], tiles.ring[1] - start[1])};
        unrolled_for (int k = 0; k < most; k++)
            useful |= (unsigned)((unsigned)along[0] < (unsigned)limits[0] &&
                                 (unsigned)(along[1] + k * ROW_GROUPS) < (unsigned)limits[1])
                      << k;
    }

    /* A tile with a halo has fewer rows than the ring, so it reaches round it at most once. */
    __device__ __forceinline__ int row_of(int k) const
    {
        const int row = first_row + k * ROW_GROUPS, ring = a.tiles.ring[1];
        return a.tiles.first[1] + row + (row < 0 ? ring : row >= ring ? -ring : 0);
    }

    __device__ __forceinline__ real *fields_in(int buffer, int k) const
    {
        return (real *)buffer_of(&a.memory, buffer, (int)blockIdx.y) +
               site_offset(&a.memory.plan.fields, EZ, column, row_of(k));
    }

    __device__ __forceinline__ void load_site(int k)
    {
        const yee_plan *plan = &a.memory.plan;
        const int row = row_of(k), *margins = plan->lattice.margins, *cells = plan->lattice.cells;
        const yee_row line = row_in(&a.memory, (int)blockIdx.y, row, 1);
        const real *from = fields_in(BUFFER_FIELDS, k);
        unrolled_for (int c = 0; c < YEE_COMPONENTS; c++) {
            own[c * plane + k * BLOCK_THREADS] = from[c * plan->fields.plane_stride];
            coefficients[k][c] = coefficient_in(&line, c, column);
        }
        if (crossed)
            own[YEE_COMPONENTS * plane + k * BLOCK_THREADS] =
                coefficient_in(&line, plan->cross_plane, column);
        if (plan->mark_count &&
            plan->mark_starts[row * YEE_COMPONENTS] < plan->mark_starts[(row + 1) * YEE_COMPONENTS])
            unrolled_for (int c = 0; c < YEE_COMPONENTS; c++)
                marked[c] |= (unsigned)(plan->mark_numbers[site_number(plan, c, column, row)] != 0) << k;
        if (!general)
            return;
        const bool in_layer = (unsigned)(column - margins[0]) > (unsigned)cells[0] ||
                              (unsigned)(row - margins[2]) > (unsigned)cells[1];
        const int lossy[2] = {plan->loss_planes[EZ] + plan->loss_planes[HX], plan->loss_planes[HY]};
        layered |= (unsigned)in_layer << k;
        unrolled_for (int m = 0; m < 2; m++) {
            losses[k][m] = lossy[m] ? coefficient_in(&line, lossy[m], column) : 0;
            if (k == 0)
                fades_along_x[m] = plan->layer_plane ? fade_in(&line, m ? HY : EZ, 0, column) : 0;
        }
        unrolled_for (int m = 0; m < 4; m++)
            memories[k][m] = in_layer ? from[(plan->layer_plane + m) * plan->fields.plane_stride] : 0;
    }

    __device__ __forceinline__ void step_site(int k, int component, int step)
    {
        const yee_stencil s = {a.stencil.x, a.stencil.y, -1, 1, -TILE_WIDTH, TILE_WIDTH, plane};
        real *site = own + k * BLOCK_THREADS, *kept = memories[k] + 2 * (component != EZ), value;
        site_terms terms = {coefficients[k][component], 0, 0, {0, 0}, {0, 0}};
        const unsigned with =
            general ? terms_in(&a.memory.plan, component) & ~(layered >> k & 1U ? 0U : (unsigned)WITH_LAYERS)
                    : 0;
        if (with) {
            const yee_row line = row_in(&a.memory, (int)blockIdx.y, row_of(k), step);
            terms = {terms.coefficient,
                     losses[k][component == HY],
                     with & WITH_CURRENTS ? current_in(&line, column) : 0,
                     {fades_along_x[component != EZ],
                      with & WITH_LAYERS && component != HY ? fade_in(&line, component, 1, column) : 0},
                     {kept[0], kept[1]}};
            value = stepped(s, component, site, &terms, with);
            kept[0] = terms.memories[0];
            kept[1] = terms.memories[1];
        } else {
            value = stepped(s, component, site, &terms, 0);
        }
        if (crossed && component != EZ) {
            const real *node = site + YEE_COMPONENTS * plane,
                       cross[2] = {*node, node[component == HX ? s.below : s.left]};
            if (cross[0] != 0 || cross[1] != 0)
                value += cross_change(s, component, site, cross);
        }
        site[component * plane] = value;
    }

    __device__ __forceinline__ void serve_marks(int component, int step)
    {
        const yee_plan *plan = &a.memory.plan;
        for (int k = 0; marked[component] >> k; k++) {
            if (!(marked[component] >> k & 1U))
                continue;
            const marked_site *mark =
                &plan->marks[plan->mark_numbers[site_number(plan, component, column, row_of(k))] - 1];
            real *value = own + component * plane + k * BLOCK_THREADS;
            if (is_driven(mark))
                *value = driven_value(&a.memory, (int)blockIdx.y, step, mark, a.stencil.x, *value);
            if (mark->record >= 0 && useful >> k & 1U)
                *record_of(&a.memory, (int)blockIdx.y, 0, step, mark) = *value;
        }
    }

    /* The threads that have the first and the last row copy them to the ghost rows at the other end. */
    __device__ __forceinline__ void fill_ghosts(int which)
    {
        const int group = (int)threadIdx.x / TILE_WIDTH, last = a.tiles.rows - 1;
        real *first = own + which * plane - group * TILE_WIDTH;
        if (group == 0)
            first[a.tiles.rows * TILE_WIDTH] = first[0];
        if (group == last % ROW_GROUPS)
            first[-TILE_WIDTH] = first[last * TILE_WIDTH];
    }

    __device__ __forceinline__ void store_site(int k)
    {
        const yee_plan *plan = &a.memory.plan;
        real *to = fields_in(BUFFER_SPARE, k);
        unrolled_for (int c = 0; c < YEE_COMPONENTS; c++)
            to[c * plan->fields.plane_stride] = own[c * plane + k * BLOCK_THREADS];
        unrolled_for (int m = 0; m < 4; m++)
            if (general && layered >> k & 1U)
                to[(plan->layer_plane + m) * plan->fields.plane_stride] = memories[k][m];
    }
};
} // namespace

#define FOR_OWN_SITES(...)                                                                                   \
    unrolled_for (int k = 0; k < most; k++)                                                                  \
        if (k < own.count) {                                                                                 \
            __VA_ARGS__;                                                                                     \
        }

/* blockIdx.x is the tile, and blockIdx.y the member. */
template <bool crossed, bool general>
static __global__ void __launch_bounds__(BLOCK_THREADS, 2)
    tile_kernel(const __grid_constant__ tile_arguments a)
{
    tile_thread<crossed, general> own(a);
    constexpr int most = sites_per_thread(general);
    const bool closed = a.tiles.halo[1] == 0;
    FOR_OWN_SITES(own.load_site(k))
    for (int which = 0; which < YEE_COMPONENTS + crossed; which++)
        own.fill_ghosts(which);
    if (threadIdx.x == 0) /* the first site's Kxy reaches one number before the ghosts */
        *(real *)block_memory = 0;
    rolled_for (int step = a.first_step; step < a.end_step; step++) {
        __syncthreads();
        FOR_OWN_SITES(own.step_site(k, EZ, step))
        own.serve_marks(EZ, step);
        if (closed)
            own.fill_ghosts(EZ);
        __syncthreads();
        FOR_OWN_SITES(own.step_site(k, HX, step), own.step_site(k, HY, step))
        own.serve_marks(HX, step);
        own.serve_marks(HY, step);
        if (closed)
            own.fill_ghosts(HX);
    }
    FOR_OWN_SITES(if (own.useful >> k & 1U) own.store_site(k))
}

static cudaError_t launch_tiles(const yee_memory *memory, cudaStream_t stream, const tile_plan *tiles,
                                yee_pass pass, int steps)
{
    const yee_plan *plan = &memory->plan;
    const bool crossed = plan->cross_plane, general = is_general(plan);
    void (*const kernels[2][2])(tile_arguments) = {{tile_kernel<false, false>, tile_kernel<false, true>},
                                                   {tile_kernel<true, false>, tile_kernel<true, true>}};
    return launch(kernels[crossed][general], dim3(tiles->count[0] * tiles->count[1], pass.members),
                  (1 + (YEE_COMPONENTS + crossed) * tile_plane(general)) * sizeof(real), stream,
                  tile_arguments{*memory, *tiles, stencil_for(&plan->lattice, &plan->fields, pass.span, 0),
                                 pass.step, pass.step + steps});
}
