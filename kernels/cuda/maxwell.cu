/* The Maxwell solver's engine on the device: its memory, and its launches. It waits only when it is asked to.
 */
#include <string.h>
#include <utility>

#include "kernels/cuda/session.cuh"
#include "kernels/cuda/yee.cuh"

struct maxwell_engine {
    device_session session;
    yee_memory memory;
    yee_launchers kernels;
    tile_plan tiles;
    void *pinned[BUFFER_COUNT];
    cudaEvent_t transferred[BUFFER_COUNT];
    long long transfers, transfers_done, last_transfer[BUFFER_COUNT]; /* they are numbered from 1 */
};

static int natural_width(bool) { return WARP_THREADS; }

static bool move_bands(device_session *session, yee_plan *plan, backend_fault *fault)
{
    band_plan *bands = &plan->bands;
    bands->starts = NULL;
    return move_table(session, &bands->cross, bands->cross ? plan->states.numbers : 0, fault) &&
           move_table(session, &bands->list, bands->groups, fault) &&
           move_table(session, &bands->line_starts, (size_t)bands->variables * (bands->lines + 1), fault) &&
           move_table(session, &bands->line_modes, (size_t)bands->variables * plan->fields.modes, fault) &&
           move_bytes(session, &bands->factors, bands->groups * factors_per_group(bands) * number_bytes(plan),
                      fault) &&
           move_table(session, &bands->banded, bands->banded ? site_number(plan, 0, 0, plan->fields.rows) : 0,
                      fault);
}

static bool move_tables(device_session *session, yee_plan *plan, backend_fault *fault)
{

    plan->conditions.code = NULL;
    return move_table(session, &plan->conditions.entries, plan->conditions.count, fault) &&
           move_table(session, &plan->file_values, plan->file_values ? plan->states.numbers : 0, fault) &&
           move_table(session, &plan->axes, (size_t)2 * AXIS_TABLES * plan->axis_stride, fault) &&
           move_table(session, &plan->node_stencils, (size_t)4 * plan->axis_stride, fault) &&
           move_table(session, &plan->marks, plan->mark_count, fault) &&
           move_table(session, &plan->mark_numbers,
                      plan->mark_numbers ? site_number(plan, 0, 0, plan->fields.rows) : 0, fault) &&
           move_table(session, &plan->mark_starts, (size_t)plan->fields.rows * YEE_COMPONENTS + 1, fault) &&
           move_table(session, &plan->terms, plan->term_count, fault) &&
           move_table(session, &plan->channels, plan->channel_count, fault) &&
           move_table(session, &plan->probe_sites, (size_t)plan->probes * SITES_PER_PROBE, fault) &&
           move_table(session, &plan->flux_sites, (size_t)4 * plan->flux_length, fault) &&
           move_bands(session, plan, fault);
}

static bool acquire(maxwell_engine *engine, const yee_plan *plan, backend_fault *fault)
{
    device_session *session = &engine->session;
    engine->memory.plan = *plan;
    engine->kernels = plan->single ? yee_single() : yee_double();
    if (!plan->has_diagnostics)
        engine->tiles = engine->kernels.plan_tiles(plan);
    for (int n = 0; n < BUFFER_COUNT; n++) {
        const size_t bytes = plan->buffers[n].bytes;
        if (bytes && !allocate(session, ZEROS_ON_DEVICE, &engine->memory.buffers[n], bytes, fault))
            return false;
        if (!bytes || !plan->buffers[n].seen_by_host)
            continue;
        if (!allocate(session, PINNED_ON_HOST, &engine->pinned[n], bytes, fault))
            return false;
        memset(engine->pinned[n], 0, bytes);
    }
    return move_tables(session, &engine->memory.plan, fault);
}

static bool create(const yee_plan *plan, maxwell_engine **created, backend_fault *fault)
{
    return create_engine(created, fault,
                         [&](maxwell_engine *engine) { return acquire(engine, plan, fault); });
}

static void destroy_events(maxwell_engine *engine)
{
    for (cudaEvent_t event : engine->transferred)
        if (event)
            (void)cudaEventDestroy(event);
}

static void *buffer(maxwell_engine *engine, int which) { return engine->pinned[which]; }

static bool transfer(maxwell_engine *engine, int which, size_t bytes, bool to_host, backend_fault *fault)
{
    void *on_device = engine->memory.buffers[which], *on_host = engine->pinned[which];
    cudaEvent_t *event = &engine->transferred[which];
    if (!*event)
        CUDA_TRY("creating an event", cudaEventCreateWithFlags(event, cudaEventDisableTiming));
    if (bytes)
        CUDA_TRY("copying a buffer",
                 cudaMemcpyAsync(to_host ? on_host : on_device, to_host ? on_device : on_host, bytes,
                                 to_host ? cudaMemcpyDeviceToHost : cudaMemcpyHostToDevice,
                                 engine->session.stream));
    engine->last_transfer[which] = ++engine->transfers;
    return succeeded(cudaEventRecord(*event, engine->session.stream), "copying a buffer", fault);
}

/* The stream keeps its order, so a wait for one buffer ends the transit of all that went before it. */
static bool await(maxwell_engine *engine, int which, backend_fault *fault)
{
    if (engine->last_transfer[which] <= engine->transfers_done)
        return true;
    CUDA_TRY("running a step", cudaEventSynchronize(engine->transferred[which]));
    engine->transfers_done = engine->last_transfer[which];
    return true;
}

static bool clear(maxwell_engine *engine, int which, backend_fault *fault)
{
    return succeeded(cudaMemsetAsync(engine->memory.buffers[which], 0,
                                     engine->memory.plan.buffers[which].bytes, engine->session.stream),
                     "clearing device memory", fault);
}

static bool run_task(maxwell_engine *engine, const yee_task *task, backend_fault *fault)
{
    const auto launcher = task->kind == TASK_TRANSFORMS ? engine->kernels.transform : launch_yee_task;
    return succeeded(launcher(&engine->memory, engine->session.stream, task), "launching a task", fault);
}

/* The fields and the spare change places after each pass. */
static bool march_in_tiles(maxwell_engine *engine, const yee_march *march, backend_fault *fault)
{
    yee_memory *memory = &engine->memory;
    for (int done = 0, passes = divide_up(march->steps, engine->tiles.depth); passes > 0; passes--) {
        const int steps = divide_up(march->steps - done, passes);
        CUDA_TRY("launching the steps",
                 engine->kernels.step_tiles(
                     memory, engine->session.stream, &engine->tiles,
                     {BUFFER_FIELDS, march->members, done + 1, march->step, PIECE_WHOLE}, steps));
        std::swap(memory->buffers[BUFFER_FIELDS], memory->buffers[BUFFER_SPARE]);
        done += steps;
    }
    return true;
}

static bool run_march(maxwell_engine *engine, const yee_march *march, backend_fault *fault)
{
    const profiler_range range("march");
    const yee_memory *memory = &engine->memory;
    const yee_launchers *kernels = &engine->kernels;
    const cudaStream_t stream = engine->session.stream;
    if (march->kick.x != 0)
        CUDA_TRY("launching a step",
                 kernels->step(memory, stream, {BUFFER_FIELDS, march->members, 0, march->kick, PIECE_WHOLE},
                               false));
    if (march->piece != PIECE_EDGES)
        CUDA_TRY("reading the probes", kernels->record_start(memory, stream, march->members));
    if (!memory->plan.has_diagnostics)
        return march_in_tiles(engine, march, fault);
    for (int step = 1; step <= march->steps; step++)
        for (bool electric : {true, false})
            CUDA_TRY("launching a step",
                     kernels->step(memory, stream,
                                   {BUFFER_FIELDS, march->members, step, march->step, march->piece},
                                   electric));
    return march->piece == PIECE_INNER ||
           succeeded(kernels->diagnose(memory, stream, march->step), "summing the energy", fault);
}

static size_t field_bytes(const maxwell_engine *engine, int members)
{
    return engine->memory.plan.buffers[BUFFER_FIELDS].stride * members;
}

static bool copy_to_spare(maxwell_engine *engine, yee_span kick, int members, backend_fault *fault)
{
    const profiler_range range("snapshot");
    const yee_memory *memory = &engine->memory;
    return fill_spare(&engine->session, memory->buffers[BUFFER_SPARE], memory->buffers[BUFFER_FIELDS],
                      field_bytes(engine, members), fault) &&
           (kick.x == 0 ||
            succeeded(engine->kernels.step(memory, engine->session.stream,
                                           {BUFFER_SPARE, members, 0, kick, PIECE_WHOLE}, false),
                      "taking a snapshot", fault));
}

static bool begin_copy(maxwell_engine *engine, int members, backend_fault *fault)
{
    return send_spare(&engine->session, engine->pinned[BUFFER_SPARE], engine->memory.buffers[BUFFER_SPARE],
                      field_bytes(engine, members), fault);
}

static bool finish_copy(maxwell_engine *engine, backend_fault *fault)
{
    return await_staging(&engine->session, fault);
}

static bool restore(maxwell_engine *engine, backend_fault *fault)
{
    CUDA_TRY("sending the state",
             cudaMemcpyAsync(engine->memory.buffers[BUFFER_FIELDS], engine->pinned[BUFFER_SPARE],
                             field_bytes(engine, 1), cudaMemcpyHostToDevice, engine->session.stream));
    return succeeded(cudaStreamSynchronize(engine->session.stream), "sending the state", fault);
}

static bool pass_halos(maxwell_engine *engine, bool incoming, backend_fault *fault)
{
    if (!copy_halos(&engine->session, &engine->memory.plan.halos, engine->memory.buffers[BUFFER_FIELDS],
                    engine->pinned[BUFFER_HALOS], incoming, fault))
        return false;
    if (!incoming)
        CUDA_TRY("passing a halo", cudaStreamSynchronize(engine->session.stream));
    return true;
}

const maxwell_backend cuda_maxwell_solver = {.natural_width = natural_width,
                                             .create = create,
                                             .destroy = destroy_engine<maxwell_engine, destroy_events>,
                                             .buffer = buffer,
                                             .transfer = on_own_device<transfer>,
                                             .await = on_own_device<await>,
                                             .clear = on_own_device<clear>,
                                             .run_task = on_own_device<run_task>,
                                             .march = on_own_device<run_march>,
                                             .fill_spare = on_own_device<copy_to_spare>,
                                             .begin_copy = on_own_device<begin_copy>,
                                             .finish_copy = finish_copy,
                                             .restore = on_own_device<restore>,
                                             .pass_halos = on_own_device<pass_halos>};
