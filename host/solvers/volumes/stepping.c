/* A step of finite volumes: its stages or sweeps, the halving of those that fail, and the diagnostics. */
#include <math.h>

#include "host/solvers/volumes/volumes.h"
#include "host/states/averages.h"

enum { WARNED_OF_HALVING, WARNED_OF_CFL, WARNED_OF_SPEED, WARNED_OF_DAMPING };

static ms_status diagnose(volume_solver *self, int which, double measures[STATE_MEASURES], bool *physical,
                          ms_error *error)
{
    const volume_sweep *sweep = self->sweeps;
    TRY(reduce(self, sweep, TASK_diagnose_state, (volume_task){.from = which}, STATE_EXTREMES, STATE_MEASURES,
               error));
    const double depth = self->sweep_count > 1 ? self->base.setup->grid.width[1] : 1;
    double sum = 0;
    for (int n = 0; n < STATE_MEASURES; n++)
        measures[n] = n < STATE_EXTREMES ? 0 : -INFINITY;
    for (int n = 0; n < STATE_MEASURES * sweep->system.lines; n++) {
        double *measure = &measures[n % STATE_MEASURES];
        *measure = n % STATE_MEASURES < STATE_EXTREMES ? *measure + depth * self->totals[n]
                                                       : fmax(*measure, self->totals[n]);
        sum += self->totals[n];
    }
    const bool positive = sweep->system.components == 1 ||
                          (measures[STATE_EXTREMES + 1] < 0 && measures[STATE_EXTREMES + 3] < 0);
    if (!(*physical = isfinite(sum) && positive))
        print_into(self->failure, sizeof self->failure, "%s",
                   isfinite(sum) ? "the density or the pressure falls below 0"
                                 : "the solution is not finite");
    return MS_OK;
}

static void record_measures(volume_solver *self, const double measures[STATE_MEASURES])
{
    static const char *const names[][STATE_MEASURES] = {
        {"total", NULL, NULL, "u_min", "u_max"},
        {"mass", "momentum_x", "energy", "rho_min", "rho_max", "p_min", "p_max"}};
    solver *base = &self->base;
    base->column_count = 0;
    for (int n = 0; n < STATE_MEASURES; n++) {
        const char *name = names[self->sweeps->system.components > 1][n];
        if (name)
            add_history_column(base, name,
                               n < STATE_EXTREMES         ? measures[n]
                               : (n - STATE_EXTREMES) % 2 ? measures[n - 1]
                                                          : 0 - measures[n + 1]);
    }
    if (!base->setup->scheme.volumes.implicit)
        return;
    if (self->sweeps->system.swept) {
        add_history_column(base, "sweeps", (double)(base->newton.sweeps - self->recorded.sweeps));
    } else {
        add_history_column(base, "newton_iterations",
                           (double)(base->newton.iterations - self->recorded.iterations));
        add_history_column(base, "frozen_restarts",
                           (double)(base->newton.frozen_restarts - self->recorded.frozen_restarts));
    }
    add_history_column(base, "halved_steps",
                       (double)(base->newton.halved_steps - self->recorded.halved_steps));
    self->recorded = base->newton;
}

static ms_status read_probes(volume_solver *self, int which, ms_error *error)
{
    const volume_system *system = &self->sweeps->system;
    const int count = self->base.setup->output.probe_count;
    if (!count)
        return MS_OK;
    TRY(run_task(self, self->sweeps, TASK_read_probed, (volume_task){.from = which, .count = count}, error));
    TRY_BACKEND(self, fetch, self->engine, self->totals, system->totals,
                sizeof(double) * count * system->components);
    for (ptrdiff_t n = 0; n < count; n++)
        if (which == THETA_REGISTER)
            self->base.probes[n][FIELD_THETA] = self->totals[n];
        else
            self->base.setup->equation->to_fields(self->base.setup, self->totals + n * system->components,
                                                  self->base.setup->output.field_mask, self->base.probes[n]);
    return MS_OK;
}

/* Diffusion and decay limit only the steppers that are not stable for every step. */
static ms_status find_unit_cfl_step(volume_solver *self, int which, double time, double *unit_cfl_step,
                                    ms_error *error)
{
    const problem *setup = self->base.setup;
    const bool limited = setup->scheme.stepper || setup->scheme.volumes.implicit->stable_cfl > 0;
    double rate = 0;
    if (setup->variable_count == 1)
        self->bounds = bound_scalar_law(
            setup, include_boundaries(
                       setup, (state_range){.lowest = self->lowest, .highest = self->highest, .time = time}));
    for (volume_sweep *sweep = self->sweeps; sweep < self->sweeps + self->sweep_count; sweep++) {
        if (!sweep->waves_known || sweep->ghosts_vary)
            TRY(prepare_levels(self, sweep, &(volume_task){.from = which, .times = {time}}, 1, error));
        rate += sweep->rates[limited ? RATE_WITH_DIFFUSION : RATE_OF_WAVES];
    }
    *unit_cfl_step = isnan(rate) ? 0 : 1 / fmax(rate, limited ? self->bounds.stiffness : 0);
    return MS_OK;
}

/* New data may hold modes that decay at any rate. Steps that start short and grow in proportion to the time
 * follow each in turn, even with a stepper that would not damp it. */
static double longest_step_at(const volume_solver *self, const double measures[STATE_MEASURES], double time)
{
    double rate = self->bounds.stiffness;
    for (const volume_sweep *sweep = self->sweeps; sweep < self->sweeps + self->sweep_count; sweep++)
        rate += sweep->rates[RATE_WITH_DIFFUSION] - sweep->rates[RATE_OF_WAVES];
    const double gradual =
        self->base.setup->scheme.stepper ? INFINITY : fmax(1 / rate, (time - self->loaded_at) / 4);
    const state_range range = {
        -measures[STATE_EXTREMES + 1], measures[STATE_EXTREMES], self->scales[0], time, {0}};
    return step_for_source(self->base.setup, range, fmin(self->driven_step, gradual));
}

ms_status adopt_register(volume_solver *self, int which, time_step step, bool *accepted, ms_error *error)
{
    double measures[STATE_MEASURES], unit_cfl_step;
    TRY(diagnose(self, which, measures, accepted, error));
    if (!*accepted)
        return MS_OK;
    const double lowest = self->lowest, highest = self->highest;
    include_range(self, -measures[STATE_EXTREMES + 1], measures[STATE_EXTREMES]);
    TRY(find_unit_cfl_step(self, which, step.end, &unit_cfl_step, error));
    if (!(*accepted = is_acceptable_step(self->base.setup, step.dt, unit_cfl_step))) {
        print_into(self->failure, sizeof self->failure, "%s",
                   unit_cfl_step > 0 ? WAVES_SPED_UP : "a wave speed is not finite");
        self->lowest = lowest;
        self->highest = highest;
        self->sweeps[0].waves_known = self->sweeps[1].waves_known = false;
        return MS_OK;
    }
    accept_register(self->register_of, which);
    self->base.limits.unit_cfl_step = unit_cfl_step;
    for (int c = 0; c < GAS_COMPONENTS; c++)
        self->scales[c] =
            c ? self->scales[c - 1] * self->sweeps->rates[RATE_FASTEST] : fmax(self->highest, -self->lowest);
    self->base.limits.longest_step = longest_step_at(self, measures, step.end);
    record_measures(self, measures);
    TRY(read_probes(self, which, error));
    return is_sath(self->base.setup) ? read_probes(self, THETA_REGISTER, error) : MS_OK;
}

static ms_status run_stages(volume_solver *self, time_step step, int *result, ms_error *error)
{
    const stepper_scheme *stepper = self->base.setup->scheme.stepper;
    for (int n = 0; n < stepper->stage_count; n++) {
        const runge_kutta_stage *stage = &stepper->stages[n];
        volume_task task = {.from = self->register_of[stage->input],
                            .to = *result = self->register_of[stage->output],
                            .times = {step.start + (n ? step.dt * stage[-1].output_time : 0)},
                            .dt = step.dt * stage->fraction};
        TRY(begin_step(self, self->sweeps, &task, error));
        for (; task.number_count < 2 && stage->blend[task.number_count] != 0; task.number_count++) {
            task.blend[task.number_count] = self->register_of[stage->blend_with[task.number_count]];
            task.numbers[task.number_count] = stage->blend[task.number_count];
        }
        TRY(run_task(self, self->sweeps, TASK_finish_step, task, error));
    }
    return MS_OK;
}

/* The new state is usually formed from the fluxes, which conserves u whatever Newton's tolerance. But
 * diffusion or a stiff source would magnify Newton's error, so then the last stage is taken if it can be. */
static bool ends_on_a_stage(const volume_system *system)
{
    const implicit_tableau *tableau = &system->tableau;
    bool same = system->law.diffusion.length || system->law.source.length;
    for (int level = 0; level < TIME_LEVELS; level++)
        same &= tableau->rows[tableau->stages][level] == tableau->rows[tableau->stages - 1][level];
    return same;
}

/* The progress of one sweep through a span of time. `current` is the register with the state so far. */
typedef struct {
    volume_solver *solver;
    volume_sweep *sweep;
    int *current;
} span_job;

static ms_status attempt_span(void *context, double start, double dt, bool last, bool *solved,
                              ms_error *error)
{
    const span_job *job = context;
    volume_solver *self = job->solver;
    volume_sweep *sweep = job->sweep;
    int *current = job->current;
    volume_task step = {.from = *current,
                        .to = self->register_of[*current == self->register_of[1] ? 2 : 1],
                        .from_stage = ends_on_a_stage(&sweep->system),
                        .times = {start},
                        .dt = dt};
    bool good;
    TRY(begin_step(self, sweep, &step, error));
    TRY((sweep->system.swept ? solve_by_sweeps : solve_stages)(self, sweep, step, &good, error));
    if (good && sweep->system.tableau.self_adaptive)
        TRY(run_task(self, sweep, TASK_store_theta, step, error));
    if (good)
        TRY(run_task(self, sweep, TASK_finish_step, step, error));
    if (good && sweep->system.components > 1)
        TRY(diagnose(self, step.to, (double[STATE_MEASURES]){0}, &good, error));
    if ((*solved = good)) {
        *current = step.to;
        return MS_OK;
    }
    if (last)
        return FAIL(
            error, MS_SOLUTION_FAILED, "at t = %g %s, even in steps of %.3g; %s", start, self->failure, dt,
            sweep->system.components > 1
                ? "take a shorter step, lax-friedrichs, or an explicit stepper with finite differences"
                : "take a shorter step, and see that the formulas are defined a little beyond the range of "
                  "u");
    self->base.newton.halved_steps++;
    warn(&self->warnings, WARNED_OF_HALVING, -1,
         "at t = %g %s, so that step is taken in halves; the history counts all such", start, self->failure);
    return MS_OK;
}

static ms_status solve_span(volume_solver *self, int sweep, double start, double dt, int *current,
                            ms_error *error)
{
    return cover_in_halves(attempt_span, &(span_job){self, &self->sweeps[sweep], current}, start, dt, error);
}

static ms_status solve_sweeps(volume_solver *self, time_step step, int *result, ms_error *error)
{
    const double half = step.dt / 2;
    *result = self->register_of[0];
    if (self->sweep_count == 1)
        return solve_span(self, 0, step.start, step.dt, result, error);
    TRY(solve_span(self, 0, step.start, half, result, error));
    TRY(solve_span(self, 1, step.start, step.dt, result, error));
    return solve_span(self, 0, step.start + half, half, result, error);
}

static void give_warnings(volume_solver *self, time_step step)
{
    const problem *setup = self->base.setup;
    const volume_choice *choice = &setup->scheme.volumes;
    const double cfl = step.dt / self->base.limits.unit_cfl_step,
                 fastest = fmax(self->sweeps[0].rates[RATE_FASTEST], self->sweeps[1].rates[RATE_FASTEST]);
    if (choice->implicit && choice->implicit->stable_cfl > 0 && cfl > choice->implicit->stable_cfl)
        warn(&self->warnings, WARNED_OF_CFL, -1,
             "%s is unstable above a CFL number of %g, and this step has %.3g", choice->implicit->name,
             choice->implicit->stable_cfl, cfl);
    if (setup->scheme.flux == FLUX_LAX_FRIEDRICHS && setup->scalar.max_speed > 0 &&
        fastest > 1.5 * setup->scalar.max_speed)
        warn(&self->warnings, WARNED_OF_SPEED, -1,
             "waves reach a speed of %.3g, so equation.max_speed damps too little to keep shocks right",
             fastest);
    if (choice->time_scale > 0 && choice->damping_weight == 0 && step.dt > choice->time_scale / 2)
        warn(&self->warnings, WARNED_OF_DAMPING, -1,
             "the step is not short beside scheme.time_scale, so radau-adaptive is only of first order");
}

ms_status take_volume_step(volume_solver *self, time_step step, bool *accepted, ms_error *error)
{
    const bool implicit = self->base.setup->scheme.volumes.implicit;
    int result = 0;
    give_warnings(self, step);
    TRY((implicit ? solve_sweeps : run_stages)(self, step, &result, error));
    TRY(adopt_register(self, result, step, accepted, error));
    return *accepted || !implicit ? MS_OK : self->base.methods->explain_failure(&self->base, step, error);
}
