#include "host/solvers/spectral/warnings.h"

#include <math.h>

enum { UNRESOLVED, DRIFTING, UNPROFITABLE };

static const double max_tail = 1e-4, max_drift = 1e-3;

void warn_about_tail(warning_list *warnings, double tail, int sample, double time)
{
    if (tail > max_tail)
        warn(warnings, UNRESOLVED, sample, "at t = %g the highest modes hold %.2g of the waves; %s", time,
             tail,
             time == 0 ? "use more cells, and see that the initial state is smooth and periodic"
                       : "use more cells, or if that does not help, a shorter step");
}

/* The limits are where the second corrector stopped paying on sine waves, pulses and cnoidal waves. */
void warn_about_corrector(warning_list *warnings, const kdv_wave *wave, int top_mode, int sample)
{
    const spectral_choice *choice = &wave->setup->scheme.spectral;
    const double typical_squared = wave->now.slope / wave->now.square,
                 strength =
                     fabs(wave->nonlinearity * amplitude_of(wave) * wave->wavenumber / wave->frequency) /
                     typical_squared;
    if (choice->corrector.level == 1 && choice->stepper->family != PLAIN_RUNGE_KUTTA)
        warn(warnings, UNPROFITABLE, -1,
             "corrector 1 changes nothing with %s, which solves the linear part exactly",
             choice->stepper->name);
    else if (choice->corrector.level == 2 && strength > 3)
        warn(warnings, UNPROFITABLE, sample,
             "corrector 2 does not pay here, and may add error: nonlinearity outweighs dispersion %.2g "
             "times, and it helps below 3",
             strength);
    else if (choice->corrector.level == 2 && top_mode > 8)
        warn(warnings, UNPROFITABLE, sample,
             "corrector 2 does not pay here, and may add error: the data reach mode %d, and it helps with a "
             "few low ones",
             top_mode);
}

void warn_about_wave(warning_list *warnings, const kdv_wave *wave, int sample, double time)
{
    warn_about_tail(warnings, wave->now.tail, sample, time);
    if (!wave->setup->kdv.forcing.length &&
        fabs(wave->now.square - wave->first_square) > max_drift * wave->first_square)
        warn(warnings, DRIFTING, sample,
             "at t = %g the variance of u, which KdV conserves, is off by more than %g%%; take a shorter "
             "step%s",
             time, 100 * max_drift, wave->setup->scheme.spectral.padded ? "" : ", or turn scheme.padding on");
}

bool has_blown_up(const kdv_wave *wave, const wave_diagnostics *next)
{
    return !isfinite(next->square + next->cube + next->slope) ||
           (!wave->setup->kdv.forcing.length && next->square > 2 * wave->first_square);
}

ms_status explain_blow_up(const kdv_wave *wave, time_step step, ms_error *error)
{
    const problem *setup = wave->setup;
    const double stable = stable_step_for(wave);
    char advice[200];
    if (step.dt > stable)
        print_into(advice, sizeof advice,
                   "%s needs steps below %.2g on this grid, so take etdrk4, or lower time.dt",
                   setup->scheme.name, stable);
    else
        print_into(advice, sizeof advice, "%s%s",
                   setup->dt > 0 ? "lower time.dt, or leave it out to have a step chosen" : "lower time.cfl",
                   setup->scheme.spectral.padded ? "" : ", and turn scheme.padding on");
    return FAIL(error, MS_SOLUTION_FAILED, "the solution blew up in the step from t = %g to %g; %s%s",
                step.start, step.end, advice,
                setup->kdv.forcing.length ? "; also see that the forcing is finite then" : "");
}
