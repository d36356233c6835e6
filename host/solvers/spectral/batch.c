#include "host/solvers/spectral/batch.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#include "host/case/expression.h"
#include "host/stepping/ensemble.h"

static bool allocate_member(kdv_batch *self, const spectral_plan *plan, kdv_member *member)
{
    const corrector_choice *choice = &self->setup->scheme.spectral.corrector;
    const size_t low = (size_t)plan->low_modes;
    corrector_state *correction = &member->correction;
    member->values = arena_allocate(&self->memory, cell_count(&self->setup->points), sizeof(double));
    member->probes = arena_allocate(&self->memory, (size_t)plan->probes, sizeof *member->probes);
    correction->modes = arena_allocate(&self->memory, low, sizeof *correction->modes);
    correction->weights = arena_allocate(&self->memory, low, sizeof *correction->weights);
    correction->samples = arena_allocate(&self->memory, low, sizeof *correction->samples);
    return member->values && member->probes && correction->modes && correction->weights &&
           correction->samples &&
           (!choice->level || allocate_corrector(choice, &self->memory, &correction->corrector));
}

static bool allocate_batch(kdv_batch *self, const spectral_plan *plan)
{
    const condition_table *conditions = &self->setup->conditions;
    const corrector_choice *choice = &self->setup->scheme.spectral.corrector;
    self->members = arena_allocate(&self->memory, (size_t)plan->members, sizeof *self->members);
    self->workspaces = arena_allocate(&self->memory, (size_t)plan->threads, sizeof *self->workspaces);
    self->code = arena_allocate(&self->memory, (size_t)conditions->code_length, sizeof *self->code);
    bool good = self->members && self->workspaces && self->code;
    for (int n = 0; good && n < plan->members; n++)
        good = allocate_member(self, plan, &self->members[n]);
    for (int n = 0; good && choice->level && n < plan->threads; n++)
        good = allocate_workspace(choice, &self->memory, &self->workspaces[n]);
    if (good)
        memcpy(self->code, conditions->code, conditions->code_length * sizeof *self->code);
    return good && open_series(&self->series, self->setup->points.cells[0]);
}

ms_status start_kdv_batch(kdv_batch *self, const problem *setup, const compute_choice *compute,
                          ms_error *error)
{
    const spectral_plan plan = plan_batch(setup, compute);
    self->setup = setup;
    self->backend = compute->backend->spectral_solver;
    if (!allocate_batch(self, &plan))
        return OUT_OF_MEMORY(error);
    TRY_BACKEND(self, create, &plan, &self->engine);
    self->shared = self->backend->shared(self->engine);
    for (int n = 0; n < plan.probes; n++) {
        const double turns = (setup->output.probes[n][0] - plan.left) / (plan.width * plan.points);
        for (int k = 0; k < plan.modes; k++)
            write_mode(&plan, self->shared->arrays[ARRAY_PHASES], plan.modes, n, k,
                       (k ? 2 : 1) * cexp(I * (2 * M_PI * turns * k)));
    }
    return MS_OK;
}

void free_kdv_batch(kdv_batch *self)
{
    if (self->engine)
        self->backend->destroy(self->engine);
    close_series(&self->series);
    arena_free(&self->memory);
}

static int sample_of(const kdv_batch *self, int member)
{
    return self->points ? self->first_sample + member : -1;
}

ms_status name_failed_kdv_member(const kdv_batch *self, int member, const ms_error *cause, ms_error *error)
{
    if (!self->points)
        return FAIL(error, cause->status, "%s", cause->message);
    double values[MAX_RANDOM_VARIABLES];
    draw_values(self->points, sample_of(self, member), values);
    return name_failed_sample(self->points->choice, sample_of(self, member), values, cause, error);
}

/* Turns the values in the series into a member's state, in the staging buffer. */
static void take_in(kdv_batch *self, int member, double time)
{
    const spectral_plan *plan = &self->shared->plan;
    kdv_member *own = &self->members[member];
    double complex *modes = self->series.modes;
    const int held = self->series.points / 2 + 1;
    analyse_values(&self->series);
    scale_modes(&own->wave, modes, held);
    double all = 0, tail = 0; /* here the tail has Nyquist's mode too, which is about to be lost */
    for (int k = 0; k < held; k++) {
        const double power = creal(modes[k] * conj(modes[k]));
        all += power;
        tail += k < plan->first_of_tail ? 0 : power;
        if (k < plan->modes)
            write_mode(plan, member_array(self->shared, ARRAY_STAGING, member), plan->modes, 0, k, modes[k]);
    }
    warn_about_tail(&self->warnings, sqrt(tail / all), sample_of(self, member), time);
    if (plan->low_modes > 1)
        restart_corrector(&own->correction, self->setup, own->top_mode = find_top_mode(modes, plan->modes));
    own->weighed_dt = 0;
    own->step = (time_step){time, 0, time};
}

static ms_status run_engine(kdv_batch *self, bool fresh, ms_error *error)
{
    const spectral_plan *plan = &self->shared->plan;
    bool reweighted[MAX_MEMBERS];
    if (plan->threads == 1) { /* a parallel region of one thread would allocate */
        for (int member = 0; member < plan->members; member++)
            reweighted[member] = write_step_parameters(self, member, self->workspaces);
    } else {
#pragma omp parallel for num_threads(plan->threads)
        for (int member = 0; member < plan->members; member++)
            reweighted[member] = write_step_parameters(self, member, &self->workspaces[omp_get_thread_num()]);
    }
    spectral_step step = {.from = self->current, .fresh = fresh};
    for (int member = 0; member < plan->members; member++)
        if (reweighted[member]) {
            step.first_reweighted = step.reweighted ? step.first_reweighted : member;
            step.reweighted = member + 1 - step.first_reweighted;
        }
    return CALL_BACKEND(self, step, self->engine, &step);
}

/* Has the engine measure the current state, by a step of length 0 for every member. */
static ms_status refresh(kdv_batch *self, ms_error *error)
{
    for (int member = 0; member < self->shared->plan.members; member++) {
        time_step *step = &self->members[member].step;
        *step = (time_step){step->start, 0, step->start};
    }
    return run_engine(self, true, error);
}

static ms_status load_staging(kdv_batch *self, ms_error *error)
{
    TRY_BACKEND(self, load, self->engine);
    self->current = 0;
    return refresh(self, error);
}

ms_status resume_kdv_batch(kdv_batch *self, double time, ms_error *error)
{
    self->members->step.start = time;
    TRY(load_staging(self, error));
    adopt_report(self, 0);
    return MS_OK;
}

static ms_status start_members(kdv_batch *self, ms_error *error)
{
    TRY(load_staging(self, error));
    for (int member = 0; member < self->count; member++) {
        kdv_member *own = &self->members[member];
        adopt_report(self, member);
        own->wave.first_square = own->wave.now.square;
        warn_about_corrector(&self->warnings, &own->wave, own->top_mode, sample_of(self, member));
    }
    return MS_OK;
}

ms_status load_kdv_batch(kdv_batch *self, int count, ms_error *error)
{
    const problem *setup = self->setup;
    self->count = count;
    for (int member = 0; member < count; member++) {
        if (self->points) {
            double values[MAX_RANDOM_VARIABLES];
            draw_values(self->points, sample_of(self, member), values);
            bind_variables(self->code, setup->conditions.code_length, values);
        }
        ms_error cause;
        if (evaluate_equation(setup, self->code, &self->members[member].wave, &cause) != MS_OK ||
            evaluate_initial(setup, self->code, self->series.values, &cause) != MS_OK)
            return name_failed_kdv_member(self, member, &cause, error);
        memcpy(member_array(self->shared, ARRAY_CODE, member), self->code + setup->kdv.forcing.first,
               setup->kdv.forcing.length * sizeof *self->code);
        take_in(self, member, 0);
    }
    return start_members(self, error);
}

ms_status restart_kdv_batch(kdv_batch *self, const double *values, double time, ms_error *error)
{
    memcpy(self->series.values, values, self->series.points * sizeof *values);
    take_in(self, 0, time);
    return start_members(self, error);
}

ms_status step_kdv_batch(kdv_batch *self, int *failed, ms_error *error)
{
    TRY(run_engine(self, false, error));
    for (*failed = 0; *failed < self->count; ++*failed) {
        const wave_diagnostics next = read_diagnostics(self, *failed);
        if (has_blown_up(&self->members[*failed].wave, &next))
            return refresh(self, error);
    }
    *failed = -1;
    self->current = 1 - self->current;
    for (int member = 0; member < self->count; member++) {
        kdv_member *own = &self->members[member];
        adopt_report(self, member);
        warn_about_wave(&self->warnings, &own->wave, sample_of(self, member), own->step.end);
        own->step = (time_step){own->step.end, 0, own->step.end};
    }
    return MS_OK;
}

ms_status begin_kdv_copy(kdv_batch *self, ms_error *error)
{
    return CALL_BACKEND(self, begin_copy, self->engine, self->current);
}

ms_status finish_kdv_copy(kdv_batch *self, ms_error *error)
{
    const spectral_plan *plan = &self->shared->plan;
    TRY_BACKEND(self, finish_copy, self->engine);
    for (int member = 0; member < self->count; member++) {
        const kdv_member *own = &self->members[member];
        const void *staging = member_array(self->shared, ARRAY_STAGING, member);
        for (int k = 0; k <= self->series.points / 2; k++)
            self->series.modes[k] =
                k < plan->modes
                    ? complex_of(read_number_at(plan->single, staging, k),
                                 read_number_at(plan->single, staging, whole_lanes(plan->modes) + k))
                    : 0;
        synthesise_values(&self->series);
        for (int i = 0; i < self->series.points; i++)
            own->values[i] = own->wave.mean + own->wave.unit * self->series.values[i];
    }
    return MS_OK;
}
