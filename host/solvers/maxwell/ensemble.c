/* Maxwell's equations for sampling: many samples that take their steps together. */
#include "host/stepping/ensemble.h"

#include "host/solvers/maxwell/batch.h"

typedef struct {
    ensemble base;
    maxwell_batch batch;
    even_steps steps;
    long long taken; /* how many of those steps are done */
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
    const problem *setup = base->setup;
    self->batch.table = base->probes;
    TRY(check_batch(setup, compute, base->points, &self->batch, error));
    TRY(start_batch(&self->batch, compute, error));
    self->base.capacity = self->batch.plan.members;
    self->base.fits_float = batch_fits_float(&self->batch);
    return MS_OK;
}

static ms_status load(ensemble *base, ms_error *error)
{
    maxwell_members *self = (maxwell_members *)base;
    maxwell_batch *batch = &self->batch;
    for (int member = 0; member < base->count; member++)
        draw_values(base->points, base->first + member,
                    batch->values + (size_t)member * base->points->choice->variable_count);
    batch->first_sample = base->first;
    self->taken = self->steps.count;
    return load_batch(batch, base->count, error);
}

static ms_status advance(ensemble *base, double target, ms_error *error)
{
    maxwell_members *self = (maxwell_members *)base;
    if (self->taken == self->steps.count) {
        self->steps = divide_evenly(base->time, target, wanted_step(&self->batch));
        self->taken = 0;
    }
    const long long left = self->steps.count - self->taken, longest = self->batch.plan.longest_march,
                    marches = (left + longest - 1) / longest;
    const int count = (int)((left + marches - 1) / marches);
    TRY(march_batch(&self->batch, &self->steps, self->taken, count, error));
    self->taken += count;
    base->time = nth_step(&self->steps, self->taken - 1).end;
    base->rhs_evaluations += (long long)count * base->count;
    for (int member = 0; member < base->count; member++)
        base->steps[member] += count;
    return MS_OK;
}

static ms_status take_snapshot(ensemble *base, ms_error *error)
{
    maxwell_batch *batch = &((maxwell_members *)base)->batch;
    TRY(begin_batch_copy(batch, true, error));
    return CALL_BACKEND(batch, finish_copy, batch->engine);
}

static void read_snapshot(const ensemble *base, int field, const cell_box *box, double *values)
{
    read_nodes(&((const maxwell_members *)base)->batch, field, box, 0, base->count, values);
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
                                           .read_snapshot = read_snapshot};
