/* The HLLC flux of Toro, Spruce and Speares, "Restoration of the contact surface in the HLL-Riemann solver",
 * with Einfeldt's speeds as in Batten, Clarke, Lambert and Causon, "On the choice of wavespeeds for the HLLC
 * Riemann solver".
 *
 * The textbook's flux is f(w) + S (q* - q) on the upwind side of the contact, whose outer wave has the speed
 * S, or 0 if that does not cross the face. With S* the contact's speed and r = (S* - u) / (S - S*),
 *   q* - q = r (rho, rho S, rho v, E + p + rho (S - u) S*).
 * Each function here gives a flux less the mean of the two cells' fluxes, from differences alone. */
#pragma once

#include "kernels/math/faces/hllc_changes.h"

typedef struct {
    lane cell[2][COMPONENTS], increment[2][COMPONENTS]; /* primitive, on the left and on the right */
    lane jump[COMPONENTS];                              /* of their sums, across the face */
    lane flux_step[COMPONENTS];                         /* between the two cells */
} face_states;

typedef struct {
    lane sound[2];
    lane reach[2], slip[2]; /* |S - u| and S* - u, on each side */
    lane contact;           /* S* */
    lane inertia;           /* how much the star pressure falls with the jump of the velocity */
} wave_fan;

KERNEL_FN void states_at_face(const face_states *face, lane w[2][COMPONENTS])
{
    unrolled_for (int side = 0; side < 2; side++)
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            w[side][k] = face->cell[side][k] + face->increment[side][k];
}

/* Roe's weights, which are as the roots of the densities, and the squares of the sound speeds. */
typedef struct {
    lane weight[2], squared[2];
} roe_terms;

/* In double precision one division serves three. */
KERNEL_FN roe_terms find_roe_terms(ideal_gas gas, const face_states *face)
{
    lane w[2][COMPONENTS];
    states_at_face(face, w);
    const lane product = w[0][MASS] * w[1][MASS], mean = lane_sqrt(product),
               total = mul_add(splat(2), mean, w[0][MASS] + w[1][MASS]),
               inverse = SINGLE_PRECISION ? 1 / total : 1 / (product * total);
    roe_terms roe;
    unrolled_for (int side = 0; side < 2; side++) {
        roe.weight[side] = (w[side][MASS] + mean) * (SINGLE_PRECISION ? inverse : inverse * product);
        roe.squared[side] = SINGLE_PRECISION
                                ? gas.gamma * w[side][ENERGY] / w[side][MASS]
                                : (gas.gamma * (inverse * total)) * (w[side][ENERGY] * w[1 - side][MASS]);
    }
    return roe;
}

KERNEL_FN wave_fan find_waves(ideal_gas gas, const face_states *face, const roe_terms *roe)
{
    const lane du = face->jump[NORMAL], *weight = roe->weight, *squared = roe->squared;
    lane w[2][COMPONENTS], impedance[2];
    wave_fan fan;
    states_at_face(face, w);
    const lane roe_sound = lane_sqrt(mul_add((gas.gamma - 1) / 2 * (weight[0] * weight[1]), square(du),
                                             weight[0] * squared[0] + weight[1] * squared[1]));
    unrolled_for (int side = 0; side < 2; side++) {
        fan.sound[side] = lane_sqrt(squared[side]);
        fan.reach[side] = lane_max(mul_add(-weight[1 - side], du, roe_sound), fan.sound[side]);
        impedance[side] = w[side][MASS] * fan.reach[side];
    }
    const lane per_impedance = 1 / (impedance[0] + impedance[1]);
    fan.slip[0] = per_impedance * mul_add(impedance[1], du, -face->jump[ENERGY]);
    fan.slip[1] = per_impedance * mul_add(-impedance[0], du, -face->jump[ENERGY]);
    fan.contact = splat(0.5) * ((w[0][NORMAL] + fan.slip[0]) + (w[1][NORMAL] + fan.slip[1]));
    fan.inertia = impedance[0] * impedance[1] * per_impedance;
    return fan;
}

/* The flux as seen from the left of the contact where `from_left` holds, and elsewhere from its right. */
KERNEL_FN void flux_beside_contact(ideal_gas gas, const face_states *face, const wave_fan *fan,
                                   mask from_left, lane term[COMPONENTS])
{
    lane cell[COMPONENTS], change[COMPONENTS], w[COMPONENTS];
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        cell[k] = lane_select(from_left, face->cell[0][k], face->cell[1][k]);
        change[k] = lane_select(from_left, face->increment[0][k], face->increment[1][k]);
        w[k] = cell[k] + change[k];
    }
    const lane half = lane_select(from_left, splat(-0.5), splat(0.5)),
               relative = lane_select(from_left, -fan->reach[0], fan->reach[1]),
               slip = lane_select(from_left, fan->slip[0], fan->slip[1]), speed = w[NORMAL] + relative;
    const lane strength =
                   lane_select(lane_less(splat(0), half * speed), speed, splat(0)) * slip / (relative - slip),
               mass = strength * w[MASS];
    flux_change(gas, cell, change, w, term);
    term[MASS] += mass;
    term[NORMAL] = mul_add(mass, speed, term[NORMAL]);
    unrolled_for (int k = TANGENT; k < ENERGY; k++)
        term[k] = mul_add(mass, w[k], term[k]);
    term[ENERGY] = mul_add(mass, mul_add(splat(0.5), velocity_dot(w, w), relative * fan->contact),
                           mul_add(gas.enthalpy * strength, w[ENERGY], term[ENERGY]));
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        term[k] = mul_add(half, face->flux_step[k], term[k]);
}

/* Where the contact is at rest the two sides agree but for rounding. Their mean keeps symmetry exact. */
KERNEL_FN void break_tie(ideal_gas gas, const face_states *face, const wave_fan *fan, lane term[COMPONENTS])
{
    lane other[COMPONENTS];
    flux_beside_contact(gas, face, fan, lane_at_most(splat(0), fan->contact), other);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        term[k] = splat(0.5) * (term[k] + other[k]);
}

/* Minoshima and Miyoshi, "A low-dissipation HLLD approximate Riemann solver for a very wide range of Mach
 * numbers", multiply the jump of the velocity in the star pressure by M (2 - M), where M is the Mach number.
 */
KERNEL_FN void ease_for_low_mach(const face_states *face, const wave_fan *fan, lane term[COMPONENTS])
{
    lane w[2][COMPONENTS];
    states_at_face(face, w);
    const lane mach = lane_sqrt(lane_max(velocity_dot(w[0], w[0]), velocity_dot(w[1], w[1]))) /
                      lane_max(fan->sound[0], fan->sound[1]),
               restored = square(1 - lane_min(mach, splat(1))) * fan->inertia * face->jump[NORMAL];
    term[NORMAL] += restored;
    term[ENERGY] = mul_add(restored, fan->contact, term[ENERGY]);
}

KERNEL_FN lane fastest_wave(lane w[2][COMPONENTS], const lane sound[2])
{
    return lane_max(lane_abs(w[0][NORMAL]) + sound[0], lane_abs(w[1][NORMAL]) + sound[1]);
}

/* Moves the flux by a share of the way to Rusanov's flux of the same states. */
KERNEL_FN void blend_with_rusanov(ideal_gas gas, const face_states *face, const wave_fan *fan, lane share,
                                  lane term[COMPONENTS])
{
    lane w[2][COMPONENTS], of_side[2][COMPONENTS], jump[COMPONENTS];
    states_at_face(face, w);
    unrolled_for (int side = 0; side < 2; side++)
        flux_change(gas, face->cell[side], face->increment[side], w[side], of_side[side]);
    conserved_change(gas, w, face->jump, jump);
    const lane speed = fastest_wave(w, fan->sound);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        const lane rusanov = splat(0.5) * mul_add(-speed, jump[k], of_side[0][k] + of_side[1][k]);
        term[k] = mul_add(share, rusanov - term[k], term[k]);
    }
}
