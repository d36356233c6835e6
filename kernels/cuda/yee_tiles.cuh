/* Several of Yee's steps for one pass over memory. A block loads a tile of a member's fields into shared
 * memory, and each thread keeps its sites' coefficients in registers. The tile's rim goes wrong by a site in
 * each step, so only its middle is written back. Needs: SINGLE_PRECISION. */
#pragma once

#include "kernels/cuda/yee.cuh"
#include "kernels/math/yee/step.h"

namespace
{
struct tile_arguments {
    yee_memory memory;
    tile_plan tiles;
    yee_pass pass;
    int steps;
};

struct tile_site {
    int index[2];
    bool useful, at_low[2], at_high[2];
};
} // namespace

/* A `general` kernel has layers, loss and distributed currents, which take more registers. */
SHARED_FN constexpr int sites_per_thread(bool general) { return (general ? 32 : 48) / (int)sizeof(real); }

static bool is_general(const yee_plan *plan) { return terms_in(plan, EZ) | terms_in(plan, HX); }

/* Loading and storing a site takes about as long as so many of its steps. */
enum { STEPS_PER_LOAD = 12, DEEPEST_TILE = 16 };

/* Gives a tile as many sites along an axis as it needs, of the `most` that there is room for. Returns false
 * if none would be useful. */
static bool fit_axis(tile_plan *tiles, int axis, int most)
{
    const int ring = tiles->ring[axis], rim = most >= ring ? 0 : 2 * tiles->depth + 1;
    if (most <= rim)
        return false;
    tiles->halo[axis] = rim / 2;
    tiles->count[axis] = divide_up(ring, most - rim);
    tiles->useful[axis] = divide_up(ring, tiles->count[axis]);
    tiles->size[axis] = tiles->useful[axis] + rim;
    return true;
}

static tile_plan plan_tiles(const yee_plan *plan)
{
    const int room = BLOCK_THREADS * sites_per_thread(is_general(plan));
    tile_plan best = {}, trial = {};
    for (int axis = 0; axis < 2; axis++) {
        trial.first[axis] = has_period(&plan->lattice, axis);
        trial.ring[axis] = last_index(&plan->lattice, axis) + 1 - trial.first[axis];
    }
    double least = INFINITY;
    for (int depth = 1; depth <= DEEPEST_TILE; depth++)
        for (int width = 1; width <= room; width++) {
            trial.depth = depth;
            if (!fit_axis(&trial, 0, width) || !fit_axis(&trial, 1, room / trial.size[0]))
                continue;
            if (!trial.halo[0] && !trial.halo[1])
                trial.depth = plan->longest_march;
            const double cost = (double)trial.count[0] * trial.count[1] * trial.size[0] * trial.size[1] *
                                (1 + (double)STEPS_PER_LOAD / trial.depth);
            best = cost < least ? trial : best;
            least = fmin(least, cost);
            trial.depth = depth;
        }
    return best;
}

KERNEL_FN tile_site site_in_tile(const tile_plan &tiles, int n)
{
    tile_site site;
    site.useful = true;
    unrolled_for (int axis = 0; axis < 2; axis++) {
        const int tile = (int)(axis ? blockIdx.x / tiles.count[0] : blockIdx.x % tiles.count[0]),
                  own = axis ? n / tiles.size[0] : n % tiles.size[0], along = own - tiles.halo[axis],
                  in_ring = tile * tiles.useful[axis] + along, ring = tiles.ring[axis];
        /* A tile with a halo is shorter than the ring, so it reaches round it at most once. */
        site.index[axis] = tiles.first[axis] + in_ring + (in_ring < 0 ? ring : in_ring >= ring ? -ring : 0);
        site.useful &= along >= 0 && along < tiles.useful[axis] && in_ring < ring;
        site.at_low[axis] = own == 0;
        site.at_high[axis] = own == tiles.size[axis] - 1;
    }
    return site;
}

/* Returns the value of a marked site, and records it. */
CALLED_FN real serve_in_tile(const tile_arguments &a, int n, int component, int step, real value)
{
    const yee_plan *plan = &a.memory.plan;
    const tile_site site = site_in_tile(a.tiles, n);
    const marked_site *mark =
        &plan->marks[plan->mark_numbers[site_number(plan, component, site.index[0], site.index[1])] - 1];
    if (is_driven(mark))
        value = driven_value(&a.memory, (int)blockIdx.y, step, mark, (real)a.pass.span.x, value);
    if (mark->record >= 0 && site.useful)
        *record_of(&a.memory, (int)blockIdx.y, 0, step, mark) = value;
    return value;
}

namespace
{
/* What a thread keeps of its sites. Each mask has a bit for each of them. */
template <bool crossed, bool general> struct tile_thread {
    static constexpr int count = sites_per_thread(general), plane = count * BLOCK_THREADS;
    real coefficients[count][YEE_COMPONENTS], losses[count][2], memories[count][4];
    int index[count][2];
    unsigned at_low[2] = {}, at_high[2] = {}, marked[YEE_COMPONENTS] = {}, layered = 0;
    real *tile = (real *)block_memory;

    __device__ __forceinline__ void load_site(const tile_arguments &a, int k, int n)
    {
        const yee_plan *plan = &a.memory.plan;
        const tile_site site = site_in_tile(a.tiles, n);
        const int column = index[k][0] = site.index[0], row = index[k][1] = site.index[1];
        const yee_row line = row_in(&a.memory, (int)blockIdx.y, row, 0);
        const real *from = (const real *)buffer_of(&a.memory, BUFFER_FIELDS, (int)blockIdx.y) +
                           site_offset(&plan->fields, EZ, column, row);
        unrolled_for (int c = 0; c < YEE_COMPONENTS; c++) {
            tile[c * plane + n] = from[c * plan->fields.plane_stride];
            coefficients[k][c] = coefficient_in(&line, c, column);
            marked[c] |= (unsigned)(plan->mark_count && plan->mark_numbers[site_number(plan, c, column, row)])
                         << k;
        }
        if (crossed)
            tile[YEE_COMPONENTS * plane + n] = coefficient_in(&line, plan->cross_plane, column);
        bool in_layer = false;
        unrolled_for (int axis = 0; axis < 2; axis++) {
            const int low = plan->lattice.margins[2 * axis];
            at_low[axis] |= (unsigned)site.at_low[axis] << k;
            at_high[axis] |= (unsigned)site.at_high[axis] << k;
            in_layer |= site.index[axis] < low || site.index[axis] > low + plan->lattice.cells[axis];
        }
        if (!general)
            return;
        layered |= (unsigned)in_layer << k;
        const int lossy[2] = {plan->loss_planes[EZ] + plan->loss_planes[HX], plan->loss_planes[HY]};
        unrolled_for (int m = 0; m < 2; m++)
            losses[k][m] = lossy[m] ? coefficient_in(&line, lossy[m], column) : 0;
        unrolled_for (int m = 0; m < 4; m++)
            memories[k][m] = in_layer ? from[(plan->layer_plane + m) * plan->fields.plane_stride] : 0;
    }

    __device__ __forceinline__ void step_site(const tile_arguments &a, int k, int n, int component, int step)
    {
        const int width = a.tiles.size[0], around = width * (a.tiles.size[1] - 1);
        const yee_stencil s = {(real)a.pass.span.x,
                               (real)a.pass.span.y,
                               at_low[0] >> k & 1U ? width - 1 : -1,
                               at_high[0] >> k & 1U ? 1 - width : 1,
                               at_low[1] >> k & 1U ? around : -width,
                               at_high[1] >> k & 1U ? -around : width,
                               plane};
        site_terms terms = {coefficients[k][component], 0, 0, {0, 0}, {0, 0}};
        unsigned with = 0;
        real *own = memories[k] + 2 * (component != EZ);
        if (general) {
            const yee_row line = row_in(&a.memory, (int)blockIdx.y, index[k][1], step);
            with = terms_in(&a.memory.plan, component) & ~(layered >> k & 1U ? 0U : (unsigned)WITH_LAYERS);
            terms.loss = losses[k][component == HY];
            terms.current = with & WITH_CURRENTS ? current_in(&line, index[k][0]) : 0;
            unrolled_for (int axis = 0; axis < 2; axis++) {
                terms.fades[axis] = has_difference(component, axis) && with & WITH_LAYERS
                                        ? fade_in(&line, component, axis, index[k][0])
                                        : 0;
                terms.memories[axis] = own[axis];
            }
        }
        real value = stepped(s, component, tile + n, &terms, with);
        unrolled_for (int axis = 0; axis < 2 && general; axis++)
            own[axis] = terms.memories[axis];
        if (crossed && component != EZ) {
            const real *node = tile + YEE_COMPONENTS * plane + n,
                       cross[2] = {*node, node[component == HX ? s.below : s.left]};
            if (cross[0] != 0 || cross[1] != 0)
                value += cross_change(s, component, tile + n, cross);
        }
        tile[component * plane + n] = value;
    }

    /* This is apart from the steps, so that few registers are in use across its calls. */
    __device__ __forceinline__ void serve_marks(const tile_arguments &a, int component, int step)
    {
        rolled_for (int k = 0; marked[component] >> k; k++) {
            const int n = (int)threadIdx.x + k * BLOCK_THREADS;
            if (marked[component] >> k & 1U)
                tile[component * plane + n] =
                    serve_in_tile(a, n, component, step, tile[component * plane + n]);
        }
    }

    __device__ __forceinline__ void store_site(const tile_arguments &a, int k, int n)
    {
        const yee_plan *plan = &a.memory.plan;
        const tile_site site = site_in_tile(a.tiles, n);
        real *to = (real *)buffer_of(&a.memory, BUFFER_SPARE, (int)blockIdx.y) +
                   site_offset(&plan->fields, EZ, site.index[0], site.index[1]);
        unrolled_for (int c = 0; c < YEE_COMPONENTS && site.useful; c++)
            to[c * plan->fields.plane_stride] = tile[c * plane + n];
        unrolled_for (int m = 0; m < 4; m++)
            if (general && site.useful && layered >> k & 1U)
                to[(plan->layer_plane + m) * plan->fields.plane_stride] = memories[k][m];
    }
};
} // namespace

#define FOR_OWN_SITES                                                                                        \
    unrolled_for (int k = 0; k < sites_per_thread(general); k++)                                             \
        if (const int n = (int)threadIdx.x + k * BLOCK_THREADS; n < sites)

/* blockIdx.x is the tile, and blockIdx.y the member. */
template <bool crossed, bool general>
static __global__ void __launch_bounds__(BLOCK_THREADS, 2)
    tile_kernel(const __grid_constant__ tile_arguments a)
{
    const int sites = a.tiles.size[0] * a.tiles.size[1];
    tile_thread<crossed, general> own;
    FOR_OWN_SITES own.load_site(a, k, n);
    rolled_for (int step = a.pass.step; step < a.pass.step + a.steps; step++) {
        __syncthreads();
        FOR_OWN_SITES own.step_site(a, k, n, EZ, step);
        own.serve_marks(a, EZ, step);
        __syncthreads();
        FOR_OWN_SITES
        {
            own.step_site(a, k, n, HX, step);
            own.step_site(a, k, n, HY, step);
        }
        own.serve_marks(a, HX, step);
        own.serve_marks(a, HY, step);
    }
    FOR_OWN_SITES own.store_site(a, k, n);
}

static cudaError_t launch_tiles(const yee_memory *memory, cudaStream_t stream, const tile_plan *tiles,
                                yee_pass pass, int steps)
{
    const bool crossed = memory->plan.cross_plane, general = is_general(&memory->plan);
    return launch(crossed   ? general ? tile_kernel<true, true> : tile_kernel<true, false>
                    : general ? tile_kernel<false, true>
                            : tile_kernel<false, false>,
                  dim3(tiles->count[0] * tiles->count[1], pass.members),
                  (YEE_COMPONENTS + crossed) * sizeof(real) * BLOCK_THREADS * sites_per_thread(general),
                  stream, tile_arguments{*memory, *tiles, pass, steps});
}
