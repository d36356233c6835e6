/* Newton's method with a line search. The lines of a sweep iterate together, but each stops by itself. */
#include <math.h>

#include "host/solvers/volumes/volumes.h"

enum { FROZEN_ITERATIONS = 3 };

/* The kinks in theta make sath converge slowly, but it does. */
static int max_iterations(const volume_sweep *sweep)
{
    return sweep->system.tableau.self_adaptive ? 200 : 50;
}
static int max_backtracks(const volume_sweep *sweep) { return sweep->system.tableau.self_adaptive ? 7 : 4; }

typedef struct {
    volume_solver *self;
    const volume_sweep *sweep;
    volume_task step;
    int frozen; /* how many of the first Jacobians omit the weights' derivatives */
} newton_run;

/* Measures the residual and the update, and leaves them in totals[line][NEWTON_MEASURES]. */
static ms_status measure(const newton_run *run, ms_error *error)
{
    volume_task task = {0};
    for (int c = 0; c < run->sweep->system.components; c++)
        task.numbers[c] = 1 / (run->self->scales[c] > 0 ? run->self->scales[c] : 1);
    return reduce(run->self, run->sweep, TASK_measure_newton, task, NEWTON_UPDATE, NEWTON_MEASURES, error);
}

static const double *measures_of(const newton_run *run, int line)
{
    return run->self->totals + (ptrdiff_t)line * NEWTON_MEASURES;
}

static int count_lines(const volume_sweep *sweep, unsigned state)
{
    int count = 0;
    for (int line = 0; line < sweep->system.lines; line++)
        count += sweep->progress[line].state == state;
    return count;
}

/* Once the updates shrink at some rate, the error after one is at most rate / (1 - rate) times its size. */
static void check_update(const newton_run *run, int line, int iteration, bool solved)
{
    line_progress *progress = &run->sweep->progress[line];
    const double *measures = measures_of(run, line), update = measures[NEWTON_UPDATE],
                 rate = update / progress->update,
                 left = iteration > run->frozen && rate < 0.5 ? update * rate / (1 - rate) : update,
                 size = fmax(run->self->scales[0] > 0, measures[NEWTON_SIZE]);
    progress->state = !isfinite(update) ? LINE_LOST
                      : solved && left <= run->self->base.setup->scheme.volumes.tolerance * size
                          ? LINE_CONVERGED
                          : LINE_ITERATING;
    progress->update = update;
    progress->fraction = 1;
    run->sweep->controls[line] = (line_control){1, progress->state != LINE_LOST, iteration + 1 < run->frozen};
}

/* Accepts a line's trial update, or halves it. The shortest is accepted whatever the residual does. */
static bool check_trial(const newton_run *run, int line, bool last)
{
    line_progress *progress = &run->sweep->progress[line];
    line_control *control = &run->sweep->controls[line];
    const double squares = measures_of(run, line)[NEWTON_SQUARES], wanted = 1 - 1e-4 * progress->fraction;
    if (!control->active)
        return true;
    if (progress->state == LINE_ITERATING && !last && !(squares <= wanted * wanted * progress->squares)) {
        control->move = -(progress->fraction /= 2);
        progress->update = 0;
        return false;
    }
    progress->squares = squares;
    progress->state = isfinite(squares) ? progress->state : LINE_LOST;
    control->active = false;
    return true;
}

static ms_status search_lines(const newton_run *run, ms_error *error)
{
    const volume_sweep *sweep = run->sweep;
    const bool with_slopes = count_lines(sweep, LINE_ITERATING) > 0;
    for (int backtracks = 0;; backtracks++, run->self->base.newton.backtracks++) {
        TRY(send_line_controls(run->self, sweep, error));
        TRY(run_task(run->self, sweep, TASK_move_unknowns, run->step, error));
        if (!with_slopes && run->step.from_stage)
            return MS_OK;
        TRY(evaluate_residual(run->self, sweep, run->step, with_slopes, error));
        TRY(measure(run, error));
        bool all_accepted = true;
        for (int line = 0; line < sweep->system.lines; line++)
            all_accepted &= check_trial(run, line, backtracks == max_backtracks(sweep));
        if (all_accepted)
            return MS_OK;
    }
}

static ms_status iterate_once(const newton_run *run, int iteration, ms_error *error)
{
    volume_solver *self = run->self;
    const volume_sweep *sweep = run->sweep;
    const volume_system *system = &sweep->system;
    bool solved = true;
    for (int line = 0; line < system->lines; line++)
        sweep->controls[line].active = sweep->progress[line].state == LINE_ITERATING;
    self->base.newton.iterations++;
    if (sweep->direct)
        TRY_BACKEND(self, solve, sweep->solver, sweep->controls, vector_of(system, VECTOR_RESIDUAL),
                    vector_of(system, VECTOR_UPDATE));
    else
        TRY(solve_by_gmres(self, sweep, &solved, error));
    TRY(measure(run, error));
    for (int line = 0; line < system->lines; line++)
        if (sweep->controls[line].active)
            check_update(run, line, iteration, solved);
    return search_lines(run, error);
}

/* Iterates from the old state, on the lines that have not converged. */
static ms_status iterate(const newton_run *run, ms_error *error)
{
    const volume_sweep *sweep = run->sweep;
    for (int line = 0; line < sweep->system.lines; line++) {
        const bool active = sweep->progress[line].state != LINE_CONVERGED;
        sweep->controls[line] = (line_control){0, active, run->frozen > 0};
        sweep->progress[line] = (line_progress){.state = active ? LINE_ITERATING : LINE_CONVERGED};
    }
    TRY(send_line_controls(run->self, sweep, error));
    TRY(run_task(run->self, sweep, TASK_guess_unknowns, run->step, error));
    TRY(evaluate_residual(run->self, sweep, run->step, true, error));
    TRY(measure(run, error));
    for (int line = 0; line < sweep->system.lines; line++)
        check_trial(run, line, true);
    for (int iteration = 0; iteration < max_iterations(sweep) && count_lines(sweep, LINE_ITERATING) > 0;
         iteration++)
        TRY(iterate_once(run, iteration, error));
    return MS_OK;
}

ms_status solve_stages(volume_solver *self, const volume_sweep *sweep, volume_task step, bool *converged,
                       ms_error *error)
{
    const int lines = sweep->system.lines;
    for (int line = 0; line < lines; line++)
        sweep->progress[line].state = LINE_ITERATING;
    TRY(iterate(&(newton_run){self, sweep, step, 0}, error));
    if (count_lines(sweep, LINE_CONVERGED) < lines) {
        self->base.newton.frozen_restarts++;
        TRY(iterate(&(newton_run){self, sweep, step, FROZEN_ITERATIONS}, error));
    }
    *converged = count_lines(sweep, LINE_CONVERGED) == lines;
    if (!*converged)
        print_into(self->failure, sizeof self->failure, "Newton's method %s",
                   count_lines(sweep, LINE_LOST) ? "meets values that are not finite" : "does not converge");
    return MS_OK;
}
