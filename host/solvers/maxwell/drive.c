/* What drives the fields in a march, and the failures of formulas that the back end evaluates. */
#include "host/solvers/maxwell/batch.h"
#include "kernels/math/yee/given.h"

static const double *values_of(const maxwell_batch *self, int member)
{
    return self->values + (size_t)member * self->model.setup->uncertainty.variable_count;
}

void bind_member(const maxwell_batch *self, int member)
{
    if (is_sampled(self->model.setup))
        bind_model(&self->model, values_of(self, member));
}

ms_status name_failed_member(const maxwell_batch *self, int member, const ms_error *cause, ms_error *error)
{
    const problem *setup = self->model.setup;
    return is_sampled(setup) ? name_failed_sample(&setup->uncertainty, self->first_sample + member,
                                                  values_of(self, member), cause, error)
                             : FAIL(error, cause->status, "%s", cause->message);
}

/* The host's view of the drive, for the sample that is bound. */
static yee_memory drive_view(const maxwell_batch *self, void *drive)
{
    return (yee_memory){
        self->plan,
        {[BUFFER_CODE] = self->model.code, [BUFFER_INSTANTS] = self->instants, [BUFFER_DRIVE] = drive}};
}

static ms_status as_failed_solution(ms_status status, ms_error *error)
{
    if (status == MS_BAD_INPUT && error)
        error->status = MS_SOLUTION_FAILED;
    return status == MS_BAD_INPUT ? MS_SOLUTION_FAILED : status;
}

/* Checks every channel at an instant, for the sample that is bound. */
static ms_status check_channels(const maxwell_batch *self, const yee_instant *instant, ms_error *error)
{
    const problem *setup = self->model.setup;
    const yee_memory view = drive_view(self, NULL);
    for (int n = 0; n < self->plan.channel_count; n++) {
        double place[VARIABLE_COUNT];
        const given_value given = channel_at(&view, 0, &self->plan.channels[n], instant, place);
        if (fabs(given.value * self->plan.channels[n].scale) < self->plan.largest)
            continue;
        const wave_source *source = self->channel_sources[n];
        if (source)
            return FAIL_AT(error, source->given, "this is %s at t = %g",
                           isfinite(given.value) ? "too large beside the rest of the data" : "not finite",
                           place[VARIABLE_T]);
        return refuse_value(setup,
                            find_key(setup->condition_nodes[given.condition - setup->conditions.entries],
                                     given.undefined ? "where" : setup->fields[EZ].name),
                            given.value, place, error);
    }
    return MS_OK;
}

static yee_instant instant_of(time_step step)
{
    return (yee_instant){step.start + step.dt / 2, step.end, {0, 0}};
}

static ms_status list_instants(maxwell_batch *self, step_run run, ms_error *error)
{
    const wave_source *wave = plane_wave_of(self->model.setup);
    incident_line *line = &self->incident;
    if (wave && run.steps->dt / 2 != self->lead)
        kick_incident(&self->model, line, run.steps->dt / 2 - self->lead);
    self->instants[0] = (yee_instant){.incident = {line->state.ez[0], 0}};
    for (int k = 1; k <= run.count; k++) {
        const time_step step = nth_step(run.steps, run.n + k - 1);
        yee_instant *instant = &self->instants[k];
        *instant = instant_of(step);
        if (!wave)
            continue;
        instant->incident[1] = step_incident(&self->model, wave, line, step);
        instant->incident[0] = line->state.ez[0];
        if (!(fabs(instant->incident[1]) < self->plan.largest))
            return as_failed_solution(check_channels(self, instant, error), error);
    }
    return MS_OK;
}

static ms_status fill_shared_drive(const maxwell_batch *self, int steps, ms_error *error)
{
    const yee_memory view = drive_view(self, host_buffer(self, BUFFER_DRIVE, 0));
    int first_bad = steps + 1;
#pragma omp parallel for num_threads(self->plan.threads)                                                     \
    reduction(min                                                                                            \
              : first_bad) if (steps * self->plan.channel_count > 2000)
    for (int step = 0; step <= steps; step++)
        for (int n = 0; n < self->plan.channel_count; n++)
            first_bad = !fill_drive(&view, 0, step, n) && step < first_bad ? step : first_bad;
    return first_bad > steps
               ? MS_OK
               : as_failed_solution(check_channels(self, &self->instants[first_bad], error), error);
}

static ms_status renew_fades(maxwell_batch *self, double dt, ms_error *error)
{
    if (!self->plan.layer_plane || dt == self->faded_step)
        return MS_OK;
    self->faded_step = dt;
    TRY(claim_buffer(self, BUFFER_FADES, error));
    fill_fades(&self->plan, self->model.speed * dt, host_buffer(self, BUFFER_FADES, 0));
    return send_buffer(self, BUFFER_FADES, error);
}

/* A buffer is sent even if it is empty. The wait for it then keeps the host one march ahead of the device. */
ms_status prepare_drive(maxwell_batch *self, step_run run, ms_error *error)
{
    const yee_plan *plan = &self->plan;
    const int sent = plan->buffers[BUFFER_DRIVE].stride ? BUFFER_INSTANTS : BUFFER_DRIVE;
    TRY(renew_fades(self, run.steps->dt, error));
    TRY(list_instants(self, run, error));
    TRY(claim_buffer(self, sent, error));
    if (sent == BUFFER_INSTANTS)
        memcpy(host_buffer(self, sent, 0), self->instants, plan->buffers[sent].bytes);
    else if (plan->channel_count)
        TRY(fill_shared_drive(self, run.count, error));
    TRY(send_buffer(self, sent, error));
    if (sent == BUFFER_INSTANTS)
        TRY(run_batch_task(self, (yee_task){TASK_DRIVE, run.count + 1, .columns = plan->channel_count},
                           error));
    if (!run.count || !self->plan.currents_move)
        return MS_OK;
    yee_task currents = task_for(plan, TASK_CURRENTS);
    currents.time = self->instants[1].middle;
    TRY(run_batch_task(self, currents, error));
    return plan->has_diagnostics ? check_members(self, run.steps, &(int){0}, error) : MS_OK;
}

bool may_fail(const maxwell_batch *self, bool loading)
{
    const buffer_plan *buffers = self->plan.buffers;
    return loading ? buffers[BUFFER_LEVELS].stride || buffers[BUFFER_STATES].stride ||
                         buffers[BUFFER_CURRENTS].stride ||
                         (self->plan.wave_side >= 0 && is_sampled(self->model.setup))
                   : buffers[BUFFER_DRIVE].stride || self->plan.currents_move;
}

/* The host does the member's work again, to find the place. */
static ms_status explain_member(maxwell_batch *self, int member, const even_steps *steps, ms_error *error)
{
    bind_member(self, member);
    TRY(evaluate_tables(&self->model, false, NULL, error));
    for (long long n = 0; steps && n < steps->count; n++) {
        const yee_instant instant = instant_of(nth_step(steps, n));
        TRY(as_failed_solution(check_channels(self, &instant, error), error));
        if (self->plan.currents_move)
            TRY(as_failed_solution(check_currents(&self->model, instant.middle, error), error));
    }
    return FAIL(error, MS_SOLUTION_FAILED,
                "a formula is undefined on the GPU, though rounding just spares it on the CPU");
}

ms_status check_members(maxwell_batch *self, const even_steps *steps, int *failed, ms_error *error)
{
    TRY(fetch_buffer(self, BUFFER_FAILURES, error));
    TRY(claim_buffer(self, BUFFER_FAILURES, error));
    for (int member = 0; member < self->count; member++)
        if (*(const unsigned long long *)host_buffer(self, BUFFER_FAILURES, member)) {
            ms_error cause;
            (void)explain_member(self, member, steps, &cause);
            return name_failed_member(self, *failed = member, &cause, error);
        }
    return MS_OK;
}
