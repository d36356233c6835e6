/* The Euler equations of an ideal gas in DIMENSIONS dimensions (3 unless the build says otherwise).
 *
 * Along an axis, momentum is ordered normal first. Sums are arranged so that data mirrored in an axis, or
 * with two axes exchanged, give exactly the mirrored or exchanged result. */
#pragma once

#include "kernels/math/lane.h"

#ifndef DIMENSIONS
#define DIMENSIONS 3
#endif

enum { MASS, NORMAL, TANGENT, ENERGY = DIMENSIONS + 1, COMPONENTS };

/* Characteristic fields. Those from TANGENT up to RIGHT_WAVE are the shear waves. */
enum { LEFT_WAVE = MASS, ENTROPY = NORMAL, RIGHT_WAVE = ENERGY };

/* Which stored component is component k along an axis. */
KERNEL_FN int stored_component(int axis, int k)
{
    if (k == MASS || k == ENERGY)
        return k;
    return k + axis < ENERGY ? k + axis : k + axis - DIMENSIONS;
}

/* velocity[] is indexed like the momentum. */
typedef struct {
    lane volume, velocity[COMPONENTS], pressure;
} gas_state;

KERNEL_FN lane momentum_times_velocity(const lane q[COMPONENTS], const lane velocity[COMPONENTS])
{
    lane terms[DIMENSIONS];
    unrolled_for (int k = NORMAL; k < ENERGY; k++)
        terms[k - NORMAL] = q[k] * velocity[k];
    return symmetric_sum(terms, DIMENSIONS);
}

KERNEL_FN gas_state gas_of(const lane q[COMPONENTS], real gamma)
{
    gas_state gas;
    gas.volume = 1 / q[MASS];
    unrolled_for (int k = NORMAL; k < ENERGY; k++)
        gas.velocity[k] = q[k] * gas.volume;
    gas.pressure = (gamma - 1) * mul_add(splat(-0.5), momentum_times_velocity(q, gas.velocity), q[ENERGY]);
    return gas;
}

/* The primitive variables are density, velocity and pressure, indexed like the conserved ones. */
KERNEL_FN void conserved_of(const lane primitive[COMPONENTS], real gamma, lane q[COMPONENTS])
{
    q[MASS] = primitive[MASS];
    unrolled_for (int k = NORMAL; k < ENERGY; k++)
        q[k] = primitive[MASS] * primitive[k];
    q[ENERGY] = mul_add(splat(0.5), momentum_times_velocity(q, primitive), primitive[ENERGY] / (gamma - 1));
}

KERNEL_FN lane sound_speed(const gas_state *gas, real gamma)
{
    const lane squared = gamma * gas->pressure * gas->volume;
    return MIXED_PRECISION ? coarse_root(squared) : root(squared);
}

/* |velocity| + sound speed along each axis; infinite unless the state is physical. */
KERNEL_FN void fastest_waves(const lane q[COMPONENTS], real gamma, lane speeds[DIMENSIONS])
{
    const gas_state gas = gas_of(q, gamma);
    const mask physical = both(below(splat(0), q[MASS]), below(splat(0), gas.pressure));
    const lane sound = sound_speed(&gas, gamma);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        speeds[axis] = speed_or_infinity(physical, magnitude(gas.velocity[NORMAL + axis]) + sound);
}

KERNEL_FN void normal_flux(const lane q[COMPONENTS], const gas_state *gas, lane flux[COMPONENTS])
{
    const lane u = gas->velocity[NORMAL];
    flux[MASS] = q[NORMAL];
    flux[NORMAL] = mul_add(q[NORMAL], u, gas->pressure);
    unrolled_for (int k = TANGENT; k < ENERGY; k++)
        flux[k] = q[k] * u;
    flux[ENERGY] = (q[ENERGY] + gas->pressure) * u;
}

/* What Roe's average needs of a cell: sqrt(density) times 1, the velocity and the enthalpy. */
KERNEL_FN void roe_weights(const lane q[COMPONENTS], const gas_state *gas, lane weighted[COMPONENTS])
{
    const lane weight = root(q[MASS]);
    weighted[MASS] = weight;
    unrolled_for (int k = NORMAL; k < ENERGY; k++)
        weighted[k] = weight * gas->velocity[k];
    weighted[ENERGY] = weight * ((q[ENERGY] + gas->pressure) * gas->volume);
}
