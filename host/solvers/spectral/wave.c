#include "host/solvers/spectral/wave.h"

#include <float.h>

#include "host/equations/time_scales.h"
#include "host/input/table.h"
#include "kernels/math/conditions.h"

static double period_of(const problem *setup) { return setup->grid.width[0] * setup->grid.cells[0]; }

int mode_count(const problem *setup) { return (setup->points.cells[0] + 1) / 2; }

bool is_usable(double u) { return fabs(u) < 1e100; }

static ms_status refuse_value(const problem *setup, const node *at, double value,
                              const double place[VARIABLE_COUNT], ms_error *error)
{
    return FAIL_AT(error, at, "this is %s at %s, t = %g",
                   isnan(value)   ? "undefined"
                   : isinf(value) ? "infinite"
                                  : "above 1e100",
                   describe_point(&setup->points, place).text, place[VARIABLE_T]);
}

/* Finds the size of the forcing, on the whole grid at the start and at points scattered over x and t. */
static ms_status gauge_forcing(const instruction *code, kdv_wave *wave, ms_error *error)
{
    enum { SCATTERED = 1024, MIN_STEPS = 16 };
    const problem *setup = wave->setup;
    const int points = setup->points.cells[0];

    for (int n = -points; n < SCATTERED; n++) {
        const int point = n < 0 ? n + points : (int)(points * fmod(n * 0.6180339887498949, 1));
        double place[VARIABLE_COUNT];
        place_of(&setup->points, (const int[MAX_AXES]){point},
                 n < 0 ? 0 : setup->end_time * (n + 0.5) / SCATTERED, place);
        const double value = evaluate(code, setup->kdv.forcing, place);
        if (!is_usable(value))
            return refuse_value(setup, node_of(setup, "equation", "forcing"), value, place, error);
        wave->strongest_forcing = fmax(wave->strongest_forcing, fabs(value));
    }
    const double to_change = time_scale_of_formula(setup, code, setup->kdv.forcing, 0) / 4,
                 to_cross_a_cell =
                     sqrt(setup->grid.width[0] / fabs(wave->nonlinearity * wave->strongest_forcing));
    wave->forcing_step =
        fmin(fmin(to_change, to_cross_a_cell), setup->end_time > 0 ? setup->end_time / MIN_STEPS : INFINITY);
    return MS_OK;
}

ms_status evaluate_equation(const problem *setup, const instruction *code, kdv_wave *wave, ms_error *error)
{
    const double nowhere[VARIABLE_COUNT] = {0}, kappa = 2 * M_PI / period_of(setup);
    *wave = (kdv_wave){.setup = setup,
                       .nonlinearity = evaluate(code, setup->kdv.nonlinearity, nowhere),
                       .dispersion = evaluate(code, setup->kdv.dispersion, nowhere),
                       .wavenumber = kappa,
                       .forcing_step = INFINITY};
    wave->frequency = wave->dispersion * kappa * kappa * kappa;
    if (!is_usable(wave->nonlinearity * kappa))
        return FAIL_AT(error, node_of(setup, "equation", "nonlinearity"), "%g is out of range",
                       wave->nonlinearity);
    if (wave->dispersion == 0)
        return FAIL_AT(
            error, node_of(setup, "equation", "dispersion"),
            "without dispersion shocks form, which Fourier modes cannot hold; take 'type: scalar'");
    if (!is_usable(wave->frequency) || !is_usable(1 / wave->frequency))
        return FAIL_AT(error, node_of(setup, "equation", "dispersion"),
                       "%g is out of range for a period of %g; change the units", wave->dispersion,
                       period_of(setup));
    return setup->kdv.forcing.length ? gauge_forcing(code, wave, error) : MS_OK;
}

ms_status evaluate_initial(const problem *setup, const instruction *code, double *values, ms_error *error)
{
    condition_table conditions = setup->conditions;
    conditions.code = code;
    for (int index[MAX_AXES] = {0}; index[0] < setup->points.cells[0]; index[0]++) {
        double place[VARIABLE_COUNT], state[MAX_COMPONENTS];
        bool undefined;
        place_of(&setup->points, index, 0, place);
        const region_condition *condition = condition_at(&conditions, setup->initial, place, &undefined);
        state[0] = undefined ? NAN : evaluate(code, condition->state[0], place);
        if (setup->initial_table && condition == &conditions.entries[setup->initial.first])
            sample_table(setup, index, state);
        if (!is_usable(state[0])) {
            const node *at =
                find_key(setup->condition_nodes[condition - conditions.entries], undefined ? "where" : "u");
            return refuse_value(setup, at ? at : setup->initial_file, state[0], place, error);
        }
        if (values)
            values[index[0]] = state[0];
    }
    return MS_OK;
}

/* Modes that are only the rounding error of the mean are dropped, or scaling would turn them into a wave. */
void scale_modes(kdv_wave *wave, double complex *modes, int count)
{
    double size = fmax(0x1p-900, wave->strongest_forcing * wave->setup->end_time);
    wave->mean = creal(modes[0]);
    modes[0] = 0;
    for (int k = 1; k < count; k++) {
        const double own = fabs(creal(modes[k])) + fabs(cimag(modes[k]));
        modes[k] = own > DBL_EPSILON * fabs(wave->mean) ? modes[k] : 0;
        size = fmax(size, own);
    }
    wave->unit = ldexp(1, ilogb(size));
    for (int k = 1; k < count; k++)
        modes[k] /= wave->unit;
}

double complex linear_rate(const kdv_wave *wave, int k)
{
    return I *
           (wave->frequency * ((double)k * k * k) - wave->nonlinearity * wave->mean * wave->wavenumber * k);
}

double amplitude_of(const kdv_wave *wave)
{
    return wave->unit * fmax(wave->now.highest, wave->now.negated_min);
}

/* Two waves of number k drive a third at a frequency 6 k^3 away from its own, which steps must resolve. */
step_limits limits_of_wave(const kdv_wave *wave)
{
    const double typical_squared = wave->now.slope > 0 ? wave->now.slope / wave->now.square : 0,
                 beating = 6 * fabs(wave->frequency) * typical_squared * sqrt(typical_squared),
                 crossing = fabs(wave->nonlinearity) * amplitude_of(wave) / wave->setup->grid.width[0];
    return (step_limits){.unit_cfl_step = fmin(1 / fmax(beating, crossing), wave->forcing_step),
                         .longest_step = stable_step_for(wave),
                         .even = true};
}

/* RK4 is stable up to |z| = 2.83. Heun's method grows by |z|^4 / 8 a step, and that sum must stay below 1. */
double stable_step_for(const kdv_wave *wave)
{
    const spectral_stepper *stepper = wave->setup->scheme.spectral.stepper;
    if (stepper->family != PLAIN_RUNGE_KUTTA)
        return INFINITY;
    const double k = mode_count(wave->setup) - 1,
                 fastest = fabs(wave->frequency) * k * k * k + fabs(wave->nonlinearity) *
                                                                   (fabs(wave->mean) + amplitude_of(wave)) *
                                                                   wave->wavenumber * k;
    return (stepper->order == 4 ? 2 : fmin(1, cbrt(8 / (fastest * wave->setup->end_time)))) / fastest;
}

void measure_wave(const kdv_wave *wave, solver *method)
{
    const wave_diagnostics *w = &wave->now;
    const double m = wave->mean, unit = wave->unit, period = period_of(wave->setup),
                 scale = unit * wave->wavenumber;
    const double first = unit * w->offset, second = unit * unit * w->square,
                 third = unit * unit * unit * w->cube;
    add_history_column(method, "mass", period * (m + first));
    add_history_column(method, "momentum", period * (m * (m + 2 * first) + second));
    add_history_column(method, "energy",
                       period * (wave->dispersion / 2 * scale * scale * w->slope -
                                 wave->nonlinearity / 6 * (m * (m * (m + 3 * first) + 3 * second) + third)));
    add_history_column(method, "u_min", m - unit * w->negated_min);
    add_history_column(method, "u_max", m + unit * w->highest);
    add_history_column(method, "tail", w->tail);
}
