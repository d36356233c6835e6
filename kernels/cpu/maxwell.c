/* The Maxwell solver's engine on the CPU: memory, and the sharing of members or rows among threads. The host
 * works on the buffers themselves, so there is nothing to copy or to wait for. */
#include <stdlib.h>
#include <string.h>

#include "kernels/cpu/memory.h"
#include "kernels/cpu/variants.h"
#include "kernels/math/yee/step.h"

enum { NUMBERS_WORTH_A_THREAD = 100000 };

struct maxwell_engine {
    engine_memory arrays;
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

/* Of the stretches of a row between its layers and its sources of Ez, this keeps a long one. */
static column_range plain_columns(const yee_state *state, int lanes, int row)
{
    const yee_plan *plan = &state->memory.plan;
    const int low = plan->lattice.margins[2];
    column_range range = state->between_layers;
    if (plan->bands.groups || plan->fields.modes > 1 || plan->loss_planes[HX] ||
        (plan->layer_plane && (row < low || row > low + plan->lattice.cells[1])))
        return (column_range){0, 0};
    const int *starts = plan->mark_starts + (ptrdiff_t)row * YEE_COMPONENTS + EZ;
    for (const marked_site *mark = plan->marks + starts[0]; mark < plan->marks + starts[1]; mark++) {
        const int at = mark->column / lanes * lanes;
        if (is_driven(mark) && at >= range.first && at < range.end)
            range = at - range.first > range.end - at ? (column_range){range.first, at}
                                                      : (column_range){at + lanes, range.end};
    }
    return range.first < range.end ? range : (column_range){0, 0};
}

static bool has_marks(const yee_plan *plan, int row)
{
    return plan->mark_starts[(ptrdiff_t)row * YEE_COMPONENTS] <
           plan->mark_starts[(ptrdiff_t)(row + 1) * YEE_COMPONENTS];
}

static void divide_rows(yee_state *state, int lanes)
{
    const yee_plan *plan = &state->memory.plan;
    const int *margins = plan->lattice.margins, first = divide_up(margins[0], lanes) * lanes,
              end = margins[1] ? (margins[0] + plan->lattice.cells[0] + 1) / lanes * lanes
                               : plan->fields.columns;
    state->between_layers = (column_range){first, end > first ? end : first};
    for (int row = 0; row < plan->fields.rows; row++) {
        const int below = is_ring(&plan->lattice, 1) && row == 1 ? plan->lattice.cells[1]
                          : row > 0                              ? row - 1
                                                                 : 0;
        state->plain[row] = plain_columns(state, lanes, row);
        state->simple[row] = !plan->layer_plane && !has_period(&plan->lattice, 0) && !has_marks(plan, row) &&
                             !has_marks(plan, below);
    }
}

static bool create(const yee_plan *plan, maxwell_engine **created, backend_fault *fault)
{
    const yee_kernels *kernels = choose_yee_kernels(plan->single, fault);
    if (!kernels || !had_memory((*created = calloc(1, sizeof **created)) != NULL, fault))
        return false;
    const ptrdiff_t useful = plan->members * (1 + plan->fields.numbers / NUMBERS_WORTH_A_THREAD);
    const int threads = useful < plan->threads ? (int)useful : plan->threads;
    **created = (maxwell_engine){{.threads = threads}, {.memory.plan = *plan}, kernels};
    engine_memory *arrays = &(*created)->arrays;
    yee_state *state = &(*created)->state;
    for (int n = 0; n < BUFFER_COUNT; n++)
        state->memory.buffers[n] = allocate_array(arrays, plan->buffers[n].bytes, 0);
    const size_t rows = (size_t)plan->fields.rows;
    state->list_length = divide_up(plan->fields.columns, kernels->lanes) + 1;
    state->lists = allocate_array(arrays, LISTS * rows * plan->members * state->list_length * sizeof(int), 0);
    state->row_terms = allocate_array(arrays, rows * plan->members * sizeof *state->row_terms, 0);
    state->simple = allocate_array(arrays, rows * sizeof *state->simple, 0);
    state->plain = allocate_array(arrays, rows * sizeof *state->plain, 0);
    if (!arrays->failed)
        divide_rows(state, kernels->lanes);
    return had_memory(!arrays->failed, fault);
}

static void *buffer(maxwell_engine *engine, int which) { return engine->state.memory.buffers[which]; }

static bool transfer(UNUSED maxwell_engine *engine, UNUSED int which, UNUSED size_t bytes,
                     UNUSED bool to_host, UNUSED backend_fault *fault)
{
    return true;
}

static bool await(UNUSED maxwell_engine *engine, UNUSED int which, UNUSED backend_fault *fault)
{
    return true;
}

static bool clear(maxwell_engine *engine, int which, UNUSED backend_fault *fault)
{
    memset(buffer(engine, which), 0, engine->state.memory.plan.buffers[which].bytes);
    return true;
}

static void renew_images(const maxwell_engine *engine, int members)
{
    const yee_plan *plan = &engine->state.memory.plan;
    for (int member = 0; member < members && has_period(&plan->lattice, 0); member++)
        for (int row = 0; row < plan->fields.rows; row++)
            engine->kernels->copy_images(&engine->state, member, row);
}

static bool run_task(maxwell_engine *engine, const yee_task *task, UNUSED backend_fault *fault)
{
    const yee_memory *memory = &engine->state.memory;
    row_task *take_row = task->kind < TASK_TRANSFORMS    ? engine->kernels->lane_task
                         : task->kind == TASK_TRANSFORMS ? engine->kernels->transform
                                                         : yee_site_task;
#pragma omp parallel num_threads(engine->arrays.threads)
    {
#pragma omp for collapse(2)
        for (int member = 0; member < task->members; member++)
            for (int row = 0; row < task->rows; row++)
                if (!take_row(memory, task, member, row)) {
                    unsigned long long *failure = buffer_of(memory, BUFFER_FAILURES, member);
#pragma omp critical(maxwell_failure)
                    *failure = *failure > task->kind ? *failure : task->kind + 1ULL;
                }
#pragma omp for collapse(2)
        for (int member = 0; member < (task->kind == TASK_START ? task->members : 0); member++)
            for (int row = 0; row < task->rows; row++)
                engine->kernels->list_lanes(&engine->state, member, row);
    }
    renew_images(engine, task->kind == TASK_START ? task->members : 0);
    return true;
}

/* This shares its work among the threads of the enclosing region. */
static void step_rows(const maxwell_engine *engine, row_job job, bool electric, int members, grid_piece piece)
{
    const yee_plan *plan = &engine->state.memory.plan;
#pragma omp for collapse(2)
    for (int member = 0; member < members; member++)
        for (int row = 0; row < plan->fields.rows; row++)
            if (has_row(plan, piece, row, electric))
                engine->kernels->step_row(&engine->state,
                                          (row_job){job.buffer, member, row, job.step, job.span}, electric);
}

static bool run_march(maxwell_engine *engine, const yee_march *march, UNUSED backend_fault *fault)
{
    const yee_state *state = &engine->state;
    const yee_plan *plan = &state->memory.plan;
    const bool has_diagnostics = plan->has_diagnostics && march->piece != PIECE_INNER;
    /* A front saves passes over memory, but gives a whole member to one thread. */
    const bool by_members =
        !plan->halos.bytes && (march->steps > 1 ? 2 : 1) * march->members >= engine->arrays.threads;
#pragma omp parallel num_threads(engine->arrays.threads)
    {
        if (march->kick.x != 0)
            step_rows(engine, (row_job){.buffer = BUFFER_FIELDS, .span = march->kick}, false, march->members,
                      PIECE_WHOLE);
#pragma omp for
        for (int member = 0; member < march->members; member++) {
            if (march->piece != PIECE_EDGES)
                engine->kernels->record_start(state, member);
            if (by_members)
                engine->kernels->march_member(state, march, member);
        }
        for (int step = 1; step <= march->steps && !by_members; step++)
            for (int electric = 1; electric >= 0; electric--)
                step_rows(engine, (row_job){.buffer = BUFFER_FIELDS, .step = step, .span = march->step},
                          electric, march->members, march->piece);
#pragma omp for
        for (int part = 0; part < (has_diagnostics ? diagnostics_parts(plan) : 0); part++)
            engine->kernels->diagnose_part(state, march->step, part);
    }
    if (has_diagnostics)
        engine->kernels->finish_diagnostics(state);
    return true;
}

static bool fill_spare(maxwell_engine *engine, yee_span kick, int members, UNUSED backend_fault *fault)
{
    const yee_memory *memory = &engine->state.memory;
#pragma omp parallel num_threads(engine->arrays.threads)
    {
#pragma omp for
        for (int member = 0; member < members; member++)
            memcpy(buffer_of(memory, BUFFER_SPARE, member), buffer_of(memory, BUFFER_FIELDS, member),
                   memory->plan.buffers[BUFFER_FIELDS].stride);
        if (kick.x != 0)
            step_rows(engine, (row_job){.buffer = BUFFER_SPARE, .span = kick}, false, members, PIECE_WHOLE);
    }
    return true;
}

static bool begin_copy(UNUSED maxwell_engine *engine, UNUSED int members, UNUSED backend_fault *fault)
{
    return true;
}

static bool finish_copy(UNUSED maxwell_engine *engine, UNUSED backend_fault *fault) { return true; }

static bool restore(maxwell_engine *engine, UNUSED backend_fault *fault)
{
    memcpy(buffer(engine, BUFFER_FIELDS), buffer(engine, BUFFER_SPARE),
           engine->state.memory.plan.buffers[BUFFER_FIELDS].bytes);
    renew_images(engine, 1);
    return true;
}

static bool pass_halos(maxwell_engine *engine, bool incoming, UNUSED backend_fault *fault)
{
    copy_halos(&engine->state.memory.plan.halos, buffer(engine, BUFFER_FIELDS), buffer(engine, BUFFER_HALOS),
               incoming);
    renew_images(engine, incoming); /* a rank with a GPU keeps none */
    return true;
}

const maxwell_backend cpu_maxwell_solver = {.natural_width = natural_width,
                                            .create = create,
                                            .destroy = destroy,
                                            .buffer = buffer,
                                            .transfer = transfer,
                                            .await = await,
                                            .clear = clear,
                                            .run_task = run_task,
                                            .march = run_march,
                                            .fill_spare = fill_spare,
                                            .begin_copy = begin_copy,
                                            .finish_copy = finish_copy,
                                            .restore = restore,
                                            .pass_halos = pass_halos};
