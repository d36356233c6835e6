/* Sweeps over the cells, forward and backward by turns, until none changes. */
#include <math.h>

#include "host/solvers/volumes/volumes.h"

/* The number of sweeps that is needed grows with the CFL number, not with the mesh. */
enum { SPARE_SWEEPS = 400, SWEEPS_PER_CFL = 200, MAX_SWEEPS = 100000 };

ms_status solve_by_sweeps(volume_solver *self, const volume_sweep *sweep, volume_task step, bool *converged,
                          ms_error *error)
{
    const system_layout *layout = &sweep->layout;
    const double cfl = step.dt * sweep->rates[RATE_OF_WAVES], size = fmax(step.highest, -step.lowest),
                 rounding = 0x1p-52 * size * (1 + cfl),
                 tolerance = fmax(self->base.setup->scheme.volumes.tolerance * size, 16 * rounding);
    double change = INFINITY;
    step.negligible = tolerance / 8;
    TRY(run_task(self, sweep, TASK_begin_sweeps, step, error));
    for (int n = 0; n < fmin(SPARE_SWEEPS + SWEEPS_PER_CFL * cfl, MAX_SWEEPS) && change > tolerance; n++) {
        step.backward = n % 2;
        for (int k = 0; k < layout->colours; k++) {
            const int colour = step.backward ? layout->colours - 1 - k : k;
            step.first = layout->colour_starts[colour];
            step.count = layout->colour_starts[colour + 1] - step.first;
            TRY(run_task(self, sweep, TASK_sweep_run, step, error));
        }
        TRY(reduce(self, sweep, TASK_measure_newton, (volume_task){.numbers = {1}}, NEWTON_UPDATE,
                   NEWTON_MEASURES, error));
        change = 0;
        for (int line = 0; line < sweep->system.lines; line++)
            change = max_or_nan(change, self->totals[line * NEWTON_MEASURES + NEWTON_UPDATE]);
        self->base.newton.sweeps++;
    }
    if (!(*converged = change <= tolerance))
        print_into(self->failure, sizeof self->failure, "the sweeps %s",
                   isnan(change) ? "meet values that are not finite" : "do not converge");
    return run_task(self, sweep, TASK_end_sweeps, step, error);
}
