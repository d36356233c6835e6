/* The host's part of the spectra: the phases, the plane wave's own transforms, and the ratios of the powers.
 * A step adds the trapezoidal rule for Ez, which is known at its ends, and the midpoint rule for H. */
#include "host/case/spectra.h"

#include <math.h>

#include "host/solvers/maxwell/batch.h"

/* Beyond these there is a warning: what the rest of the signal could add to a transform, over the largest; a
 * lossless R + T - 1; and the incident power at a frequency over what the pulse could have. */
static const double most_tail = 5e-3, most_imbalance = 2e-3, least_power = 1e-6;

double late_time_of(const problem *setup) { return 0.95 * setup->end_time; }

ms_status prepare_phases(maxwell_batch *self, step_run run, ms_error *error)
{
    const yee_plan *plan = &self->plan;
    const double *frequencies = self->model.setup->output.frequencies, dt = run.steps->dt;
    TRY(claim_buffer(self, BUFFER_PHASES, error));
    void *phases = host_buffer(self, BUFFER_PHASES, 0);
    for (int f = 0; f < plan->frequencies; f++) {
        const double omega = 2 * M_PI * frequencies[f], start = nth_step(run.steps, run.n).start,
                     turn[2] = {cos(omega * dt / 2), sin(omega * dt / 2)};
        double phase[2] = {cos(omega * start), sin(omega * start)};
        for (int half = 0; half < 2 * (run.count + 1); half++) {
            const int row = half / 2, of_h = half % 2;
            const double weight = of_h                           ? row < run.count
                                  : row == 0 || row == run.count ? 0.5
                                                                 : 1,
                         incident = weight == 0 ? 0 : self->instants[row + of_h].incident[of_h];
            for (int part = 0; part < 2; part++) {
                write_number_at(plan->single, phases,
                                (ptrdiff_t)(2 * half + part) * plan->frequency_stride + f,
                                weight * phase[part]);
                self->incident_transforms[4 * f + 2 * of_h + part] += dt * weight * phase[part] * incident;
            }
            const double real = phase[0] * turn[0] - phase[1] * turn[1];
            phase[1] = phase[0] * turn[1] + phase[1] * turn[0];
            phase[0] = real;
        }
    }
    for (int row = 1; row <= run.count; row++)
        self->incident_transforms[4 * plan->frequencies] += dt * fabs(self->instants[row].incident[0]);
    return send_buffer(self, BUFFER_PHASES, error);
}

ms_status transform_record(maxwell_batch *self, step_run run, ms_error *error)
{
    const double early = late_time_of(self->model.setup) - nth_step(run.steps, run.n).start;
    return run_batch_task(self,
                          (yee_task){TASK_TRANSFORMS, self->plan.records / RECORD_GROUP,
                                     self->plan.frequencies, .steps = run.count, .time = run.steps->dt,
                                     .count = (int)fmax(0, fmin(ceil(early / run.steps->dt), run.count + 1))},
                          error);
}

ms_status begin_spectra(maxwell_batch *self, ms_error *error)
{
    TRY(run_batch_task(
        self,
        (yee_task){TASK_SPECTRA, self->plan.frequencies, .columns = YEE_COMPONENTS * self->plan.probes + 3},
        error));
    return fetch_buffer(self, BUFFER_SPECTRA, error);
}

static double incident_power(const double *incident, int frequency)
{
    const double *own = incident + 4 * (ptrdiff_t)frequency;
    return -(own[0] * own[2] + own[1] * own[3]);
}

static double power_ratio(const maxwell_batch *self, const double *results, const double *incident,
                          int frequency, int ratio)
{
    const double power = incident_power(incident, frequency) * self->wave_width;
    return power != 0 ? results[(ptrdiff_t)(frequency + 1) * numbers_per_frequency(&self->plan) -
                                POWER_RATIOS + ratio] /
                            power
                      : 0;
}

/* A sharp resonance rings faintly but for long. So the late field is taken to go on at the rate at which it
 * has fallen so far. */
static bool warn_of_tail(maxwell_batch *self, int sample, const double *results, const double *incident)
{
    const yee_plan *plan = &self->plan;
    const double *peaks = results + (ptrdiff_t)plan->frequencies * numbers_per_frequency(plan),
                 share = peaks[PEAK_LATE] / peaks[PEAK_OVERALL];
    double largest =
        incident[incident_numbers(plan) - 1] * M_PI / 4; /* the peak of a smooth pulse's transform */
    for (int f = 0; f < plan->frequencies; f++) {
        for (int probe = 0; probe < plan->probes; probe++) {
            const double *parts =
                results + (ptrdiff_t)f * numbers_per_frequency(plan) + (ptrdiff_t)2 * YEE_COMPONENTS * probe;
            largest = fmax(largest, hypot(parts[0], parts[1]) / plan->units[EZ]);
        }
    }
    const bool cut_off =
        share > 0 &&
        peaks[PEAK_LATE] / 2 * self->model.setup->end_time / fmax(1, -log(share)) > most_tail * largest;
    if (cut_off)
        warn(&self->warnings, WARN_RINGING, sample,
             "the fields still have %.3g%% of their peak at the end, so the spectra are those of a signal "
             "that is cut off; take a "
             "later time.end, and sources that are pulses",
             100 * share);
    return cut_off;
}

static void warn_of_powers(maxwell_batch *self, int sample, const double *results, const double *incident,
                           bool cut_off)
{
    const problem *setup = self->model.setup;
    const yee_plan *plan = &self->plan;
    const double *properties = plan->incident_medium.properties, most = incident[incident_numbers(plan) - 1],
                 weak = least_power * most * most * sqrt(properties[OF_EPSILON] / properties[OF_MU]);
    const int across = 2 - plan->wave_side / 2 * 2;
    bool alone = setup->waves.source_count == 1 && !self->model.has_initial_field;
    for (int side = 0; side < 4; side++)
        alone &= !is_driven_side(setup, side);
    const bool balanced = alone && !plan->loss_planes[EZ] && !plan->loss_planes[HX] &&
                          !plan->lattice.margins[across] && !plan->lattice.margins[across + 1];
    if (!alone)
        warn(&self->warnings, WARN_OTHER_SOURCES, -1,
             "the reflectance and transmittance include the power of the initial state, the sides and the "
             "other sources");
    for (int f = 0; f < plan->frequencies; f++) {
        const double total = power_ratio(self, results, incident, f, REFLECTANCE) +
                             power_ratio(self, results, incident, f, TRANSMITTANCE);
        if (!(incident_power(incident, f) > weak) && !cut_off)
            warn(&self->warnings, WARN_WEAK_PULSE, -1,
                 "the plane wave brings almost no power at the frequency %g, so the reflectance and "
                 "transmittance there mean nothing; take a pulse that is shorter, is centred on the "
                 "spectrum, and comes before time.end",
                 setup->output.frequencies[f]);
        else if (incident_power(incident, f) > weak && balanced && fabs(total - 1) > most_imbalance)
            warn(&self->warnings, WARN_IMBALANCE, sample,
                 "nothing absorbs, yet the reflectance and transmittance add up to %.4f at the frequency %g; "
                 "a later time.end lets the "
                 "fields die away",
                 total, setup->output.frequencies[f]);
    }
}

void read_member_spectra(maxwell_batch *self, int member, int sample, const double *incident, bool over,
                         double *rows, size_t stride)
{
    const problem *setup = self->model.setup;
    const yee_plan *plan = &self->plan;
    const double *results = host_buffer(self, BUFFER_SPECTRA, member);
    for (int f = 0; f < plan->frequencies; f++) {
        for (int probe = 0; probe < plan->probes; probe++)
            for (int k = 0; k < setup->output.field_count; k++) {
                const double *parts = results + (ptrdiff_t)f * numbers_per_frequency(plan) +
                                      2 * (ptrdiff_t)(probe * YEE_COMPONENTS + setup->output.fields[k]);
                for (int part = 0; part < SPECTRUM_PARTS; part++)
                    rows[transform_row(setup, f, probe, k, part) * stride] =
                        part < 2 ? parts[part] : hypot(parts[0], parts[1]);
            }
        for (int ratio = 0; setup->has_plane_wave && ratio < POWER_RATIOS; ratio++)
            rows[power_row(setup, f, ratio) * stride] = power_ratio(self, results, incident, f, ratio);
    }
    const bool cut_off = over && warn_of_tail(self, sample, results, incident);
    if (over && setup->has_plane_wave)
        warn_of_powers(self, sample, results, incident, cut_off);
}
