#include "host/run/sampler.h"

#include <math.h>
#include <string.h>

#include "host/base/machine.h"
#include "host/random/moments.h"
#include "host/run/separate_samples.h"

/* Before a run, the samples with each variable's extreme values among the first so many are checked. Only a
 * few of the random functions' coefficients take part, since each check covers the whole grid. */
enum { SAMPLES_SEARCHED = 1 << 16, COEFFICIENTS_SEARCHED = 3 };

static const ensemble_methods *kind_for(const problem *setup)
{
    return solver_for(setup)->ensemble ? solver_for(setup)->ensemble : &separate_ensemble;
}

static compute_choice alone(const compute_choice *compute)
{
    compute_choice own = *compute;
    own.comm = NULL;
    return own;
}

static memory_need memory(const problem *setup, const compute_choice *compute)
{
    const compute_choice own = alone(compute);
    memory_need need = kind_for(setup)->memory(setup, &own);
    const double sums =
        (double)sums_per_field(setup) * setup->output.field_count * setup->output.time_count * sizeof(double);
    need.host += rank_of(compute->comm)
                     ? 0
                     : (size_t)fmin(sums, 0x1p61) + probe_table_bytes(setup) + distribution_work_bytes(setup);
    return need;
}

static ms_status check_samples(const problem *setup, const compute_choice *compute,
                               const random_points *points, ms_error *error)
{
    const uncertainty_choice *choice = &setup->uncertainty;
    double values[MAX_RANDOM_VARIABLES], extremes[2 * MAX_RANDOM_VARIABLES];
    const int searched = (int)fmin(choice->variable_count, choice->number_count + COEFFICIENTS_SEARCHED);
    int suspects[2 * MAX_RANDOM_VARIABLES] = {0};
    for (int sample = 0; sample < choice->samples && sample < SAMPLES_SEARCHED; sample++) {
        draw_standard(points, sample, values);
        for (int n = 0; n < 2 * searched; n++) {
            const double value = n % 2 ? values[n / 2] : -values[n / 2];
            if (sample == 0 || value > extremes[n]) {
                extremes[n] = value;
                suspects[n] = sample;
            }
        }
    }
    for (int n = 0; n < 2 * searched; n++) {
        ms_error cause;
        draw_values(points, suspects[n], values);
        if (check_sample(setup, compute, values, &cause) != MS_OK)
            return name_failed_sample(choice, suspects[n], values, &cause, error);
    }
    return MS_OK;
}

static ms_status check(const problem *setup, const compute_choice *compute, ms_error *error)
{
    random_points points;
    TRY(prepare_points(&setup->uncertainty, &points, error));
    TRY(check_samples(setup, compute, &points, error));
    return kind_for(setup)->check ? kind_for(setup)->check(setup, compute, &points, error) : MS_OK;
}

static void release(solver *base)
{
    sampler *self = (sampler *)base;
    if (self->members)
        self->kind->release(self->members);
    arena_free(&self->memory);
}

/* The ranks' batches may differ in size, as their devices do. */
static ms_status plan_rounds(sampler *self, ms_error *error)
{
    const int ranks = size_of(self->comm);
    long long *starts = self->batch_starts = arena_allocate(&self->memory, (size_t)ranks + 1, sizeof *starts);
    if (!starts)
        return OUT_OF_MEMORY(error);
    for (int rank = rank_of(self->comm) + 1; rank <= ranks; rank++)
        starts[rank] = self->members->capacity;
    TRY(allreduce_max(self->comm, NULL, 0, error));
    allreduce_sum(self->comm, starts, (size_t)ranks + 1);
    self->steps = arena_allocate(&self->memory, (size_t)starts[ranks], sizeof *self->steps);
    return self->steps ? MS_OK : OUT_OF_MEMORY(error);
}

static ms_status start(solver *base, const compute_choice *compute, ms_error *error)
{
    sampler *self = (sampler *)base;
    const problem *setup = base->setup;
    *self = (sampler){
        *base,      .compute = alone(compute),        .comm = compute->comm, .kind = kind_for(setup),
        .next = -1, .end = setup->uncertainty.samples};
    const size_t times = (size_t)setup->output.time_count;
    TRY(prepare_points(&setup->uncertainty, &self->points, error));
    TRY(check_samples(setup, &self->compute, &self->points, error));
    TRY(make_probe_table(setup, &self->memory, &self->probes, error));
    self->sums = arena_allocate(&self->memory, rank_of(self->comm) ? 0 : times * setup->output.field_count,
                                sums_per_field(setup) * sizeof(double));
    self->counts = arena_allocate(&self->memory, times, sizeof *self->counts);
    if (!self->sums || !self->counts || !(self->members = arena_allocate(&self->memory, 1, self->kind->size)))
        return OUT_OF_MEMORY(error);
    *self->members = (ensemble){.setup = setup,
                                .points = &self->points,
                                .probes = &self->probes,
                                .keeps_sums = self->kind->add_to_sums && size_of(self->comm) == 1};
    TRY(self->kind->start(self->members, &self->compute, error));
    self->base.random_probes = &self->probes;
    self->base.batch_size = self->members->capacity;
    self->base.warnings = &self->warnings;
    self->base.fits_float = self->members->fits_float;
    return plan_rounds(self, error);
}

static ms_status load_round(sampler *self, int done, ms_error *error)
{
    ensemble *members = self->members;
    self->round_start = done;
    self->next = 0;
    const sample_range batch = batch_of_rank(self, rank_of(self->comm));
    members->first = batch.first;
    members->count = batch.count;
    members->time = batch.count ? 0 : INFINITY;
    members->rhs_evaluations = members->limited_steps = members->rejected_steps = 0;
    memset(members->steps, 0, (size_t)members->capacity * sizeof *members->steps);
    return batch.count ? self->kind->load(members, error) : MS_OK;
}

/* Loads a round, or moves it on toward its next output time. If a sample fails, the round begins again
 * without it and those after it. So the failure that is reported is that of the first sample to have one, and
 * all before that are kept, however many run side by side. */
static ms_status move_round_on(sampler *self, int done, bool *arrived, ms_error *error)
{
    ensemble *members = self->members;
    const bool loading = self->next < 0;
    const double target = self->base.setup->output.times[loading ? 0 : self->next];
    ms_error cause;
    members->failed = -1;
    const ms_status status = loading                  ? load_round(self, done, &cause)
                             : members->time < target ? self->kind->advance(members, target, &cause)
                                                      : MS_OK;
    if (status != MS_OK && members->failed < 0)
        return FAIL(error, status, "%s", cause.message);
    const int failed = status == MS_OK ? self->end : members->first + members->failed;
    double news[] = {loading || members->time < target, -failed};
    TRY(allreduce_max(self->comm, news, COUNT_OF(news), error));
    if (-news[1] < self->end) {
        self->end = (int)-news[1];
        self->failure = failed == self->end ? cause : (ms_error){0};
        self->next = -1;
    }
    *arrived = self->next >= 0 && news[0] == 0;
    return MS_OK;
}

static ms_status work(sampler *self, ms_statistics *statistics, ms_error *error)
{
    const output_choice *output = &self->base.setup->output;
    if (statistics->samples_done == self->end) /* the other ranks hear of the failure in the allreduce */
        return self->failure.status ? FAIL(error, self->failure.status, "%s", self->failure.message)
                                    : allreduce_max(self->comm, NULL, 0, error);
    bool arrived;
    TRY(move_round_on(self, statistics->samples_done, &arrived, error));
    if (!arrived)
        return MS_OK;
    TRY(add_round(self, error));
    if (++self->next < output->time_count)
        return MS_OK;
    collect_round(self, statistics);
    self->next = -1;
    return MS_OK;
}

ms_status sample_some(ms_simulation *simulation, ms_error *error)
{
    sampler *self = (sampler *)simulation->method;
    const ensemble *members = self->members;
    ms_statistics *statistics = &simulation->statistics;
    const double began = wall_seconds();
    const ms_status status = work(self, statistics, error);
    statistics->stepping_seconds += wall_seconds() - began;
    if (members->warnings)
        merge_warnings(&self->warnings, members->warnings);
    const double round = fmin((double)self->batch_starts[size_of(self->comm)],
                              statistics->samples - statistics->samples_done),
                 under_way = self->next >= 0 && members->time > 0
                                 ? round * fmin(1, members->time / statistics->end_time)
                                 : 0;
    statistics->progress = (statistics->samples_done + under_way) / statistics->samples;
    return status;
}

bool sampling_is_over(const ms_simulation *simulation)
{
    return simulation->statistics.samples_done == simulation->statistics.samples;
}

ms_status shorten_sampling(ms_simulation *simulation, long long steps, ms_error *error)
{
    sampler *self = (sampler *)simulation->method;
    output_choice *output = &simulation->setup->output;
    ms_simulation *middle = NULL;
    TRY(start_sample(simulation->setup, &self->compute, simulation->setup->uncertainty.middle, &middle,
                     error));
    const ms_statistics *now = &middle->statistics;
    ms_status status = MS_OK;
    int n = 0;
    while (status == MS_OK && now->steps < steps && now->time < now->end_time) {
        n += now->time == output->times[n];
        status = ms_step(middle, output->times[n], error);
    }
    output->times[n] = now->time;
    output->time_count = n + 1;
    cut_probe_table(&self->probes, now->time);
    ms_simulation_free(middle);
    return status;
}

int show_output_time(ms_simulation *simulation, int n)
{
    sampler *self = (sampler *)simulation->method;
    if (self->counts[n] >= 2) {
        self->shown = n;
        simulation->statistics.time = simulation->setup->output.times[n];
    }
    return (int)self->counts[n];
}

ms_status sample_to(ms_simulation *simulation, double time, ms_progress *progress, void *context,
                    ms_error *error)
{
    const output_choice *output = &simulation->setup->output;
    int n = 0;
    while (n < output->time_count && !(fabs(output->times[n] - time) <= 1e-12 * output->times[n]))
        n++;
    if (n == output->time_count)
        return FAIL(error, MS_BAD_INPUT,
                    "a sampled case has statistics only at its output times; add %g to output.times", time);
    while (!sampling_is_over(simulation)) {
        if (progress && !progress(&simulation->statistics, context))
            return MS_OK;
        TRY(sample_some(simulation, error));
    }
    show_output_time(simulation, n);
    simulation->statistics.time = time;
    return fetch_sums(simulation->method, error);
}

long long steps_of_sample(const ms_simulation *simulation, int sample)
{
    const sampler *self = (const sampler *)simulation->method;
    return self->steps[sample - self->round_start];
}

void values_of_sample(const ms_simulation *simulation, int sample, double *values)
{
    draw_values(&((const sampler *)simulation->method)->points, sample, values);
}

static void read_snapshot(const solver *base, int dataset, const cell_box *box, double *values)
{
    const sampler *self = (const sampler *)base;
    int k = 0;
    while (base->setup->output.fields[k] != dataset % MAX_FIELDS)
        k++;
    for (size_t n = 0; n < box_size(box); n++) {
        int index[MAX_AXES];
        double estimates[STATISTIC_COUNT];
        box_cell(box, n, index);
        estimate_moments(base->setup->uncertainty.method, sums_at(self, self->shown, k, index),
                         (int)self->counts[self->shown], estimates);
        values[n] = estimates[dataset / MAX_FIELDS];
    }
}

const solver_methods sampling_methods = {.memory = memory,
                                         .check = check,
                                         .size = sizeof(sampler),
                                         .start = start,
                                         .release = release,
                                         .begin_snapshot = fetch_sums,
                                         .finish_snapshot = nothing_to_do,
                                         .read_snapshot = read_snapshot,
                                         .resume = return_sums};
