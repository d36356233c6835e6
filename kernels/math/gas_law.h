/* The Euler equations, as law.h describes a law. */
#pragma once

#include "kernels/math/euler.h"
#include "kernels/math/positivity.h"

enum { SAME_FLUX_EVERYWHERE = true };

typedef struct {
    real gamma, impulse[DIMENSIONS];
    bool has_source;
} law_constants;

SHARED_FN law_constants law_for(const explicit_plan *plan, double dt)
{
    law_constants law = {(real)plan->gamma, {0}, plan->has_source};
    for (int axis = 0; axis < DIMENSIONS; axis++)
        law.impulse[axis] = (real)(dt * plan->gravity[axis] / plan->units.speed);
    return law;
}

KERNEL_FN void law_flux(const law_constants *law, const lane q[COMPONENTS], int axis, cell_place place,
                        lane flux[COMPONENTS])
{
    (void)axis, (void)place;
    const gas_state gas = gas_of(q, law->gamma);
    normal_flux(q, &gas, flux);
}

KERNEL_FN void law_gain(const law_constants *law, const lane q[COMPONENTS], cell_place place,
                        lane gain[COMPONENTS])
{
    (void)place;
    lane impulse[COMPONENTS];
    gain[MASS] = splat(0);
    unrolled_for (int k = NORMAL; k < ENERGY; k++) {
        impulse[k] = splat(law->impulse[k - NORMAL]);
        gain[k] = impulse[k] * q[MASS];
    }
    gain[ENERGY] = momentum_times_velocity(q, impulse);
}

KERNEL_FN void law_speeds(const law_constants *law, const lane q[COMPONENTS], cell_place place,
                          lane speeds[DIMENSIONS])
{
    (void)place;
    fastest_waves(q, law->gamma, speeds);
}

KERNEL_FN void law_weights(const law_constants *law, const lane q[COMPONENTS], int axis, cell_place place,
                           lane weights[COMPONENTS])
{
    (void)axis, (void)place;
    const gas_state gas = gas_of(q, law->gamma);
    if (!MIXED_PRECISION) {
        roe_weights(q, &gas, weights);
        return;
    }
    weights[MASS] = q[MASS]; /* weigh_rounded_cell() does the rest, in single precision */
    unrolled_for (int k = NORMAL; k < ENERGY; k++)
        weights[k] = gas.velocity[k];
    weights[ENERGY] = gas.pressure * gas.volume;
}

KERNEL_FN void law_watch(const law_constants *law, const lane q[COMPONENTS], lane watched[WATCHED])
{
    watched[0] = q[MASS];
    watched[1] = gas_of(q, law->gamma).pressure;
}

/* Ahead of a wave, velocity falls off without end, into the subnormal numbers on which CPUs crawl. */
KERNEL_FN void law_tidy(lane q[COMPONENTS])
{
    unrolled_for (int k = NORMAL; k < ENERGY; k++)
        q[k] = without_negligible(q[k], q[MASS]);
}

/* The flux has a pole at zero density. */
KERNEL_FN mask law_strays(const lane q[COMPONENTS], const lane extrapolated[COMPONENTS])
{
    return below(extrapolated[MASS], splat(0.5) * q[MASS]);
}
