/* The positivity limiter of the HLLC scheme, which is always at work. It is that of positivity.h with two
 * changes. The trial states are q0 - L (F - f0) and q1 + L (F - f1), where f is each cell's own flux, so
 * smooth flow is left alone at any speed. And the safe flux is Rusanov's, with the two cells' own fastest
 * wave.
 *
 * L, the `stretch`, is 2 dt / h divided by the axis's share of the CFL number. A step below a CFL number of
 * 1/2 keeps the stretch of that number, so that halving it leaves room for what else drains a cell. Fluxes
 * are terms, as in hllc_riemann.h. */
#pragma once

#include "kernels/math/faces/hllc_riemann.h"
#include "kernels/math/faces/positivity.h"

/* A trial state keeps this share of its cell's density and internal energy. */
#define KEPT_SHARE (SINGLE_PRECISION ? 0x1p-14 : 0x1p-20)

/* It also stays above this share of both cells' densities and total energies, which is clear of rounding. */
#define ROUNDING_SHARE (SINGLE_PRECISION ? 0x1p-21 : 0x1p-46)

/* The density of a trial state, and its internal energy, which is `heat` - `motion` / (2 density). */
typedef struct {
    lane density, heat, motion;
} trial_gas;

KERNEL_FN trial_gas try_flux(ideal_gas gas, const face_states *face, int side, real stretch,
                             const lane term[COMPONENTS])
{
    const lane *w = face->cell[side];
    lane change[COMPONENTS], kick[COMPONENTS], mean[COMPONENTS];
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        change[k] = mul_add(splat(side ? stretch : -stretch), term[k], -stretch / 2 * face->flux_step[k]);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        kick[k] = mul_add(-w[k], change[MASS], change[k]);
        mean[k] = change[k] + kick[k];
    }
    const lane heating = mul_add(splat(-0.5), velocity_dot(w, mean), change[ENERGY]);
    return (trial_gas){w[MASS] + change[MASS], mul_add(splat(gas.internal), w[ENERGY], heating),
                       velocity_dot(kick, kick)};
}

KERNEL_FN lane trial_amount(const trial_gas *trial, int n)
{
    return n == 0 ? trial->density : trial->heat - trial->motion / (trial->density + trial->density);
}

KERNEL_FN void find_floors(const face_states *face, lane floors[2][POSITIVE_QUANTITIES])
{
    lane energy[2];
    unrolled_for (int side = 0; side < 2; side++)
        energy[side] = mul_add(face->cell[side][MASS], velocity_dot(face->cell[side], face->cell[side]),
                               face->cell[side][ENERGY]);
    const lane of_density = splat(ROUNDING_SHARE) * (face->cell[0][MASS] + face->cell[1][MASS]),
               of_energy = splat(ROUNDING_SHARE) * (energy[0] + energy[1]);
    unrolled_for (int side = 0; side < 2; side++) {
        floors[side][0] = mul_add(splat(KEPT_SHARE), face->cell[side][MASS], of_density);
        floors[side][1] = mul_add(splat(KEPT_SHARE), face->cell[side][ENERGY], of_energy);
    }
}

/* A quick test, which nearly every face passes with a positive result. It bounds all that the trial states
 * could lose of their internal energy, taking the gas to be as fast as any, and that also bounds their loss
 * of mass. */
KERNEL_FN lane surely_spare(ideal_gas gas, const face_states *face, axis_speeds speeds,
                            const lane term[COMPONENTS])
{
    lane most[COMPONENTS];
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        most[k] = mul_add(splat(0.5), lane_abs(face->flux_step[k]), lane_abs(term[k]));
    lane push = mul_add(splat(speeds.fastest), most[MASS], most[NORMAL]);
    if (DIMENSIONS > 1)
        push += symmetric_sum(most + TANGENT, DIMENSIONS - 1);
    return mul_add(splat(-2 * speeds.stretch),
                   mul_add(splat(speeds.fastest), push, splat(0.5) * most[ENERGY]),
                   (real)0.875 * (gas.internal < 1 ? gas.internal : 1) *
                       lane_min(face->cell[0][ENERGY], face->cell[1][ENERGY]));
}

/* Returns a number that is negative where the flux needs limiting. */
KERNEL_FN lane room_above_floors(ideal_gas gas, const face_states *face, real stretch,
                                 const lane term[COMPONENTS])
{
    lane floors[2][POSITIVE_QUANTITIES], room[2];
    find_floors(face, floors);
    unrolled_for (int side = 0; side < 2; side++) {
        const trial_gas trial = try_flux(gas, face, side, stretch, term);
        room[side] =
            lane_min(trial.density - floors[side][0],
                     mul_add(trial.density + trial.density, trial.heat - floors[side][1], -trial.motion));
    }
    return lane_min(room[0], room[1]);
}

/* Limits the flux where `room` is negative. `step` is the change of the conserved variables between the
 * cells. */
KERNEL_FN void limit_term(ideal_gas gas, face_states *face, real stretch, const lane step[COMPONENTS],
                          lane room, lane term[COMPONENTS])
{
    lane floors[2][POSITIVE_QUANTITIES], sound[2], safe[COMPONENTS];
    find_floors(face, floors);
    unrolled_for (int side = 0; side < 2; side++)
        sound[side] = lane_sqrt(gas.gamma * face->cell[side][ENERGY] / face->cell[side][MASS]);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        safe[k] = splat(-0.5) * fastest_wave(face->cell, sound) * step[k];
    unrolled_for (int n = 0; n < POSITIVE_QUANTITIES; n++) {
        lane theta = splat(1);
        unrolled_for (int side = 0; side < 2; side++) {
            const trial_gas of_safe = try_flux(gas, face, side, stretch, safe),
                            of_term = try_flux(gas, face, side, stretch, term);
            theta = lane_min(
                theta, SAFE_SHARE(trial_amount(&of_safe, n), trial_amount(&of_term, n), floors[side][n]));
        }
        const mask limited = mask_and(lane_less(room, splat(0)), lane_less(theta, splat(1)));
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            term[k] = lane_select(limited, mul_add(theta, term[k] - safe[k], safe[k]), term[k]);
    }
}
