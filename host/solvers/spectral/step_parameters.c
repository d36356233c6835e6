/* At each step, a member's weights and shifts go to the engine, and a report comes back. */
#include <math.h>

#include "host/solvers/spectral/batch.h"

void write_mode(const spectral_plan *plan, void *array, int count, int n, int k, double complex value)
{
    const ptrdiff_t plane = whole_lanes(count), at = 2 * plane * n + k;
    write_number_at(plan->single, array, at, creal(value));
    write_number_at(plan->single, array, at + plane, cimag(value));
}

static void write_weights(const kdv_batch *self, int member)
{
    const spectral_plan *plan = &self->shared->plan;
    const kdv_member *own = &self->members[member];
    void *array = member_array(self->shared, ARRAY_WEIGHTS, member);
    for (int k = 0; k < plan->modes; k++) {
        const stage_weights weights =
            weights_for(self->setup->scheme.spectral.stepper, linear_rate(&own->wave, k) * own->step.dt);
        for (int stage = 0; stage < plan->tableau.stages; stage++)
            for (int n = 0; n < stage + 2; n++)
                if (plan->tableau.slots[stage][n] >= 0)
                    write_mode(plan, array, plan->modes, plan->tableau.slots[stage][n], k,
                               weights.of[stage][n]);
        if (k < plan->low_modes)
            own->correction.weights[k] = weights;
    }
}

static void write_shifts(const spectral_plan *plan, const corrector_state *correction, double dt,
                         void *shifts)
{
    for (int stage = 0; stage < plan->tableau.stages; stage++)
        for (int k = 1; k < plan->low_modes; k++)
            write_mode(plan, shifts, plan->low_modes, stage, k,
                       k > correction->corrected ? 0
                                                 : corrector_shift(&plan->tableau, &correction->weights[k],
                                                                   &correction->samples[k], dt, stage));
}

bool write_step_parameters(kdv_batch *self, int member, corrector_workspace *workspace)
{
    const spectral_plan *plan = &self->shared->plan;
    kdv_member *own = &self->members[member];
    const kdv_wave *wave = &own->wave;
    const time_step step = own->step;
    step_parameters *parameters = member_array(self->shared, ARRAY_STEP_PARAMETERS, member);
    *parameters = (step_parameters){.start = step.start, .dt = step.dt, .end = step.end};
    if (step.dt == 0)
        return false;
    parameters->nonlinear_scale =
        -wave->nonlinearity * wave->wavenumber * wave->unit / 2 * step.dt / plan->points;
    parameters->forcing_scale = plan->forcing_length ? step.dt / wave->unit / plan->points : 0;
    const bool reweighted = step.dt != own->weighed_dt;
    if (reweighted)
        write_weights(self, member);
    own->weighed_dt = step.dt;
    if (plan->low_modes > 1) {
        sample_corrector_over_step(&own->correction, wave, step, workspace);
        write_shifts(plan, &own->correction, step.dt, (char *)parameters + CACHE_LINE);
    }
    return reweighted;
}

static double reported(const kdv_batch *self, int member, int quantity)
{
    const spectral_plan *plan = &self->shared->plan;
    const double *partials = (const double *)member_array(self->shared, ARRAY_REPORT, member) + quantity;
    double total = partials[0];
    for (int part = 1; part < part_count(plan); part++) {
        const double partial = partials[report_offset(plan, part)];
        total = quantity == GRID_MAX || quantity == GRID_NEGATED_MIN ? fmax(total, partial) : total + partial;
    }
    return total;
}

static double complex low_mode(const kdv_batch *self, int member, int k)
{
    const spectral_plan *plan = &self->shared->plan;
    const double *pair = (const double *)member_array(self->shared, ARRAY_REPORT, member) +
                         report_offset(plan, part_count(plan)) + 2 * (ptrdiff_t)k;
    return complex_of(pair[0], pair[1]);
}

/* Each mode but 0 stands also for its conjugate. */
wave_diagnostics read_diagnostics(const kdv_batch *self, int member)
{
    const double offset = creal(low_mode(self, member, 0)),
                 square = 2 * reported(self, member, SUM_SQUARES) - offset * offset;
    return (wave_diagnostics){.offset = offset,
                              .square = square,
                              .cube = reported(self, member, SUM_CUBES) / self->shared->plan.points,
                              .slope = 2 * reported(self, member, SUM_SLOPES),
                              .highest = reported(self, member, GRID_MAX),
                              .negated_min = reported(self, member, GRID_NEGATED_MIN),
                              .tail = square > 0 ? sqrt(2 * reported(self, member, SUM_TAIL) / square) : 0};
}

void adopt_report(kdv_batch *self, int member)
{
    const spectral_plan *plan = &self->shared->plan;
    kdv_member *own = &self->members[member];
    own->wave.now = read_diagnostics(self, member);
    for (int k = 1; k < plan->low_modes; k++)
        own->correction.modes[k] = low_mode(self, member, k);
    for (int n = 0; n < plan->probes; n++)
        own->probes[n][0] = own->wave.mean + own->wave.unit * reported(self, member, SPECTRAL_SUMS + n);
}
