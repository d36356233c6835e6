/* The KdV solver's engine on the CPU: memory, and the sharing of members among threads. */
#include <stdlib.h>
#include <string.h>

#include "kernels/cpu/memory.h"
#include "kernels/cpu/variants.h"

struct spectral_engine {
    engine_memory memory;
    spectral_state state;
    const mode_kernels *kernels;
    transform_pair transforms;
};

static void destroy(spectral_engine *engine)
{
    if (engine)
        engine->kernels->forget(&engine->transforms);
    free_engine(engine);
}

static bool create(const spectral_plan *plan, spectral_engine **created, backend_fault *fault)
{
    const mode_kernels *kernels = choose_mode_kernels(plan->single, fault);
    if (!kernels || !had_memory((*created = calloc(1, sizeof **created)) != NULL, fault))
        return false;
    spectral_engine *engine = *created;
    *engine = (spectral_engine){.memory.threads = plan->threads, .state.plan = *plan, .kernels = kernels};
    for (int n = 0; n < SPECTRAL_ARRAYS; n++)
        engine->state.arrays[n] = allocate_array(&engine->memory, array_bytes(plan, n), 0);
    return had_memory(!engine->memory.failed && kernels->plan(&engine->state, &engine->transforms), fault);
}

static const spectral_state *shared(spectral_engine *engine) { return &engine->state; }

static bool copy_state(const spectral_state *state, int to, int from)
{
    memcpy(state->arrays[to], state->arrays[from], array_bytes(&state->plan, ARRAY_STATE));
    return true;
}

static bool load_members(spectral_engine *engine, UNUSED backend_fault *fault)
{
    return copy_state(&engine->state, ARRAY_STATE, ARRAY_STAGING);
}

static bool take_step(spectral_engine *engine, const spectral_step *step, UNUSED backend_fault *fault)
{
    const spectral_plan *plan = &engine->state.plan;
    if (plan->threads == 1) { /* a parallel region of one thread would allocate */
        for (int member = 0; member < plan->members; member++)
            engine->kernels->step_member(&engine->state, &engine->transforms, step, member);
        return true;
    }
#pragma omp parallel for num_threads(plan->threads)
    for (int member = 0; member < plan->members; member++)
        engine->kernels->step_member(&engine->state, &engine->transforms, step, member);
    return true;
}

static bool begin_copy(spectral_engine *engine, int from, UNUSED backend_fault *fault)
{
    return copy_state(&engine->state, ARRAY_STAGING, ARRAY_STATE + from);
}

static bool finish_copy(UNUSED spectral_engine *engine, UNUSED backend_fault *fault) { return true; }

const spectral_backend cpu_spectral_solver = {.create = create,
                                              .destroy = destroy,
                                              .shared = shared,
                                              .load = load_members,
                                              .step = take_step,
                                              .begin_copy = begin_copy,
                                              .finish_copy = finish_copy};
