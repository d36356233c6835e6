/* The Maxwell solver's engine on the CPU: memory, and the sharing of slabs or rows among threads. */
#include <stdlib.h>
#include <string.h>

#include "kernels/cpu/memory.h"
#include "kernels/cpu/variants.h"

enum { NUMBERS_WORTH_A_THREAD = 100000 };

struct maxwell_engine {
    engine_memory memory;
    yee_state state;
    const yee_kernels *kernels;
};

static int natural_width(bool single)
{
    backend_fault unwanted;
    const yee_kernels *kernels = choose_yee_kernels(single, &unwanted);
    return kernels ? kernels->lanes : 1;
}

static void destroy(maxwell_engine *engine) { free_engine(engine); }

static bool create(const yee_plan *plan, maxwell_engine **created, backend_fault *fault)
{
    const yee_kernels *kernels = choose_yee_kernels(plan->single, fault);
    if (!kernels || !had_memory((*created = calloc(1, sizeof **created)) != NULL, fault))
        return false;
    const int slabs = plan->members / plan->fields.width;
    const ptrdiff_t useful = slabs * (1 + plan->fields.slab_stride / NUMBERS_WORTH_A_THREAD);
    const int threads = useful < plan->threads ? (int)useful : plan->threads;
    **created = (maxwell_engine){{.threads = threads}, {.plan = *plan}, kernels};
    engine_memory *memory = &(*created)->memory;
    yee_state *state = &(*created)->state;
    for (int n = 0; n < BUFFER_COUNT; n++)
        state->buffers[n] = allocate_array(memory, buffer_bytes(plan, n), 0);
    state->fields = allocate_array(memory, slab_bytes(plan, &plan->fields, plan->members), 0);
    state->coefficients = allocate_array(memory, slab_bytes(plan, &plan->coefficients, plan->members), 0);
    state->diagnostics_sums = allocate_array(memory, diagnostics_bytes(plan), 0);
    return had_memory(!memory->failed, fault);
}

static void *buffer(maxwell_engine *engine, int which) { return engine->state.buffers[which]; }

static bool load_members(maxwell_engine *engine, int first, int count, UNUSED backend_fault *fault)
{
    const int width = engine->state.plan.fields.width, end = first + count;
#pragma omp parallel for num_threads(engine->memory.threads)
    for (int slab = first / width; slab < divide_up(end, width); slab++) {
        const int from = first > slab * width ? first : slab * width,
                  to = end < (slab + 1) * width ? end : (slab + 1) * width;
        engine->kernels->load(&engine->state, from, to - from);
    }
    return true;
}

/* These two share their work among the threads of the enclosing region. */
static void step_rows(const maxwell_engine *engine, void *fields, yee_span span, bool electric, int slabs,
                      grid_piece piece)
{
#pragma omp for collapse(2)
    for (int slab = 0; slab < slabs; slab++)
        for (int row = 0; row < engine->state.plan.fields.rows; row++)
            if (has_row(piece, &engine->state.plan.fields, row, electric))
                engine->kernels->step_row(&engine->state, fields, span, electric, slab, row);
}

static void serve_rows(const maxwell_engine *engine, int list, int step, int slabs)
{
    if (!engine->state.plan.lists[list].count)
        return;
#pragma omp for collapse(2)
    for (int slab = 0; slab < slabs; slab++)
        for (int row = 0; row < engine->state.plan.fields.rows; row++)
            engine->kernels->serve_row(&engine->state, list, step, slab, row);
}

static void march_by_rows(const maxwell_engine *engine, const yee_march *march, int slabs)
{
    for (int step = 1; step <= march->steps; step++) {
        step_rows(engine, engine->state.fields, march->step, true, slabs, march->piece);
        serve_rows(engine, SITES_COPIED, step, slabs);
        serve_rows(engine, SITES_DRIVEN, step, slabs);
        step_rows(engine, engine->state.fields, march->step, false, slabs, march->piece);
        if (march->piece != PIECE_INNER)
            serve_rows(engine, SITES_PROBED, step, slabs);
    }
}

static bool run_march(maxwell_engine *engine, const yee_march *march, UNUSED backend_fault *fault)
{
    const yee_state *state = &engine->state;
    const int slabs = divide_up(march->members, state->plan.fields.width);
    const bool has_diagnostics = state->plan.has_diagnostics && march->piece != PIECE_INNER;
    /* Tiles save passes over memory, but give a whole slab to one thread. */
    const bool tiled = march->piece == PIECE_WHOLE && !state->plan.periodic[1] &&
                       (march->steps > 1 ? 2 : 1) * slabs >= engine->memory.threads;
#pragma omp parallel num_threads(engine->memory.threads)
    {
        if (march->kick.x != 0)
            step_rows(engine, state->fields, march->kick, false, slabs, PIECE_WHOLE);
        if (march->piece != PIECE_EDGES)
            serve_rows(engine, SITES_PROBED, 0, slabs);
        if (tiled) {
#pragma omp for
            for (int slab = 0; slab < slabs; slab++)
                engine->kernels->march_slab(state, march, slab);
        } else {
            march_by_rows(engine, march, slabs);
        }
#pragma omp for
        for (int part = 0; part < (has_diagnostics ? diagnostics_parts(&state->plan) : 0); part++)
            engine->kernels->diagnose_part(state, march->step, part);
    }
    if (has_diagnostics)
        engine->kernels->finish_diagnostics(state);
    return true;
}

static bool begin_copy(maxwell_engine *engine, yee_span kick, int members, UNUSED backend_fault *fault)
{
    const yee_plan *plan = &engine->state.plan;
    const int slabs = divide_up(members, plan->fields.width);
    const size_t bytes = slab_bytes(plan, &plan->fields, 1);
    char *staging = engine->state.buffers[BUFFER_STAGING];
#pragma omp parallel num_threads(engine->memory.threads)
    {
#pragma omp for
        for (int slab = 0; slab < slabs; slab++)
            memcpy(staging + slab * bytes, (const char *)engine->state.fields + slab * bytes, bytes);
        if (kick.x != 0)
            step_rows(engine, staging, kick, false, slabs, PIECE_WHOLE);
    }
    return true;
}

static bool finish_copy(UNUSED maxwell_engine *engine, UNUSED backend_fault *fault) { return true; }

static bool restore(maxwell_engine *engine, UNUSED backend_fault *fault)
{
    const yee_state *state = &engine->state;
    memcpy(state->fields, state->buffers[BUFFER_STAGING],
           slab_bytes(&state->plan, &state->plan.fields, state->plan.members));
    return true;
}

static bool pass_halos(maxwell_engine *engine, bool incoming, UNUSED backend_fault *fault)
{
    copy_halos(&engine->state.plan.halos, engine->state.fields, engine->state.buffers[BUFFER_HALOS],
               incoming);
    return true;
}

const maxwell_backend cpu_maxwell_solver = {.natural_width = natural_width,
                                            .create = create,
                                            .destroy = destroy,
                                            .buffer = buffer,
                                            .load = load_members,
                                            .march = run_march,
                                            .begin_copy = begin_copy,
                                            .finish_copy = finish_copy,
                                            .restore = restore,
                                            .pass_halos = pass_halos};
