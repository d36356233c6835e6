#include "host/solvers/maxwell/incident.h"

#include <math.h>

/* A span of time over the width of a cell along the line, and the same across it times the wave's discrete
 * wavenumber in cells. */
typedef struct {
    double along, across;
} line_span;

static line_span span_on_line(const maxwell_model *model, const wave_source *wave, double time)
{
    const yee_span span = span_of(model, time);
    const int axis = wave->side / 2;
    return (line_span){axis ? span.y : span.x,
                       (axis ? span.x : span.y) * 2 *
                           sin(M_PI * wave->periods / model->setup->grid.cells[1 - axis])};
}

static double stretched(double difference, double fade, double *memory)
{
    *memory += fade * (*memory + difference);
    *memory = fabs(*memory) < 1e-200 ? 0 : *memory;
    return difference + *memory;
}

static void move_h(const maxwell_model *model, incident_state *state, line_span span, const double *fades)
{
    const double inverse_mu = model->view.plan.incident_medium.properties[OF_INVERSE_MU];
    for (int n = 0; n < INCIDENT_CELLS; n++) {
        state->h[n] +=
            inverse_mu * span.along *
            stretched(state->ez[n + 1] - state->ez[n], fades ? fades[2 * n + 1] : 0, &state->h_memories[n]);
        state->h_along[n] += inverse_mu * span.across * state->ez[n];
    }
}

void kick_incident(const maxwell_model *model, incident_line *line, double time)
{
    move_h(model, &line->state, span_on_line(model, plane_wave_of(model->setup), time), NULL);
}

double step_incident(const maxwell_model *model, const wave_source *wave, incident_line *line, time_step step)
{
    incident_state *state = &line->state;
    const double *properties = model->view.plan.incident_medium.properties,
                 inverse_epsilon = 1 / properties[OF_EPSILON];
    const line_span span = span_on_line(model, wave, step.dt);
    for (int n = 0; line->faded_step != step.dt && n < 2 * INCIDENT_CELLS; n++)
        line->fades[n] = fade_at(n / (2.0 * INCIDENT_CELLS),
                                 span.along / sqrt(properties[OF_EPSILON] * properties[OF_MU]));
    line->faded_step = step.dt;
    const double given = value_at(model, wave->waveform, 0, 0, step.end) / model->view.plan.units[EZ],
                 before = state->h[0] - (properties[OF_EPSILON] * (given - state->ez[0]) +
                                         span.across * state->h_along[0]) /
                                            span.along;
    state->ez[0] = fabs(given) < 1e-200 ? 0 : given;
    for (int n = 1; n < INCIDENT_CELLS; n++) {
        const double difference = stretched(state->h[n] - state->h[n - 1], line->fades[2 * (ptrdiff_t)n],
                                            &state->ez_memories[n]),
                     ez = state->ez[n] +
                          inverse_epsilon * (span.along * difference - span.across * state->h_along[n]);
        state->ez[n] = fabs(ez) < 1e-200 ? 0 : ez;
    }
    move_h(model, state, span, line->fades);
    return before;
}
