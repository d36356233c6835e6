/* The order of the tasks that evaluate a step's equations. */
#include <math.h>

#include "host/solvers/volumes/ghosts.h"
#include "host/solvers/volumes/volumes.h"

/* Slight overshoots are ignored, or each of them would have the waves measured again. */
void include_range(volume_solver *self, double lowest, double highest)
{
    const double slack = 1e-3 * (self->highest - self->lowest);
    if (lowest >= self->lowest - slack && highest <= self->highest + slack)
        return;
    self->lowest = fmin(self->lowest, lowest);
    self->highest = fmax(self->highest, highest);
    self->sweeps[0].waves_known = self->sweeps[1].waves_known = false;
}

static ms_status prepare_ghosts(volume_solver *self, volume_sweep *sweep, const volume_task *step, int levels,
                                ms_error *error)
{
    const volume_system *system = &sweep->system;
    if (!system->ghosts || sweep->ghosts_known)
        return MS_OK;
    levels = sweep->ghosts_vary ? levels : system->tableau.stages + 1;
    ghost_state *state = sweep->ghost_states;
    for (int level = 0; level < levels; level++)
        for (int n = 0; n < system->ghosts; n++, state++) {
            const double time = step->times[sweep->ghosts_vary ? level : 0];
            ms_error cause;
            if (evaluate_ghost(self->base.setup, sweep->layout.ghosts[n], time, state, &cause) != MS_OK)
                return time == 0 ? FAIL(error, cause.status, "%s", cause.message)
                                 : FAIL(error, MS_SOLUTION_FAILED, "at t = %g, %s", time, cause.message);
            if (state->follows == 0)
                include_range(self, state->given[0], state->given[0]);
        }
    sweep->ghosts_known = !sweep->ghosts_vary;
    return CALL_BACKEND(self, send, self->engine, system->ghost_states, sweep->ghost_states,
                        (state - sweep->ghost_states) * sizeof *state);
}

/* A speed that is linear in u is fastest at an end of the range. Any other is sampled in between too. */
static void sample_range(const volume_solver *self, const volume_law *law, volume_task *task)
{
    const int spans = law->sonic_intervals > 1 ? 8 : 1;
    for (int n = 0; n <= spans; n++)
        task->numbers[task->number_count++] = self->lowest + (self->highest - self->lowest) * n / spans;
    for (int axis = 0; spans > 1 && axis < self->base.setup->grid.dimensions; axis++)
        task->numbers[task->number_count++] =
            fmin(self->highest, fmax(self->lowest, self->bounds.peaks[axis]));
}

static ms_status prepare_waves(volume_solver *self, volume_sweep *sweep, const volume_task *step, int levels,
                               ms_error *error)
{
    const volume_law *law = &sweep->system.law;
    volume_task task = *step;
    task.count = law->steady ? 1 : levels;
    sample_range(self, law, &task);
    TRY(run_task(self, sweep, TASK_measure_waves, task, error));
    TRY(reduce(self, sweep, TASK_measure_rates, (volume_task){.numbers = {self->bounds.diffusion}}, 0,
               RATE_MEASURES, error));
    for (int n = 0; n < RATE_MEASURES * sweep->system.lines; n++) {
        double *rate = &sweep->rates[n % RATE_MEASURES];
        *rate = max_or_nan(n < RATE_MEASURES ? 0 : *rate, self->totals[n]);
    }
    sweep->waves_known = law->steady && sweep->system.components == 1 &&
                         !formula_uses(self->base.setup, law->diffusion, USES_T);
    return MS_OK;
}

ms_status prepare_levels(volume_solver *self, volume_sweep *sweep, volume_task *step, int levels,
                         ms_error *error)
{
    TRY(activate_lines(self, sweep, error));
    TRY(prepare_ghosts(self, sweep, step, levels, error));
    TRY(run_task(self, sweep, TASK_spread_values, (volume_task){.from = step->from, .count = 1}, error));
    if (!sweep->waves_known)
        TRY(prepare_waves(self, sweep, step, levels, error));
    step->fastest = sweep->rates[RATE_FASTEST];
    return MS_OK;
}

static ms_status evaluate_levels(volume_solver *self, const volume_sweep *sweep, volume_task task,
                                 ms_error *error)
{
    self->base.rhs_evaluations += task.count;
    TRY(run_task(self, sweep,
                 sweep->system.tableau.self_adaptive && task.first ? TASK_find_sath_fluxes : TASK_find_fluxes,
                 task, error));
    return sweep->system.cell_points ? run_task(self, sweep, TASK_find_sources, task, error) : MS_OK;
}

ms_status begin_step(volume_solver *self, volume_sweep *sweep, volume_task *step, ms_error *error)
{
    const volume_choice *choice = &self->base.setup->scheme.volumes;
    const implicit_tableau *tableau = &sweep->system.tableau;
    if (tableau->adaptive)
        step->damping_weight = choice->damping_weight > 0 ? choice->damping_weight
                                                          : fmin(1, pow(step->dt / choice->time_scale, 2));
    for (int level = tableau->stages; level >= 0;
         level--) /* sath holds the formulas at the middle of the step */
        step->times[level] =
            step->times[0] + step->dt * (tableau->self_adaptive ? 0.5 : level_time(tableau, level));
    TRY(prepare_levels(self, sweep, step, tableau->stages + 1, error));
    step->lowest = self->lowest;
    step->highest = self->highest;
    volume_task old = *step;
    old.count = 1;
    return first_level(tableau) == 0 || sweep->system.swept ? evaluate_levels(self, sweep, old, error)
                                                            : MS_OK;
}

ms_status evaluate_residual(volume_solver *self, const volume_sweep *sweep, volume_task step,
                            bool with_slopes, ms_error *error)
{
    step.first = 1;
    step.count = sweep->system.tableau.stages;
    step.with_slopes = with_slopes;
    TRY(run_task(self, sweep, TASK_spread_values, step, error));
    TRY(evaluate_levels(self, sweep, step, error));
    if (sweep->system.tableau.adaptive)
        TRY(run_task(self, sweep, TASK_find_damping, step, error));
    return run_task(self, sweep, TASK_assemble_rows, step, error);
}
