#include "host/solvers/maxwell/batch.h"

#include <stdlib.h>

#include "host/solvers/maxwell/marks.h"
#include "kernels/math/yee/results.h"

ms_status check_batch(const problem *setup, const compute_choice *compute, const random_points *points,
                      maxwell_batch *self, ms_error *error)
{
    TRY(make_model(setup, compute, points, &self->memory, &self->model, error));
    return setup->uncertainty.method == METHOD_CHAOS
               ? find_bands(&self->model, &self->memory, &self->bands, error)
               : MS_OK;
}

void *host_buffer(const maxwell_batch *self, int which, int member)
{
    return (char *)self->backend->buffer(self->engine, which) +
           (size_t)member * self->plan.buffers[which].stride;
}

static size_t bytes_in_use(const maxwell_batch *self, int which)
{
    const buffer_plan *buffer = &self->plan.buffers[which];
    return buffer->stride ? buffer->stride * self->count : buffer->bytes;
}

ms_status claim_buffer(const maxwell_batch *self, int which, ms_error *error)
{
    return CALL_BACKEND(self, await, self->engine, which);
}

ms_status send_buffer(const maxwell_batch *self, int which, ms_error *error)
{
    return CALL_BACKEND(self, transfer, self->engine, which, bytes_in_use(self, which), false);
}

ms_status fetch_buffer(const maxwell_batch *self, int which, ms_error *error)
{
    return CALL_BACKEND(self, transfer, self->engine, which, bytes_in_use(self, which), true);
}

ms_status run_batch_task(const maxwell_batch *self, yee_task task, ms_error *error)
{
    const bool shared =
        task.kind == TASK_SUMS || (task.kind == TASK_CURRENTS && !self->plan.buffers[BUFFER_CURRENTS].stride);
    task.members = shared ? 1 : self->count;
    return task.rows && task.columns ? CALL_BACKEND(self, run_task, self->engine, &task) : MS_OK;
}

/* The plan is the model's, cut to this rank's window. */
static ms_status make_plan(maxwell_batch *self, const compute_choice *compute, bool with_sums,
                           ms_error *error)
{
    const maxwell_model *model = &self->model;
    const problem *setup = model->setup;
    const yee_plan *whole = &model->view.plan;
    yee_plan *plan = &self->plan;
    *plan = outline_plan(setup, compute, self->partition.comm, model->may_cross);
    plan->members = members_for(setup, compute);
    for (int k = 0; k < YEE_COMPONENTS; k++)
        plan->inverse_units[k] = 1 / (plan->units[k] = whole->units[k]);
    memcpy(plan->current_scales, whole->current_scales, sizeof plan->current_scales);
    memcpy(plan->from_file, whole->from_file, sizeof plan->from_file);
    plan->file_values = is_random_buffer(setup, BUFFER_STATES) ? whole->file_values : NULL;
    plan->largest = whole->largest;
    plan->incident_medium = whole->incident_medium;
    TRY(tabulate_axes(plan, &self->memory, error));
    TRY(list_marks(model, &self->memory, plan, &self->channel_sources, error));
    if (self->bands)
        TRY(plan_bands(model, self->bands, &self->memory, plan, &self->warnings, error));
    size_buffers(setup, with_sums, plan);
    return MS_OK;
}

/* Sends the model's tables that all samples share. */
static ms_status send_tables(maxwell_batch *self, ms_error *error)
{
    static const int tables[] = {BUFFER_CODE, BUFFER_LEVELS, BUFFER_STATES, BUFFER_CURRENTS};
    const yee_plan *plan = &self->plan;
    for (int n = 0; n < COUNT_OF(tables); n++) {
        const buffer_plan *buffer = &plan->buffers[tables[n]];
        if (buffer->stride || !buffer->bytes)
            continue;
        const double *from = self->model.view.buffers[tables[n]];
        double *to = host_buffer(self, tables[n], 0);
        if (tables[n] != BUFFER_STATES)
            memcpy(to, from, buffer->bytes);
        for (int row = 0; tables[n] == BUFFER_STATES && row < plan->states.rows; row++)
            memcpy(to + site_offset(&plan->states, 0, 0, row),
                   from + site_offset(&plan->states, 0, 0, whole_row(&plan->lattice, row)),
                   (size_t)plan->states.row_stride * sizeof *to);
        TRY(send_buffer(self, tables[n], error));
        TRY(claim_buffer(self, tables[n], error));
    }
    return MS_OK;
}

ms_status start_batch(maxwell_batch *self, const compute_choice *compute, bool with_sums, ms_error *error)
{
    const problem *setup = self->model.setup;
    const yee_plan *plan = &self->plan;
    self->partition = node_partition(setup, grid_communicator(setup, compute));
    TRY(check_partition(setup, &self->partition, 2 * YEE_HALO, error));
    TRY(make_plan(self, compute, with_sums, error));
    self->values = arena_allocate(&self->memory, (size_t)plan->members * setup->uncertainty.variable_count,
                                  sizeof(double));
    self->instants = arena_allocate(&self->memory, (size_t)plan->longest_march + 1, sizeof *self->instants);
    self->incident_transforms = arena_allocate(&self->memory, incident_numbers(plan), sizeof(double));
    if (!self->values || !self->instants || !self->incident_transforms)
        return OUT_OF_MEMORY(error);
    self->wave_width = setup->has_plane_wave ? width_of_wave(setup, &plan->lattice) : 0;
    self->backend = compute->backend->maxwell_solver;
    TRY_BACKEND(self, create, plan, &self->engine);
    TRY(send_tables(self, error));
    TRY(warn_of_grid(&self->model, &self->warnings, error));
    if (self->bands)
        bind_model(&self->model, setup->uncertainty.middle);
    free_tables(&self->model);
    return MS_OK;
}

static ms_status await_halos(maxwell_batch *self, ms_error *error)
{
    if (!self->exchanging)
        return MS_OK;
    self->exchanging = false;
    finish_exchange(&self->partition);
    return CALL_BACKEND(self, pass_halos, self->engine, true);
}

void free_batch(maxwell_batch *self)
{
    (void)await_halos(self, NULL);
    if (self->engine)
        self->backend->destroy(self->engine);
    free_tables(&self->model);
    arena_free(&self->memory);
}

static ms_status send_members(maxwell_batch *self, int *failed, ms_error *error)
{
    const size_t code = self->plan.buffers[BUFFER_CODE].stride;
    TRY(claim_buffer(self, BUFFER_MEDIA, error));
    for (int member = 0; member < self->count; member++) {
        ms_error cause;
        bind_member(self, member);
        if (evaluate_media(&self->model, host_buffer(self, BUFFER_MEDIA, member), &cause) != MS_OK)
            return name_failed_member(self, *failed = member, &cause, error);
        if (code)
            memcpy(host_buffer(self, BUFFER_CODE, member), self->model.code, code);
    }
    if (code)
        TRY(send_buffer(self, BUFFER_CODE, error));
    return send_buffer(self, BUFFER_MEDIA, error);
}

ms_status load_batch(maxwell_batch *self, int count, int *failed, ms_error *error)
{
    const yee_plan *plan = &self->plan;
    const bool random_levels = plan->buffers[BUFFER_LEVELS].stride;
    const struct {
        yee_task_kind kind;
        bool wanted;
    } tasks[] = {{TASK_PROFILES, random_levels},
                 {TASK_LEVELS, random_levels},
                 {TASK_MEDIA, true},
                 {TASK_CROSS, plan->cross_plane},
                 {TASK_INCIDENT, plan->wave_side >= 0 && may_fail(self, true)},
                 {TASK_CURRENTS, plan->buffers[BUFFER_CURRENTS].stride && !self->plan.currents_move},
                 {TASK_STATES, plan->buffers[BUFFER_STATES].stride},
                 {TASK_START, true}};
    self->count = count;
    TRY(send_members(self, failed, error));
    if (may_fail(self, true) || may_fail(self, false))
        TRY_BACKEND(self, clear, self->engine, BUFFER_FAILURES);
    if (plan->frequencies)
        TRY_BACKEND(self, clear, self->engine, BUFFER_TRANSFORMS);
    for (int n = 0; n < COUNT_OF(tasks); n++)
        if (tasks[n].wanted)
            TRY(run_batch_task(self, task_for(plan, tasks[n].kind), error));
    self->lead = 0;
    self->incident.state = (incident_state){0};
    memset(self->incident_transforms, 0, incident_numbers(plan) * sizeof(double));
    return MS_OK;
}

static ms_status run_march(maxwell_batch *self, yee_march march, ms_error *error)
{
    communicator *comm = self->partition.comm;
    TRY(allreduce_max(comm, NULL, 0, error)); /* if a boundary has failed anywhere, nobody steps */
    if (self->exchanging && march.kick.x == 0 && march.steps == 1) {
        march.piece = PIECE_INNER;
        TRY_BACKEND(self, march, self->engine, &march);
        march.piece = PIECE_EDGES;
    }
    TRY(await_halos(self, error));
    TRY_BACKEND(self, march, self->engine, &march);
    if (!comm)
        return MS_OK;
    TRY_BACKEND(self, pass_halos, self->engine, false);
    TRY(allreduce_max(comm, NULL, 0, error));
    begin_exchange(&self->partition, &self->plan.halos, host_buffer(self, BUFFER_HALOS, 0));
    self->exchanging = true;
    return MS_OK;
}

ms_status record_start(maxwell_batch *self, ms_error *error)
{
    return run_march(self, (yee_march){.members = self->count}, error);
}

ms_status march_batch(maxwell_batch *self, step_run run, ms_error *error)
{
    const double dt = run.steps->dt;
    const bool transforms = self->plan.frequencies && run.count;
    TRY(prepare_drive(self, run, error));
    if (transforms)
        TRY(prepare_phases(self, run, error));
    TRY(run_march(self,
                  (yee_march){span_of(&self->model, dt / 2 - self->lead), span_of(&self->model, dt),
                              run.count, self->count, PIECE_WHOLE},
                  error));
    self->lead = dt / 2;
    return transforms ? transform_record(self, run, error) : MS_OK;
}

ms_status fill_spare(maxwell_batch *self, bool synchronous, ms_error *error)
{
    TRY(await_halos(self, error));
    return CALL_BACKEND(self, fill_spare, self->engine, span_of(&self->model, synchronous ? -self->lead : 0),
                        self->count);
}

ms_status restore_batch(maxwell_batch *self, ms_error *error)
{
    TRY(await_halos(self, error));
    return CALL_BACKEND(self, restore, self->engine);
}

void read_nodes(const maxwell_batch *self, int component, const cell_box *box, int first, int count,
                double *values)
{
    const yee_plan *plan = &self->plan;
    const void *fields = host_buffer(self, BUFFER_SPARE, 0);
    const ptrdiff_t stride = plan->fields.modes > 1 ? plan->fields.mode_stride : plan->fields.numbers;
    for (int row = box->first[1]; row < box->first[1] + box->count[1]; row++)
        for (int column = box->first[0]; column < box->first[0] + box->count[0]; column++) {
            const node_blend blend = blend_for(plan, component, column, row);
            for (int slot = first; slot < first + count; slot++)
                *values++ = blended(plan->single, blend, fields, slot * stride);
        }
}

bool batch_fits_float(const maxwell_batch *self)
{
    const double *units = self->plan.units;
    const int most =
        self->model.setup->uncertainty.method ? 24 : 64; /* a variance is a square, and a small one */
    return self->plan.single && abs(ilogb(units[EZ])) < most && abs(ilogb(units[HX])) < most;
}
