/* Maxwell's equations for sampling: many samples that take their steps together. The host only queues work,
 * and it queues the next batch before it waits for the results of this one. */
#include "host/stepping/ensemble.h"

#include <string.h>

#include "host/solvers/maxwell/batch.h"
#include "kernels/math/moments.h"

typedef struct {
    ensemble base;
    maxwell_batch batch;
    even_steps steps;
    long long taken;     /* how many of those steps are done */
    bool spare_is_fresh; /* it holds the members at their present time */
    bool loads_ahead,
        is_loaded_ahead;         /* whether to load the next batch early, and whether the batch holds it */
    int probe_times;             /* how many lie in the present march */
    double *incident_transforms; /* of the batch whose results are on their way */
} maxwell_members;

static void release(ensemble *base) { free_batch(&((maxwell_members *)base)->batch); }

static ms_status check(const problem *setup, const compute_choice *compute, const random_points *points,
                       ms_error *error)
{
    maxwell_batch batch = {0};
    const ms_status status = check_batch(setup, compute, points, &batch, error);
    free_batch(&batch);
    return status;
}

static ms_status start(ensemble *base, const compute_choice *compute, ms_error *error)
{
    maxwell_members *self = (maxwell_members *)base;
    maxwell_batch *batch = &self->batch;
    base->keeps_sums = base->keeps_sums && sums_fit(base->setup, compute);
    TRY(check_batch(base->setup, compute, base->points, batch, error));
    TRY(start_batch(batch, compute, base->keeps_sums, error));
    base->capacity = batch->plan.members;
    base->fits_float = batch_fits_float(batch);
    base->warnings = &batch->warnings;
    self->loads_ahead = compute->backend->has_own_memory && base->keeps_sums;
    self->incident_transforms =
        arena_allocate(&batch->memory, incident_numbers(&batch->plan), sizeof(double));
    return self->incident_transforms ? MS_OK : OUT_OF_MEMORY(error);
}

/* Sends those of the probes' times that lie in some steps, or without steps the first. */
static ms_status send_probe_times(maxwell_members *self, step_run run, ms_error *error)
{
    const maxwell_batch *batch = &self->batch;
    const probe_table *table = self->base.probes;
    if (!batch->plan.probes)
        return MS_OK;
    TRY(claim_buffer(batch, BUFFER_PROBE_TIMES, error));
    probe_time *times = host_buffer(batch, BUFFER_PROBE_TIMES, 0);
    int count = 0;
    if (!run.count)
        times[count++] = (probe_time){0, 0, 1};
    for (int k = 1, n = run.count ? probe_times_until(table, nth_step(run.steps, run.n).start) : 0;
         k <= run.count; k++)
        for (const time_step step = nth_step(run.steps, run.n + k - 1);
             n < table->time_count && table->times[n] <= step.end; n++)
            times[count++] = (probe_time){
                n, k,
                table->times[n] == step.end ? 1 : (table->times[n] - step.start) / (step.end - step.start)};
    self->probe_times = count;
    return CALL_BACKEND(batch, transfer, batch->engine, BUFFER_PROBE_TIMES, count * sizeof *times, false);
}

static ms_status read_probes(const maxwell_members *self, int steps, ms_error *error)
{
    return run_batch_task(&self->batch,
                          (yee_task){TASK_PROBES, 1, YEE_COMPONENTS * self->batch.plan.probes, .steps = steps,
                                     .count = self->probe_times},
                          error);
}

static ms_status load_samples(maxwell_members *self, int first, int count, int *failed, ms_error *error)
{
    maxwell_batch *batch = &self->batch;
    for (int member = 0; member < count; member++)
        draw_values(self->base.points, first + member,
                    batch->values + (size_t)member * self->base.setup->uncertainty.variable_count);
    batch->first_sample = first;
    return load_batch(batch, count, failed, error);
}

static ms_status begin_results(maxwell_members *self, ms_error *error)
{
    maxwell_batch *batch = &self->batch;
    if (batch->plan.probes)
        TRY(fetch_buffer(batch, BUFFER_SERIES, error));
    memcpy(self->incident_transforms, batch->incident_transforms,
           incident_numbers(&batch->plan) * sizeof(double));
    return batch->plan.frequencies ? begin_spectra(batch, error) : MS_OK;
}

static ms_status finish_results(maxwell_members *self, ms_error *error)
{
    const ensemble *base = &self->base;
    const output_choice *output = &base->setup->output;
    maxwell_batch *batch = &self->batch;
    TRY(claim_buffer(batch, BUFFER_SPECTRA, error));
    TRY(claim_buffer(batch, BUFFER_SERIES, error));
    for (int member = 0; member < base->count; member++) {
        const int sample = base->first + member;
        const double *series = batch->plan.probes ? host_buffer(batch, BUFFER_SERIES, member) : NULL;
        for (int time = 0; series && time < base->probes->time_count; time++)
            for (int probe = 0; probe < output->probe_count; probe++, series += YEE_COMPONENTS)
                for (int k = 0; k < output->field_count; k++)
                    probe_values(base->probes, time, probe, k)[sample] = series[output->fields[k]];
        if (batch->plan.frequencies)
            read_member_spectra(batch, member, sample, self->incident_transforms,
                                base->time >= base->setup->end_time, base->probes->spectra + sample,
                                (size_t)base->probes->depth);
    }
    return MS_OK;
}

static ms_status refresh_spare(maxwell_members *self, ms_error *error)
{
    const bool fresh = self->spare_is_fresh;
    self->spare_is_fresh = true;
    return fresh ? MS_OK : fill_spare(&self->batch, true, error);
}

/* Once the members are in the spare, their places can take the samples that are likely to come next. If that
 * fails, it fails again when they are asked for. */
static ms_status finish_batch(maxwell_members *self, ms_error *error)
{
    const ensemble *base = &self->base;
    const int next = base->first + base->count, left = base->setup->uncertainty.samples - next;
    TRY(begin_results(self, error));
    if (self->loads_ahead && left > 0) {
        TRY(refresh_spare(self, error));
        self->is_loaded_ahead =
            load_samples(self, next, left < base->capacity ? left : base->capacity, &(int){0}, NULL) == MS_OK;
    }
    return finish_results(self, error);
}

static bool is_over(const ensemble *base)
{
    const output_choice *output = &base->setup->output;
    return base->time >= output->times[output->time_count - 1];
}

static ms_status load(ensemble *base, ms_error *error)
{
    maxwell_members *self = (maxwell_members *)base;
    maxwell_batch *batch = &self->batch;
    const bool loaded =
        self->is_loaded_ahead && batch->first_sample == base->first && batch->count >= base->count;
    self->is_loaded_ahead = self->spare_is_fresh = false;
    self->taken = self->steps.count;
    batch->count = base->count;
    if (!loaded)
        TRY(load_samples(self, base->first, base->count, &base->failed, error));
    if (batch->plan.probes) {
        TRY(send_probe_times(self, (step_run){0}, error));
        TRY(record_start(batch, error));
        TRY(read_probes(self, 0, error));
    }
    if (may_fail(batch, true))
        TRY(check_members(batch, NULL, &base->failed, error));
    return is_over(base) ? finish_batch(self, error) : MS_OK;
}

static ms_status advance(ensemble *base, double target, ms_error *error)
{
    maxwell_members *self = (maxwell_members *)base;
    maxwell_batch *batch = &self->batch;
    if (self->taken == self->steps.count) {
        self->steps = divide_evenly(base->time, target, wanted_step(&batch->model));
        self->taken = 0;
    }
    const long long left = self->steps.count - self->taken, longest = batch->plan.longest_march,
                    marches = (left + longest - 1) / longest;
    const step_run run = {&self->steps, self->taken, (int)((left + marches - 1) / marches)};
    self->spare_is_fresh = false;
    TRY(send_probe_times(self, run, error));
    TRY(march_batch(batch, run, error));
    TRY(read_probes(self, run.count, error));
    self->taken += run.count;
    if (self->taken == self->steps.count && may_fail(batch, false))
        TRY(check_members(batch, &self->steps, &base->failed, error));
    base->time = nth_step(&self->steps, self->taken - 1).end;
    base->rhs_evaluations += (long long)run.count * base->count;
    for (int member = 0; member < base->count; member++)
        base->steps[member] += run.count;
    return is_over(base) ? finish_batch(self, error) : MS_OK;
}

static ms_status take_snapshot(ensemble *base, ms_error *error)
{
    maxwell_members *self = (maxwell_members *)base;
    TRY(refresh_spare(self, error));
    TRY_BACKEND(&self->batch, begin_copy, self->batch.engine, base->count);
    return CALL_BACKEND(&self->batch, finish_copy, self->batch.engine);
}

static void read_snapshot(const ensemble *base, int field, const cell_box *box, double *values)
{
    read_nodes(&((const maxwell_members *)base)->batch, field, box, 0, base->count, values);
}

/* The sums are of the differences from the first sample. So a start that all samples share needs only that.
 */
static ms_status add_to_sums(ensemble *base, int time, int known, ms_error *error)
{
    maxwell_members *self = (maxwell_members *)base;
    const problem *setup = base->setup;
    const bool alike = base->time == 0 && !self->batch.plan.buffers[BUFFER_STATES].stride;
    const size_t sums = cell_count(&setup->points) * sum_count(self->batch.plan.grouped_sums);
    if (alike && base->first + known > 0)
        return MS_OK;
    TRY(refresh_spare(self, error));
    for (int k = 0; k < setup->output.field_count; k++)
        TRY(run_batch_task(&self->batch,
                           (yee_task){TASK_SUMS, setup->points.cells[1], setup->points.cells[0],
                                      .component = setup->output.fields[k], .known = known,
                                      .sample_count = alike ? 1 : base->count - known,
                                      .first_sample = base->first,
                                      .first_sum = ((size_t)time * setup->output.field_count + k) * sums},
                           error));
    return MS_OK;
}

/* The back end has each sum over all the nodes, and the host has each node's sums together. */
static ms_status pass_sums(ensemble *base, double *sums, bool to_host, ms_error *error)
{
    const maxwell_batch *batch = &((maxwell_members *)base)->batch;
    const size_t nodes = cell_count(&base->setup->points),
                 count = (size_t)sum_count(batch->plan.grouped_sums);
    if (to_host)
        TRY(fetch_buffer(batch, BUFFER_SUMS, error));
    TRY(claim_buffer(batch, BUFFER_SUMS, error));
    double *planes = host_buffer(batch, BUFFER_SUMS, 0);
    for (int field = 0; field < base->setup->output.time_count * base->setup->output.field_count;
         field++, planes += nodes * count)
        for (size_t point = 0; point < nodes; point++)
            for (size_t n = 0; n < count; n++, sums++)
                *(to_host ? sums : &planes[n * nodes + point]) = to_host ? planes[n * nodes + point] : *sums;
    return to_host ? MS_OK : send_buffer(batch, BUFFER_SUMS, error);
}

const ensemble_methods maxwell_ensemble = {.shares_launches = true,
                                           .memory = maxwell_memory,
                                           .check = check,
                                           .size = sizeof(maxwell_members),
                                           .start = start,
                                           .release = release,
                                           .load = load,
                                           .advance = advance,
                                           .take_snapshot = take_snapshot,
                                           .read_snapshot = read_snapshot,
                                           .add_to_sums = add_to_sums,
                                           .pass_sums = pass_sums};
