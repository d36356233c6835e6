/* u_t + div f(u, x, y, t) = s(u, x, y, t), with the user's formulas, as law.h describes a law. */
#pragma once

#include "kernels/math/evaluate.h"

enum { COMPONENTS = 1 };

KERNEL_FN int stored_component(int axis, int k) { return (void)axis, k; }

enum { SAME_FLUX_EVERYWHERE = false };

typedef struct {
    const instruction *code;
    scalar_formulas formulas;
    real unit, per_flux_unit, per_speed_unit, gain_scale;
    real middle[DIMENSIONS], width[DIMENSIONS], cells[DIMENSIONS];
    int first[DIMENSIONS];
    bool periodic[DIMENSIONS], needs_weights, has_source;
} law_constants;

SHARED_FN law_constants law_for(const explicit_plan *plan, double dt)
{
    law_constants law;
    law.code = plan->book.code;
    law.formulas = plan->formulas;
    law.unit = (real)plan->units.amount;
    law.per_flux_unit = (real)(1 / (plan->units.amount * plan->units.speed));
    law.per_speed_unit = (real)(1 / plan->units.speed);
    law.gain_scale = (real)(dt / plan->units.amount);
    law.needs_weights = plan->flux != FLUX_LAX_FRIEDRICHS;
    law.has_source = plan->has_source;
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        law.middle[axis] = (real)plan->whole.middle[axis];
        law.width[axis] = (real)plan->whole.width[axis];
        law.cells[axis] = (real)plan->whole.cells[axis];
        law.first[axis] = plan->first[axis];
        law.periodic[axis] = plan->periodic[axis];
    }
    return law;
}

/* A periodic ghost cell takes the position of the cell that it copies, so that what leaves comes back. */
KERNEL_FN lane evaluate_at(const law_constants *law, formula program, lane q, cell_place place)
{
    lane variables[VARIABLE_COUNT];
    variables[VARIABLE_Y] = variables[VARIABLE_Z] = splat(0);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
        const real cells = law->cells[axis];
        lane index = (axis == 0 ? lane_offsets() : splat(0)) +
                     ((real)(place.index[axis] + law->first[axis]) + (real)0.5);
        if (law->periodic[axis])
            index = choose(below(index, splat(0)), index + cells,
                           choose(below(splat(cells), index), index - cells, index));
        variables[axis] = law->middle[axis] + (index - cells / 2) * law->width[axis];
    }
    variables[VARIABLE_T] = splat(place.time);
    variables[VARIABLE_U] = law->unit * q;
    return evaluate(law->code, program, variables);
}

KERNEL_FN void law_flux(const law_constants *law, const lane q[1], int axis, cell_place place, lane flux[1])
{
    flux[0] = law->per_flux_unit * evaluate_at(law, law->formulas.flux[axis], q[0], place);
}

KERNEL_FN void law_gain(const law_constants *law, const lane q[1], cell_place place, lane gain[1])
{
    gain[0] = law->gain_scale * evaluate_at(law, law->formulas.source, q[0], place);
}

KERNEL_FN lane wave_speed(const law_constants *law, lane q, int axis, cell_place place)
{
    return law->per_speed_unit * evaluate_at(law, law->formulas.speed[axis], q, place);
}

KERNEL_FN void law_speeds(const law_constants *law, const lane q[1], cell_place place,
                          lane speeds[DIMENSIONS])
{
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        speeds[axis] =
            speed_or_infinity(below(magnitude(q[0]), splat(INFINITY)), wave_speed(law, q[0], axis, place));
}

KERNEL_FN void law_weights(const law_constants *law, const lane q[1], int axis, cell_place place,
                           lane weights[1])
{
    weights[0] = law->needs_weights ? wave_speed(law, q[0], axis, place) : splat(0);
}

KERNEL_FN void law_watch(const law_constants *law, const lane q[1], lane watched[WATCHED])
{
    (void)law;
    watched[0] = watched[1] = q[0];
}

KERNEL_FN void law_tidy(lane q[1]) { q[0] = without_negligible(q[0], splat(0x1p-16)); }

/* A scalar may have any sign, and its flux has no pole that we know of. */

KERNEL_FN mask law_strays(const lane q[1], const lane extrapolated[1])
{
    return (void)extrapolated, below(q[0], q[0]);
}

KERNEL_FN void keep_positive(lane halves[2][2][1], real reach, lane flux[1])
{
    (void)halves, (void)reach, (void)flux;
}
