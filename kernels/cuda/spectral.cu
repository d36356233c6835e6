/* The KdV solver's engine on the device: its memory, and the order of launches. Each transform takes all the
 * members as one batch, and a step has one wait. */
#include <string.h>

#include "kernels/cuda/modes.cuh"
#include "kernels/cuda/session.cuh"
#include "kernels/cuda/transforms.cuh"

struct spectral_engine {
    device_session session;
    spectral_state device, pinned;
    mode_launchers kernels;
    batched_transforms transforms;
};

static bool acquire(spectral_engine *engine, const spectral_plan *plan, backend_fault *fault)
{
    engine->device.plan = engine->pinned.plan = *plan;
    engine->kernels = plan->single ? modes_single() : modes_double();
    for (int n = 0; n < SPECTRAL_ARRAYS; n++)
        if (!allocate(&engine->session, ZEROS_ON_DEVICE, &engine->device.arrays[n], array_bytes(plan, n),
                      fault))
            return false;
    for (int n = 0; n < HOST_ARRAYS; n++) {
        if (!allocate(&engine->session, PINNED_ON_HOST, &engine->pinned.arrays[n], array_bytes(plan, n),
                      fault))
            return false;
        memset(engine->pinned.arrays[n], 0, array_bytes(plan, n));
    }
    return open_transforms(&engine->transforms, plan, engine->session.stream, fault);
}

static bool create(const spectral_plan *plan, spectral_engine **created, backend_fault *fault)
{
    return create_engine(created, fault,
                         [&](spectral_engine *engine) { return acquire(engine, plan, fault); });
}

static void close_libraries(spectral_engine *engine) { close_transforms(&engine->transforms); }

static const spectral_state *shared(spectral_engine *engine) { return &engine->pinned; }

static cudaError_t send(const spectral_engine *engine, int array, int first, int count)
{
    return count ? cudaMemcpyAsync(member_array(&engine->device, array, first),
                                   member_array(&engine->pinned, array, first),
                                   count * engine->device.plan.bytes[array], cudaMemcpyHostToDevice,
                                   engine->session.stream)
                 : cudaSuccess;
}

static bool load_members(spectral_engine *engine, backend_fault *fault)
{
    const profiler_range range("load");
    const spectral_plan *plan = &engine->device.plan;
    CUDA_TRY("sending the probes", send(engine, ARRAY_PHASES, 0, 1));
    CUDA_TRY("sending the forcing", send(engine, ARRAY_CODE, 0, plan->members));
    CUDA_TRY("sending the initial state",
             cudaMemcpyAsync(engine->device.arrays[ARRAY_STATE], engine->pinned.arrays[ARRAY_STAGING],
                             array_bytes(plan, ARRAY_STATE), cudaMemcpyHostToDevice, engine->session.stream));
    return succeeded(cudaStreamSynchronize(engine->session.stream), "setting up", fault);
}

static bool run_stage(const spectral_engine *engine, const spectral_step *step, int stage,
                      backend_fault *fault)
{
    const mode_job job = {engine->device, step->from, stage};
    const spectral_plan *plan = &job.state.plan;
    const cudaStream_t stream = engine->session.stream;
    void *grid = job.state.arrays[ARRAY_GRID], *spectrum = job.state.arrays[ARRAY_SPECTRUM];
    CUDA_TRY("launching a stage", engine->kernels.form_stage(&job, stream));
    if (!transform(&engine->transforms, TO_GRID, grid, spectrum, fault))
        return false;
    if (stage + 1 == plan->tableau.stages)
        CUDA_TRY("summing the invariants", engine->kernels.diagnose(&job, stream));
    CUDA_TRY("launching a stage", engine->kernels.square(&job, stream));
    if (!transform(&engine->transforms, TO_MODES, grid, spectrum, fault))
        return false;
    if (!forcing_moves(plan, step, stage))
        return true;
    CUDA_TRY("evaluating the forcing", engine->kernels.evaluate_forcing(&job, stream));
    return transform(&engine->transforms, TO_MODES, grid, job.state.arrays[ARRAY_FORCED], fault);
}

static bool take_step(spectral_engine *engine, const spectral_step *step, backend_fault *fault)
{
    const profiler_range range("step");
    const spectral_plan *plan = &engine->device.plan;
    CUDA_TRY("sending the weights", send(engine, ARRAY_WEIGHTS, step->first_reweighted, step->reweighted));
    CUDA_TRY("sending the step", send(engine, ARRAY_STEP_PARAMETERS, 0, plan->members));
    for (int stage = first_stage(plan, step); stage < plan->tableau.stages; stage++)
        if (!run_stage(engine, step, stage, fault))
            return false;
    CUDA_TRY("fetching the invariants",
             cudaMemcpyAsync(engine->pinned.arrays[ARRAY_REPORT], engine->device.arrays[ARRAY_REPORT],
                             array_bytes(plan, ARRAY_REPORT), cudaMemcpyDeviceToHost,
                             engine->session.stream));
    return succeeded(cudaStreamSynchronize(engine->session.stream), "running a step", fault);
}

static bool begin_copy(spectral_engine *engine, int from, backend_fault *fault)
{
    const profiler_range range("snapshot");
    const size_t bytes = array_bytes(&engine->device.plan, ARRAY_STATE);
    void *spare = engine->device.arrays[ARRAY_STAGING];
    return fill_spare(&engine->session, spare, engine->device.arrays[ARRAY_STATE + from], bytes, fault) &&
           send_spare(&engine->session, engine->pinned.arrays[ARRAY_STAGING], spare, bytes, fault);
}

static bool finish_copy(spectral_engine *engine, backend_fault *fault)
{
    return await_staging(&engine->session, fault);
}

const spectral_backend cuda_spectral_solver = {.create = create,
                                               .destroy = destroy_engine<spectral_engine, close_libraries>,
                                               .shared = shared,
                                               .load = on_own_device<load_members>,
                                               .step = on_own_device<take_step>,
                                               .begin_copy = on_own_device<begin_copy>,
                                               .finish_copy = finish_copy};
