/* The explicit solver's engine on the CPU: memory, and the sharing of tiles among threads. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

#include "kernels/cpu/ghosts.h"
#include "kernels/cpu/memory.h"
#include "kernels/cpu/variants.h"
#include "kernels/math/lane.h"
#include "kernels/segments.h"

enum { CELLS_WORTH_A_THREAD = 2048, SHORTEST_TILE = 8, TILES_PER_THREAD = 4, WIDEST_LANE = 16 };

struct explicit_engine {
    explicit_plan plan;
    const model_kernels *kernels;
    int threads, tile_size[MAX_AXES];
    void *registers[MAX_REGISTERS], *mirror, *scratch, *halo_buffer;
    size_t scratch_stride;
    double speeds[STATE_REGISTERS][MAX_AXES], *probed;
};

/* Tiles of equal size, as large as the kernels allow while every thread gets several. */
static void choose_tiles(explicit_engine *engine)
{
    const uniform_grid *grid = &engine->plan.grid;
    const size_t useful = 1 + cell_count(grid) / CELLS_WORTH_A_THREAD;
    engine->threads = useful < (size_t)engine->plan.threads ? (int)useful : engine->plan.threads;
    cell_box tiles;
    int *count = tiles.count;
    for (int axis = 0; axis < MAX_AXES; axis++)
        count[axis] = divide_up(grid->cells[axis], engine->kernels->largest_tile[axis]);
    for (int axis = grid->dimensions - 1; axis > 0 && engine->threads > 1; axis--)
        while (box_size(&tiles) < (size_t)TILES_PER_THREAD * engine->threads &&
               grid->cells[axis] / (count[axis] + 1) >= SHORTEST_TILE)
            count[axis]++;
    for (int axis = 0; axis < MAX_AXES; axis++) {
        const int grain = axis == 0 ? WIDEST_LANE : 1;
        engine->tile_size[axis] = grain * divide_up(divide_up(grid->cells[axis], count[axis]), grain);
    }
}

static void destroy(explicit_engine *engine)
{
    if (!engine)
        return;
    for (int n = 0; n < MAX_REGISTERS; n++)
        free(engine->registers[n]);
    free(engine->mirror);
    free(engine->scratch);
    free(engine->halo_buffer);
    free(engine->probed);
    free(engine);
}

static bool allocate_memory(explicit_engine *engine)
{
    const size_t bytes = engine->plan.layout.bytes;
    for (int n = 0; n < engine->plan.registers; n++)
        if (!(engine->registers[n] = allocate_grid(bytes, NAN_BYTE, engine->threads)))
            return false;
    engine->scratch_stride = (engine->kernels->scratch_bytes / CACHE_LINE + 2) * CACHE_LINE;
    engine->scratch =
        allocate_grid(engine->scratch_stride * (size_t)engine->threads, NAN_BYTE, engine->threads);
    engine->mirror = allocate_grid(bytes, NAN_BYTE, engine->threads);
    engine->probed = calloc((size_t)engine->plan.probed_count + 1, sizeof(double));
    engine->halo_buffer = malloc(halo_buffer_bytes(&engine->plan.halos));
    return engine->scratch && engine->halo_buffer && engine->mirror && engine->probed;
}

static bool create(const explicit_plan *plan, explicit_engine **created, backend_fault *fault)
{
    const model_kernels *kernels = choose_kernels(plan, fault);
    if (!kernels)
        return false;
    explicit_engine *engine = calloc(1, sizeof *engine);
    if (engine) {
        engine->plan = *plan;
        engine->kernels = kernels;
        choose_tiles(engine);
    }
    if (!engine || !allocate_memory(engine)) {
        destroy(engine);
        snprintf(fault->message, sizeof fault->message, "out of memory for the grid; use fewer cells");
        return false;
    }
    *created = engine;
    return true;
}

static void *mirror(explicit_engine *engine) { return engine->mirror; }

static void fill_ghosts(explicit_engine *engine, ghost_request request)
{
    double unwanted[MAX_AXES] = {0};
    fill_register_ghosts(&engine->plan, engine->registers[request.target], request, engine->threads,
                         request.term ? unwanted : engine->speeds[request.target]);
}

static void merge_surveys(state_survey *whole, const state_survey *part)
{
    for (int axis = 0; axis < MAX_AXES; axis++)
        whole->speeds[axis] = larger(part->speeds[axis], whole->speeds[axis]);
    for (int n = 0; n < WATCHED; n++) {
        whole->lowest[n] = smaller(part->lowest[n], whole->lowest[n]);
        whole->highest[n] = larger(part->highest[n], whole->highest[n]);
    }
    for (int k = 0; k < MAX_COMPONENTS; k++)
        for (int n = 0; n < TALLY_DIGITS; n++)
            whole->totals[k][n] += part->totals[k][n];
}

static state_survey survey_register(const explicit_engine *engine, int source, const double *time)
{
    const size_t segments = segment_count(&engine->plan.grid);
    state_survey whole = empty_survey();
#pragma omp parallel num_threads(engine->threads)
    {
        state_survey part = empty_survey();
#pragma omp for nowait
        for (size_t segment = 0; segment < segments; segment++)
            engine->kernels->survey_segment(&engine->plan, engine->registers[source], segment, time, &part);
#pragma omp critical
        merge_surveys(&whole, &part);
    }
    return whole;
}

static bool load_register(explicit_engine *engine, int target, double time, backend_fault *fault)
{
    (void)fault;
    memcpy(engine->registers[target], engine->mirror, engine->plan.layout.bytes);
    const state_survey found = survey_register(engine, target, &time);
    memcpy(engine->speeds[target], found.speeds, sizeof found.speeds);
    fill_ghosts(engine, (ghost_request){.target = target, .time = time});
    return true;
}

static bool run_stage(explicit_engine *engine, const explicit_stage *stage, backend_fault *fault)
{
    (void)fault;
    const stage_job job = {&engine->plan, stage, engine->registers, engine->speeds[stage->input]};
    const size_t tiles = block_count(&engine->plan.grid, engine->tile_size);
    const int last = engine->plan.grid.dimensions - 1;
    double speeds[MAX_AXES] = {0};
    if (stage->piece == PIECE_EDGES)
        memcpy(speeds, engine->speeds[stage->output], sizeof speeds);
#pragma omp parallel for schedule(dynamic) num_threads(engine->threads) reduction(max : speeds)
    for (size_t n = 0; n < tiles; n++) {
        const cell_box tile = grid_block(&engine->plan.grid, engine->tile_size, n);
        void *scratch = (char *)engine->scratch + engine->scratch_stride * (size_t)omp_get_thread_num();
        if (has_tile(stage->piece, tile.first[last], tile.first[last] + tile.count[last],
                     engine->plan.grid.cells[last], engine->plan.layout.ghosts))
            engine->kernels->stage_tile(&job, &tile, scratch, speeds);
    }
    memcpy(engine->speeds[stage->output], speeds, sizeof speeds);
    if (!stage->fluxes_only && stage->piece != PIECE_INNER)
        fill_ghosts(engine, (ghost_request){.target = stage->output, .time = stage->output_time});
    return true;
}

static bool run_taylor_pass(explicit_engine *engine, const explicit_stage *stage, const taylor_pass *pass,
                            backend_fault *fault)
{
    (void)fault;
    const stage_job job = {&engine->plan, stage, engine->registers, engine->speeds[stage->input]};
    const cell_box *box = &pass->box;
    /* Shares are cut along the last axis; along x, only between lanes. */
    const int axis = engine->plan.grid.dimensions - 1, grain = axis == 0 ? WIDEST_LANE : 1;
    const int first = box->first[axis], end = first + box->count[axis];
    const int shares = engine->threads, size = grain * divide_up(divide_up(end, shares), grain);
    double speeds[MAX_AXES] = {0};
#pragma omp parallel for num_threads(shares) reduction(max : speeds)
    for (int n = 0; n < shares; n++) {
        cell_box rows = *box;
        rows.first[axis] = n ? n * size : first;
        rows.count[axis] = ((n + 1) * size < end ? (n + 1) * size : end) - rows.first[axis];
        engine->kernels->taylor_rows(&job, pass, &rows, speeds);
    }
    memcpy(engine->speeds[stage->output], speeds, sizeof speeds);
    const ghost_request ghosts = ghosts_after(&engine->plan, stage, pass);
    if (ghosts.target >= 0)
        fill_ghosts(engine, ghosts);
    return true;
}

static bool survey(explicit_engine *engine, int source, state_survey *found, backend_fault *fault)
{
    (void)fault;
    *found = survey_register(engine, source, NULL);
    for (int n = 0; n < engine->plan.probed_count; n++)
        engine->probed[n] =
            read_component(&engine->plan.layout, engine->registers[source], engine->plan.probed[n], 0);
    found->probed = engine->probed;
    for (int axis = 0; axis < MAX_AXES; axis++)
        found->speeds[axis] = engine->speeds[source][axis];
    return true;
}

static bool begin_copy(explicit_engine *engine, int source, backend_fault *fault)
{
    (void)fault;
    memcpy(engine->mirror, engine->registers[source], engine->plan.layout.bytes);
    return true;
}

static bool finish_copy(explicit_engine *engine, backend_fault *fault)
{
    (void)engine, (void)fault;
    return true;
}

static void *halo_buffer(explicit_engine *engine) { return engine->halo_buffer; }

static bool fetch_edges(explicit_engine *engine, int source, double speeds[MAX_AXES], backend_fault *fault)
{
    (void)fault;
    copy_halos(&engine->plan.halos, engine->registers[source], engine->halo_buffer, false);
    if (speeds)
        memcpy(speeds, engine->speeds[source], sizeof *engine->speeds);
    return true;
}

static bool set_speeds(explicit_engine *engine, int target, const double speeds[MAX_AXES],
                       backend_fault *fault)
{
    (void)fault;
    memcpy(engine->speeds[target], speeds, sizeof *engine->speeds);
    return true;
}

static bool store_halos(explicit_engine *engine, int target, backend_fault *fault)
{
    (void)fault;
    copy_halos(&engine->plan.halos, engine->registers[target], engine->halo_buffer, true);
    return true;
}

const explicit_backend cpu_explicit_solver = {
    create,     destroy,     mirror,      load_register, run_stage,  run_taylor_pass, survey,
    begin_copy, finish_copy, halo_buffer, fetch_edges,   set_speeds, store_halos,     NULL};
