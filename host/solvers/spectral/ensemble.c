/* KdV for sampling: many samples in one batch of transforms. */
#include "host/stepping/ensemble.h"

#include <math.h>

#include "host/solvers/spectral/batch.h"

typedef struct {
    ensemble base;
    kdv_batch batch;
    step_clock clocks[MAX_MEMBERS];
    double (*earlier)[MAX_FIELDS]; /* [member][probe] */
} kdv_members;

static void release(ensemble *base) { free_kdv_batch(&((kdv_members *)base)->batch); }

static ms_status start(ensemble *base, const compute_choice *compute, ms_error *error)
{
    kdv_members *self = (kdv_members *)base;
    const problem *setup = base->setup;
    self->base.warnings = &self->batch.warnings;
    self->batch.points = base->points;
    TRY(start_kdv_batch(&self->batch, setup, compute, error));
    self->base.capacity = self->batch.shared->plan.members;
    self->earlier = arena_allocate(
        &self->batch.memory, (size_t)self->base.capacity * setup->output.probe_count, sizeof *self->earlier);
    return self->earlier ? MS_OK : OUT_OF_MEMORY(error);
}

static void note_probes(const kdv_members *self, int member, time_step step)
{
    const size_t count = (size_t)self->batch.setup->output.probe_count;
    record_sample_probes(self->base.probes, self->base.first + member, step, self->earlier + member * count,
                         self->batch.members[member].probes);
}

static ms_status load(ensemble *base, ms_error *error)
{
    kdv_members *self = (kdv_members *)base;
    self->batch.first_sample = base->first;
    TRY(load_kdv_batch(&self->batch, base->count, error));
    for (int member = 0; member < base->count; member++) {
        self->clocks[member] = (step_clock){0};
        note_probes(self, member, (time_step){0});
    }
    return MS_OK;
}

static ms_status choose_step(kdv_members *self, int member, double target, ms_error *error)
{
    kdv_member *own = &self->batch.members[member];
    step_clock *clock = &self->clocks[member];
    const step_limits limits = limits_of_wave(&own->wave);
    if (clock->time < target)
        TRY(propose_step(clock, self->batch.setup, &limits, target, error));
    else
        clock->step = own->step;
    own->step = clock->step;
    return MS_OK;
}

/* Takes one step for each member that has not reached the target. */
static ms_status advance(ensemble *base, double target, ms_error *error)
{
    kdv_members *self = (kdv_members *)base;
    kdv_batch *batch = &self->batch;
    ms_error cause;
    for (int member = 0; member < base->count; member++)
        if (choose_step(self, member, target, &cause) != MS_OK)
            return name_failed_kdv_member(batch, member, &cause, error);
    int failed;
    TRY(step_kdv_batch(batch, &failed, error));
    if (failed >= 0) {
        (void)explain_blow_up(&batch->members[failed].wave, self->clocks[failed].step, &cause);
        return name_failed_kdv_member(batch, failed, &cause, error);
    }
    base->time = target;
    for (int member = 0; member < base->count; member++) {
        step_clock *clock = &self->clocks[member];
        if (clock->step.dt == 0)
            continue;
        note_probes(self, member, clock->step);
        conclude_step(clock, batch->setup, NULL, target, true);
        base->steps[member]++;
        base->rhs_evaluations += batch->shared->plan.tableau.stages;
        base->time = fmin(base->time, clock->time);
    }
    return MS_OK;
}

static ms_status take_snapshot(ensemble *base, ms_error *error)
{
    TRY(begin_kdv_copy(&((kdv_members *)base)->batch, error));
    return finish_kdv_copy(&((kdv_members *)base)->batch, error);
}

static void read_snapshot(const ensemble *base, UNUSED int field, const cell_box *box, double *values)
{
    for (int member = 0; member < base->count; member++)
        for (ptrdiff_t i = 0; i < box->count[0]; i++)
            values[i * base->count + member] =
                ((const kdv_members *)base)->batch.members[member].values[box->first[0] + i];
}

const ensemble_methods spectral_ensemble = {.memory = kdv_memory,
                                            .size = sizeof(kdv_members),
                                            .start = start,
                                            .release = release,
                                            .load = load,
                                            .advance = advance,
                                            .take_snapshot = take_snapshot,
                                            .read_snapshot = read_snapshot};
