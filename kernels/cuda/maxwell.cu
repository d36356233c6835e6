/* The Maxwell solver's engine on the device: its memory, and its launches. A march waits only at its end. */
#include <string.h>

#include "kernels/cuda/session.cuh"
#include "kernels/cuda/yee.cuh"

struct maxwell_engine {
    device_session session;
    yee_device state;
    yee_launchers kernels;
    void *pinned[BUFFER_COUNT];
};

static int natural_width(bool) { return WARP_THREADS; }

static bool move_tables(device_session *session, yee_plan *plan, backend_fault *fault)
{
    for (site_list &list : plan->lists) {
        list.row_starts = NULL;
        if (!move_table(session, &list.sites, list.count, fault))
            return false;
    }
    band_plan *bands = &plan->bands;
    return move_table(session, &bands->line_starts, (size_t)bands->variables * (bands->lines + 1), fault) &&
           move_table(session, &bands->line_modes, (size_t)bands->variables * plan->fields.modes, fault) &&
           move_bytes(session, &bands->factors,
                      plan->lists[SITES_BANDED].count * factors_per_group(bands) * number_bytes(plan), fault);
}

static bool acquire(maxwell_engine *engine, const yee_plan *plan, backend_fault *fault)
{
    device_session *session = &engine->session;
    yee_device *state = &engine->state;
    state->plan = *plan;
    engine->kernels = plan->single ? yee_single() : yee_double();
    for (int n = 0; n < BUFFER_COUNT; n++) {
        if (!allocate(session, ZEROS_ON_DEVICE, &state->buffers[n], buffer_bytes(plan, n), fault) ||
            !allocate(session, PINNED_ON_HOST, &engine->pinned[n], buffer_bytes(plan, n), fault))
            return false;
        memset(engine->pinned[n], 0, buffer_bytes(plan, n));
    }
    return allocate(session, ZEROS_ON_DEVICE, &state->fields, slab_bytes(plan, &plan->fields, plan->members),
                    fault) &&
           allocate(session, ZEROS_ON_DEVICE, &state->coefficients,
                    slab_bytes(plan, &plan->coefficients, plan->members), fault) &&
           allocate(session, ON_DEVICE, &state->diagnostics_sums, diagnostics_bytes(plan), fault) &&
           move_tables(session, &state->plan, fault);
}

static bool create(const yee_plan *plan, maxwell_engine **created, backend_fault *fault)
{
    return create_engine(created, fault,
                         [&](maxwell_engine *engine) { return acquire(engine, plan, fault); });
}

static void *buffer(maxwell_engine *engine, int which) { return engine->pinned[which]; }

static cudaError_t send(const maxwell_engine *engine, int which, size_t bytes)
{
    return bytes ? cudaMemcpyAsync(engine->state.buffers[which], engine->pinned[which], bytes,
                                   cudaMemcpyHostToDevice, engine->session.stream)
                 : cudaSuccess;
}

static cudaError_t fetch(const maxwell_engine *engine, int which, size_t bytes)
{
    return bytes ? cudaMemcpyAsync(engine->pinned[which], engine->state.buffers[which], bytes,
                                   cudaMemcpyDeviceToHost, engine->session.stream)
                 : cudaSuccess;
}

static bool load_members(maxwell_engine *engine, int first, int count, backend_fault *fault)
{
    const profiler_range range("load");
    const yee_device *state = &engine->state;
    CUDA_TRY("sending the initial state",
             send(engine, BUFFER_INITIAL, buffer_bytes(&state->plan, BUFFER_INITIAL)));
    CUDA_TRY("sending the media", send(engine, BUFFER_MEDIA, buffer_bytes(&state->plan, BUFFER_MEDIA)));
    CUDA_TRY("launching the set-up", engine->kernels.load(state, engine->session.stream, first, count));
    return succeeded(cudaStreamSynchronize(engine->session.stream), "setting up", fault);
}

static bool run_march(maxwell_engine *engine, const yee_march *march, backend_fault *fault)
{
    const profiler_range range("march");
    const yee_device *state = &engine->state;
    const yee_launchers *kernels = &engine->kernels;
    const cudaStream_t stream = engine->session.stream;
    CUDA_TRY("sending the boundary values",
             send(engine, BUFFER_DRIVE, march->steps * drive_length(&state->plan) * sizeof(double)));
    if (march->kick.x != 0)
        CUDA_TRY("launching a step", kernels->step(state, stream, state->fields, march->kick, false,
                                                   march->members, PIECE_WHOLE));
    if (march->piece != PIECE_EDGES)
        CUDA_TRY("reading the probes", kernels->serve(state, stream, SITES_PROBED, 0, march->members));
    for (int step = 1; step <= march->steps; step++) {
        CUDA_TRY("launching a step", kernels->step(state, stream, state->fields, march->step, true,
                                                   march->members, march->piece));
        CUDA_TRY("filling the boundaries", kernels->serve(state, stream, SITES_COPIED, step, march->members));
        CUDA_TRY("filling the boundaries", kernels->serve(state, stream, SITES_DRIVEN, step, march->members));
        CUDA_TRY("launching a step", kernels->step(state, stream, state->fields, march->step, false,
                                                   march->members, march->piece));
        if (march->piece == PIECE_INNER)
            return true;
        CUDA_TRY("reading the probes", kernels->serve(state, stream, SITES_PROBED, step, march->members));
    }
    CUDA_TRY("fetching the probes",
             fetch(engine, BUFFER_RECORD, (march->steps + 1) * record_length(&state->plan) * sizeof(double)));
    if (state->plan.has_diagnostics) {
        CUDA_TRY("summing the energy", kernels->diagnose(state, stream, march->step));
        CUDA_TRY("fetching the energy",
                 fetch(engine, BUFFER_DIAGNOSTICS, buffer_bytes(&state->plan, BUFFER_DIAGNOSTICS)));
    }
    return succeeded(cudaStreamSynchronize(stream), "running a step", fault);
}

static bool begin_copy(maxwell_engine *engine, yee_span kick, int members, backend_fault *fault)
{
    const profiler_range range("snapshot");
    const yee_device *state = &engine->state;
    const size_t bytes = slab_bytes(&state->plan, &state->plan.fields, members);
    void *spare = state->buffers[BUFFER_STAGING];
    if (!fill_spare(&engine->session, spare, state->fields, bytes, fault))
        return false;
    if (kick.x != 0)
        CUDA_TRY("taking a snapshot", engine->kernels.step(state, engine->session.stream, spare, kick, false,
                                                           members, PIECE_WHOLE));
    return send_spare(&engine->session, engine->pinned[BUFFER_STAGING], spare, bytes, fault);
}

static bool finish_copy(maxwell_engine *engine, backend_fault *fault)
{
    return await_staging(&engine->session, fault);
}

static bool restore(maxwell_engine *engine, backend_fault *fault)
{
    const yee_device *state = &engine->state;
    CUDA_TRY("sending the state",
             cudaMemcpyAsync(state->fields, engine->pinned[BUFFER_STAGING],
                             slab_bytes(&state->plan, &state->plan.fields, state->plan.members),
                             cudaMemcpyHostToDevice, engine->session.stream));
    return succeeded(cudaStreamSynchronize(engine->session.stream), "sending the state", fault);
}

static bool pass_halos(maxwell_engine *engine, bool incoming, backend_fault *fault)
{
    if (!copy_halos(&engine->session, &engine->state.plan.halos, engine->state.fields,
                    engine->pinned[BUFFER_HALOS], incoming, fault))
        return false;
    if (!incoming)
        CUDA_TRY("passing a halo", cudaStreamSynchronize(engine->session.stream));
    return true;
}

const maxwell_backend cuda_maxwell_solver = {.natural_width = natural_width,
                                             .create = create,
                                             .destroy = destroy_engine<maxwell_engine>,
                                             .buffer = buffer,
                                             .load = on_own_device<load_members>,
                                             .march = on_own_device<run_march>,
                                             .begin_copy = on_own_device<begin_copy>,
                                             .finish_copy = finish_copy,
                                             .restore = on_own_device<restore>,
                                             .pass_halos = on_own_device<pass_halos>};
