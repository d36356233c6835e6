/* The explicit solver's engine on the device: its memory, and the order of launches. */
#include "kernels/cuda/models.cuh"
#include "kernels/cuda/session.cuh"
#include "kernels/models.h"

#include <utility>

#define DECLARE(model, variant) model_launchers model##_##variant();
#define ADDRESS(model, variant) model##_##variant,
MODELS(DECLARE, double)
MODELS(DECLARE, single)
MODELS(DECLARE, mixed)
static model_launchers (*const launchers[PRECISION_COUNT][MODEL_COUNT])() = {
    {MODELS(ADDRESS, double)}, {MODELS(ADDRESS, single)}, {MODELS(ADDRESS, mixed)}};

static model_launchers launchers_for(const explicit_plan *plan)
{
    return launchers[precision_of(plan)][model_of(plan)]();
}

struct explicit_engine {
    device_session session;
    device_state state;
    model_launchers kernels;
    void *spare;
    size_t report_bytes;
    bool spare_speeds_clear, survey_clear;
    /* Pinned host memory. */
    void *mirror, *halo_buffer;
    device_report *report;
};

static bool acquire(explicit_engine *engine, const explicit_plan *plan, backend_fault *fault)
{
    device_session *session = &engine->session;
    device_state *state = &engine->state;
    rule_book *book = &state->plan.book;
    const size_t bytes = plan->layout.bytes;
    state->plan = *plan;
    state->stream = session->stream;
    for (int n = 0; n <= SPARE_SPEEDS; n++)
        state->speed_row[n] = n;
    engine->kernels = launchers_for(plan);
    engine->report_bytes = sizeof(device_report) + sizeof(double) * plan->probed_count;
    CUDA_TRY("reserving shared memory", engine->kernels.prepare(plan));
    for (int n = 0; n < plan->registers; n++)
        if (!allocate(session, ON_DEVICE, &state->registers[n], bytes, fault))
            return false;
    if (!allocate(session, ON_DEVICE, &engine->spare, bytes, fault) ||
        !allocate(session, ON_DEVICE, (void **)&state->report, engine->report_bytes, fault) ||
        !allocate(session, PINNED_ON_HOST, &engine->mirror, bytes, fault) ||
        !allocate(session, PINNED_ON_HOST, &engine->halo_buffer, halo_buffer_bytes(&plan->halos), fault) ||
        !allocate(session, PINNED_ON_HOST, (void **)&engine->report, engine->report_bytes, fault))
        return false;
    memset(engine->mirror, 0xff, bytes); /* NaN, so that nothing unset can pass for a number */
    return move_table(session, &book->code, book->code_length, fault) &&
           move_table(session, &book->rules, book->rule_count, fault) &&
           move_table(session, &state->plan.probed, plan->probed_count, fault);
}

static bool create(const explicit_plan *plan, explicit_engine **created, backend_fault *fault)
{
    return create_engine(created, fault,
                         [&](explicit_engine *engine) { return acquire(engine, plan, fault); });
}

static size_t stack_bytes(const explicit_plan *plan) { return launchers_for(plan).stack_bytes(plan); }

static void *mirror(explicit_engine *engine) { return engine->mirror; }

/* Leaves `clear` false, for the caller is about to write there. */
static cudaError_t ensure_clear(const device_state *state, bool *clear, void *memory, size_t bytes)
{
    return std::exchange(*clear, false) ? cudaSuccess : cudaMemsetAsync(memory, 0, bytes, state->stream);
}

static cudaError_t clear_speeds(explicit_engine *engine, int target)
{
    device_state *state = &engine->state;
    std::swap(state->speed_row[target], state->speed_row[SPARE_SPEEDS]);
    return ensure_clear(state, &engine->spare_speeds_clear, speeds_of(state, target),
                        MAX_AXES * sizeof(maximum_key));
}

static cudaError_t fill_ghosts(explicit_engine *engine, ghost_request request)
{
    if (!request.term)
        engine->spare_speeds_clear = engine->survey_clear = true;
    return launch_ghosts(&engine->state, request);
}

static bool load_register(explicit_engine *engine, int target, double time, backend_fault *fault)
{
    const profiler_range range("load");
    const device_state *state = &engine->state;
    CUDA_TRY("sending the state",
             cudaMemcpyAsync(state->registers[target], engine->mirror, state->plan.layout.bytes,
                             cudaMemcpyHostToDevice, state->stream));
    CUDA_TRY("clearing the wave speeds", clear_speeds(engine, target));
    CUDA_TRY("measuring the wave speeds", engine->kernels.survey(state, target, &time));
    CUDA_TRY("filling the boundaries", fill_ghosts(engine, {target, 0, time, 0}));
    return true;
}

static bool run_stage(explicit_engine *engine, const explicit_stage *stage, backend_fault *fault)
{
    const profiler_range range("stage");
    const device_state *state = &engine->state;
    if (stage->piece != PIECE_EDGES)
        CUDA_TRY("clearing the wave speeds", clear_speeds(engine, stage->output));
    CUDA_TRY("launching a stage", engine->kernels.stage(state, stage));
    if (!stage->fluxes_only && stage->piece != PIECE_INNER)
        CUDA_TRY("filling the boundaries", fill_ghosts(engine, {stage->output, 0, stage->output_time, 0}));
    return true;
}

static bool run_taylor_pass(explicit_engine *engine, const explicit_stage *stage, const taylor_pass *pass,
                            backend_fault *fault)
{
    const profiler_range range("Taylor pass");
    const device_state *state = &engine->state;
    const ghost_request ghosts = ghosts_after(&state->plan, stage, pass);
    CUDA_TRY("launching a Taylor pass", engine->kernels.taylor(state, stage, pass));
    if (ghosts.target >= 0)
        CUDA_TRY("filling the boundaries", fill_ghosts(engine, ghosts));
    return true;
}

static void read_speeds(const explicit_engine *engine, int source, double speeds[MAX_AXES])
{
    const explicit_plan *plan = &engine->state.plan;
    for (int axis = 0; axis < MAX_AXES; axis++)
        speeds[axis] = axis < plan->grid.dimensions
                           ? double_of(engine->report->speeds[engine->state.speed_row[source]][axis],
                                       plan->layout.single)
                           : 0;
}

static bool survey(explicit_engine *engine, int source, state_survey *found, backend_fault *fault)
{
    const profiler_range range("survey");
    const device_state *state = &engine->state;
    const device_report *report = engine->report;
    CUDA_TRY("clearing the totals",
             ensure_clear(state, &engine->survey_clear, &state->report->survey, sizeof(device_survey)));
    CUDA_TRY("summing the totals", engine->kernels.survey(state, source, NULL));
    if (state->plan.probed_count)
        CUDA_TRY("reading the probes", launch_probes(state, source));
    CUDA_TRY("fetching the totals", cudaMemcpyAsync(engine->report, state->report, engine->report_bytes,
                                                    cudaMemcpyDeviceToHost, state->stream));
    CUDA_TRY("running a step", cudaStreamSynchronize(state->stream));
    const bool single = state->plan.layout.single;
    read_speeds(engine, source, found->speeds);
    for (int n = 0; n < WATCHED; n++) {
        found->lowest[n] = -double_of(report->survey.lowest_negated[n], single);
        found->highest[n] = double_of(report->survey.highest[n], single);
    }
    found->probed = (const double *)(report + 1);
    memcpy(found->totals, report->survey.totals, sizeof found->totals);
    return true;
}

static bool begin_copy(explicit_engine *engine, int source, backend_fault *fault)
{
    const profiler_range range("snapshot");
    const device_state *state = &engine->state;
    const size_t bytes = state->plan.layout.bytes;
    return fill_spare(&engine->session, engine->spare, state->registers[source], bytes, fault) &&
           send_spare(&engine->session, engine->mirror, engine->spare, bytes, fault);
}

static bool finish_copy(explicit_engine *engine, backend_fault *fault)
{
    return await_mirror(&engine->session, fault);
}

static void *halo_buffer(explicit_engine *engine) { return engine->halo_buffer; }

static bool fetch_edges(explicit_engine *engine, int source, double speeds[MAX_AXES], backend_fault *fault)
{
    const profiler_range range("edges");
    const device_state *state = &engine->state;
    if (!copy_halos(&engine->session, &state->plan.halos, state->registers[source], engine->halo_buffer,
                    false, fault))
        return false;
    CUDA_TRY("fetching the wave speeds",
             cudaMemcpyAsync(engine->report->speeds, state->report->speeds, sizeof state->report->speeds,
                             cudaMemcpyDeviceToHost, state->stream));
    CUDA_TRY("running a stage", cudaStreamSynchronize(state->stream));
    if (speeds)
        read_speeds(engine, source, speeds);
    return true;
}

static bool set_speeds(explicit_engine *engine, int target, const double speeds[MAX_AXES],
                       backend_fault *fault)
{
    const device_state *state = &engine->state;
    maximum_key *keys = engine->report->speeds[state->speed_row[target]];
    for (int axis = 0; axis < MAX_AXES; axis++)
        keys[axis] = state->plan.layout.single ? key_of((float)speeds[axis]) : key_of(speeds[axis]);
    CUDA_TRY("sending the wave speeds",
             cudaMemcpyAsync(speeds_of(state, target), keys, MAX_AXES * sizeof *keys, cudaMemcpyHostToDevice,
                             state->stream));
    return true;
}

static bool store_halos(explicit_engine *engine, int target, backend_fault *fault)
{
    const device_state *state = &engine->state;
    return copy_halos(&engine->session, &state->plan.halos, state->registers[target], engine->halo_buffer,
                      true, fault);
}

const explicit_backend cuda_explicit_solver = {create,
                                               destroy_engine<explicit_engine>,
                                               mirror,
                                               on_own_device<load_register>,
                                               on_own_device<run_stage>,
                                               on_own_device<run_taylor_pass>,
                                               on_own_device<survey>,
                                               on_own_device<begin_copy>,
                                               finish_copy,
                                               halo_buffer,
                                               on_own_device<fetch_edges>,
                                               on_own_device<set_speeds>,
                                               on_own_device<store_halos>,
                                               stack_bytes};
