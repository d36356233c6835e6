#include "host/solvers/spectral/corrector_state.h"

#include <math.h>

enum { DEFAULT_MIN_MODES = 5, DEFAULT_MAX_MODES = 32, HARMONICS = 4 };

int low_mode_count(const problem *setup)
{
    const corrector_choice *choice = &setup->scheme.spectral.corrector;
    const int highest = mode_count(setup) - 1;
    return 1 + (!choice->level                ? 0
                : choice->modes               ? choice->modes
                : highest < DEFAULT_MAX_MODES ? highest
                                              : DEFAULT_MAX_MODES);
}

int find_top_mode(const double complex *modes, int count)
{
    double strongest = 0;
    int top = 0;
    for (int k = 1; k < count; k++) {
        const double size = cabs(modes[k]);
        strongest = fmax(strongest, size);
        top = size > 1e-3 * strongest ? k : top;
    }
    return top;
}

void restart_corrector(corrector_state *correction, const problem *setup, int top_mode)
{
    const int most = low_mode_count(setup) - 1;
    correction->corrected = setup->scheme.spectral.corrector.modes
                                ? most
                                : (int)fmin(most, fmax(DEFAULT_MIN_MODES, HARMONICS * top_mode));
    correction->built = correction->lifetime = 0;
}

/* The second corrector's growing terms spoil it in about the time that the waves take to steepen. */
static void rebuild(corrector_state *correction, const kdv_wave *wave, time_step step,
                    corrector_workspace *workspace)
{
    const corrector_choice *choice = &wave->setup->scheme.spectral.corrector;
    const double steepening = wave->nonlinearity * wave->wavenumber,
                 size = fmax(amplitude_of(wave), wave->strongest_forcing * step.dt);
    correction->built = step.start;
    correction->lifetime = choice->level == 1    ? INFINITY
                           : choice->rebuild > 0 ? choice->rebuild
                                                 : 1 / fabs(steepening * size);
    const double span = fmax(step.dt, fmin(correction->lifetime, wave->setup->end_time - step.start));
    const corrector_inputs inputs = {.data = correction->modes,
                                     .modes = correction->corrected,
                                     .strength = steepening * wave->unit / (2 * wave->frequency),
                                     .horizon = fabs(wave->frequency) * span,
                                     .negligible = 1e-8 * amplitude_of(wave) / wave->unit};
    build_corrector(choice, &inputs, workspace, &correction->corrector);
    correction->last.dt = 0;
}

static void take_samples(corrector_state *correction, const kdv_wave *wave, double time, int moment)
{
    const double age = time - correction->built;
    const double complex drift = cexp(-I * (wave->nonlinearity * wave->mean * wave->wavenumber * age));
    double complex phase = 1;
    for (int k = 1; k <= correction->corrected; k++) {
        double complex value, residual;
        sample_corrector(&correction->corrector, k, wave->frequency * age, moment != AT_START, &value,
                         &residual);
        phase *= drift;
        correction->samples[k].value[moment] = phase * value;
        correction->samples[k].residual[moment] = phase * residual * wave->frequency;
    }
}

void sample_corrector_over_step(corrector_state *correction, const kdv_wave *wave, time_step step,
                                corrector_workspace *workspace)
{
    const bool has_middle = wave->setup->scheme.spectral.stepper->order == 4;
    if (step.start + step.dt / 2 > correction->built + correction->lifetime)
        rebuild(correction, wave, step, workspace);
    if (step.dt != correction->last.dt || step.start != correction->last.end) {
        seek_corrector(&correction->corrector, wave->frequency * (step.start - correction->built),
                       wave->frequency * step.dt / (has_middle ? 2 : 1));
        take_samples(correction, wave, step.start, AT_START);
    } else {
        for (corrector_samples *mode = correction->samples + 1;
             mode <= correction->samples + correction->corrected; mode++) {
            mode->value[AT_START] = mode->value[AT_END];
            mode->residual[AT_START] = mode->residual[AT_END];
        }
    }
    if (has_middle)
        take_samples(correction, wave, step.start + step.dt / 2, AT_MIDDLE);
    take_samples(correction, wave, step.end, AT_END);
    correction->last = step;
}
