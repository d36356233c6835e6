/* The host's part of the spectra: the phases, the plane wave's own transforms, and the ratios of the powers.
 * A step adds the trapezoidal rule for Ez, which is known at its ends, and the midpoint rule for H. */
#include "host/case/spectra.h"

#include <math.h>

#include "host/solvers/maxwell/batch.h"

/* The end of the run is near for this share of it. */
static const double late_share = 0.05;

/* Beyond these there is a warning: the late fields over their peak, a lossless R + T - 1, and the incident
 * power at a frequency over what the pulse could have. */
static const double most_ringing = 1e-2, most_imbalance = 2e-3, least_power = 1e-6;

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
    const double early = (1 - late_share) * self->model.setup->end_time - nth_step(run.steps, run.n).start;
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

/* All the power must leave by the wave's side or the opposite one, and only the wave may bring any. */
static bool conserves_power(const maxwell_batch *self)
{
    const yee_plan *plan = &self->plan;
    const int across = 2 - plan->wave_side / 2 * 2;
    return !plan->loss_planes[EZ] && !plan->loss_planes[HX] && self->model.setup->waves.source_count == 1 &&
           !plan->lattice.margins[across] && !plan->lattice.margins[across + 1];
}

void read_member_spectra(maxwell_batch *self, int member, int sample, const double *incident, bool over,
                         double *rows, size_t stride)
{
    const problem *setup = self->model.setup;
    const yee_plan *plan = &self->plan;
    const double *results = host_buffer(self, BUFFER_SPECTRA, member),
                 *properties = plan->incident_medium.properties,
                 *peaks = results + (ptrdiff_t)plan->frequencies * numbers_per_frequency(plan);
    for (int f = 0; f < plan->frequencies; f++, results += numbers_per_frequency(plan)) {
        for (int probe = 0; probe < plan->probes; probe++)
            for (int k = 0; k < setup->output.field_count; k++) {
                const double *parts =
                    results + 2 * (ptrdiff_t)(probe * YEE_COMPONENTS + setup->output.fields[k]);
                for (int part = 0; part < SPECTRUM_PARTS; part++)
                    rows[transform_row(setup, f, probe, k, part) * stride] =
                        part < 2 ? parts[part] : hypot(parts[0], parts[1]);
            }
        if (!setup->has_plane_wave)
            continue;
        const double *own = incident + 4 * (ptrdiff_t)f, density = -(own[0] * own[2] + own[1] * own[3]),
                     most = incident[4 * (ptrdiff_t)plan->frequencies],
                     frequency = setup->output.frequencies[f];
        double total = 0;
        for (int ratio = 0; ratio < POWER_RATIOS; ratio++)
            total += rows[power_row(setup, f, ratio) * stride] =
                density != 0 ? results[numbers_per_frequency(plan) - POWER_RATIOS + ratio] /
                                   (density * self->wave_width)
                             : 0;
        if (over && !(density > least_power * most * most * sqrt(properties[OF_EPSILON] / properties[OF_MU])))
            warn(&self->warnings, WARN_WEAK_PULSE, -1,
                 "the plane wave brings almost no power at the frequency %g, so the reflectance and "
                 "transmittance there mean "
                 "nothing; take a shorter pulse, or one centred on the spectrum",
                 frequency);
        else if (over && conserves_power(self) && fabs(total - 1) > most_imbalance)
            warn(&self->warnings, WARN_IMBALANCE, sample,
                 "nothing absorbs, yet the reflectance and transmittance add up to %.4f at the frequency %g; "
                 "a later time.end "
                 "lets the fields die away",
                 total, frequency);
    }
    if (over && peaks[PEAK_LATE] > most_ringing * peaks[PEAK_OVERALL])
        warn(&self->warnings, WARN_RINGING, sample,
             "the fields still have %.2g of their peak at the end, so the spectra are those of a signal that "
             "is cut off; take a "
             "later time.end",
             peaks[PEAK_LATE] / peaks[PEAK_OVERALL]);
}
