/* The states on the two sides of a face. The differences of the primitive variables are projected on the
 * characteristic fields, interpolated, and projected back. A back end calls open_face(), project_stencil(),
 * interpolate_field() for each field, and face_increments(). */
#pragma once

#include "kernels/math/faces/hllc_changes.h"
#include "kernels/math/reconstruction/interpolation.h"

/* The characteristic fields are dp / c^2 -+ rho du / c, drho - dp / c^2, and from TANGENT on the changes of
 * the tangential velocity. For low Mach numbers the first three are dp / c^2, rho du / c and drho. */
enum { LEFT_SOUND = MASS, CONTACT = NORMAL, RIGHT_SOUND = ENERGY };

enum { STENCIL_STEPS = 5 };

typedef struct {
    lane sound_squared, per_sound_squared, density_per_sound, sound_per_density;
    lane slow_shock; /* 1 in a strong shock that hardly moves, and 0 elsewhere */
} face_setup;

/* A shock is slow if u - c turns negative across the stencil while the pressure rises, or u + c does while it
 * falls. Such a shock sheds noise each time that it enters a cell. Its weight is like the shock sensor's. */
KERNEL_FN lane slow_shock_weight(ideal_gas gas, face_stencil stencil, lane share)
{
    lane w[2][COMPONENTS],
        beyond_sound[2]; /* rho u |u| - gamma p, with u measured toward the higher pressure */
    load_group(stencil, PRIMITIVES, -2, w[0]);
    load_group(stencil, PRIMITIVES, 3, w[1]);
    const mask rising = lane_less(w[0][ENERGY], w[1][ENERGY]);
    unrolled_for (int side = 0; side < 2; side++) {
        const lane inertia = w[side][MASS] * w[side][NORMAL] * lane_abs(w[side][NORMAL]);
        beyond_sound[side] =
            mul_add(splat(-gas.gamma), w[side][ENERGY], lane_select(rising, inertia, -inertia));
    }
    const mask fast_ahead = lane_less(splat(0), lane_select(rising, beyond_sound[0], beyond_sound[1])),
               slow_behind = lane_less(lane_select(rising, beyond_sound[1], beyond_sound[0]), splat(0));
    return lane_select(mask_and(fast_ahead, slow_behind), clipped_share(share), splat(0));
}

KERNEL_FN lane slow_shock_in(ideal_gas gas, face_stencil stencil)
{
    const lane first = load(entry_number(entry_of(stencil, -2), PRIMITIVES, ENERGY)),
               last = load(entry_number(entry_of(stencil, 3), PRIMITIVES, ENERGY)),
               lower = lane_min(first, last), excess = mul_add(splat(-1.5), lower, lane_max(first, last));
    if (__builtin_expect(!any_of(lane_less(splat(0), excess)), 1))
        return splat(0);
    return slow_shock_weight(gas, stencil, excess / lane_abs(lower));
}

/* The fields are those of the mean state, with c^2 = gamma (p / rho + 0.01 |u|^2). The second term keeps
 * cold, fast gas from turning to noise. One division gives all the factors. */
KERNEL_FN face_setup open_face(const face_constants *constants, face_stencil stencil)
{
    const ideal_gas gas = gas_of_faces(constants);
    lane w[2][COMPONENTS];
    load_two_cells(stencil, w);
    const lane density = w[0][MASS] + w[1][MASS],
               motion = velocity_dot(w[0], w[0]) + velocity_dot(w[1], w[1]),
               stiffness = gas.gamma * mul_add(splat(0.005) * density, motion, w[0][ENERGY] + w[1][ENERGY]);
    const lane inverse = 1 / lane_sqrt(density * stiffness), sound = stiffness * inverse,
               per_sound = density * inverse;
    return (face_setup){square(sound), square(per_sound), splat(0.5) * density * per_sound,
                        (sound + sound) * (sound * inverse), slow_shock_in(gas, stencil)};
}

KERNEL_FN void project_stencil(bool low_mach, face_stencil stencil, const face_setup *face,
                               lane jumps[COMPONENTS][STENCIL_STEPS])
{
    unrolled_for (int m = 0; m < STENCIL_STEPS; m++) {
        lane step[COMPONENTS];
        primitive_step(stencil, m - 2, step);
        const lane pressure = face->per_sound_squared * step[ENERGY];
        if (low_mach) {
            jumps[LEFT_SOUND][m] = pressure;
            jumps[RIGHT_SOUND][m] = face->density_per_sound * step[NORMAL];
            jumps[CONTACT][m] = step[MASS];
        } else {
            jumps[LEFT_SOUND][m] = mul_add(-face->density_per_sound, step[NORMAL], pressure);
            jumps[RIGHT_SOUND][m] = mul_add(face->density_per_sound, step[NORMAL], pressure);
            jumps[CONTACT][m] = step[MASS] - pressure;
        }
        unrolled_for (int k = TANGENT; k < ENERGY; k++)
            jumps[k][m] = step[k];
    }
}

/* What interpolate() gives on each side of a face. On the right, the increment has the wrong sign. */
typedef struct {
    lane increment[2];
    roughness rough[2];
} interpolated_field;

KERNEL_FN void interpolate_field(const lane d[STENCIL_STEPS], real epsilon, interpolated_field *field)
{
    const lane backward[4] = {d[4], d[3], d[2], d[1]};
    field->increment[0] = interpolate(d, epsilon, &field->rough[0]);
    field->increment[1] = interpolate(backward, epsilon, &field->rough[1]);
}

/* Sums a measure of the fields, each in units of the density squared. */
KERNEL_FN lane sum_over_fields(const face_setup *face, const lane of[COMPONENTS])
{
    const lane sum = mul_add(splat(0.5), of[LEFT_SOUND] + of[RIGHT_SOUND], of[CONTACT]);
    if (DIMENSIONS == 1)
        return sum;
    return mul_add(square(face->density_per_sound),
                   DIMENSIONS == 2 ? of[TANGENT] : of[TANGENT] + of[ENERGY - 1], sum);
}

/* The share of the flux's correction that the face takes. */
KERNEL_FN lane corrected_share(const face_setup *face, const interpolated_field fields[COMPONENTS])
{
    roughness sides[2];
    unrolled_for (int side = 0; side < 2; side++) {
        lane tau[COMPONENTS], least[COMPONENTS];
        unrolled_for (int k = 0; k < COMPONENTS; k++) {
            tau[k] = fields[k].rough[side].tau;
            least[k] = fields[k].rough[side].least;
        }
        sides[side] = (roughness){sum_over_fields(face, tau), sum_over_fields(face, least)};
    }
    return (1 - face->slow_shock) * smoothness(sides);
}

KERNEL_FN void drop_increments(const lane room[2], lane increments[2][COMPONENTS])
{
    unrolled_for (int side = 0; side < 2; side++)
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            increments[side][k] = lane_select(lane_less(room[side], splat(0)), splat(0), increments[side][k]);
}

/* Gives what each side's state adds to its cell's. In a slow shock that is halved. Where it would take half
 * of the density or the pressure away, it is dropped. */
KERNEL_FN void face_increments(bool low_mach, const face_setup *face, lane cells[2][COMPONENTS],
                               const interpolated_field fields[COMPONENTS], lane increments[2][COMPONENTS])
{
    const lane eighth = mul_add(splat(-1.0 / 16), face->slow_shock, splat(1.0 / 8));
    lane room[2];
    unrolled_for (int side = 0; side < 2; side++) {
        lane *change = increments[side];
        const lane scale = side ? -eighth : eighth, left = fields[LEFT_SOUND].increment[side],
                   right = fields[RIGHT_SOUND].increment[side], contact = fields[CONTACT].increment[side];
        lane pressure = splat(0.5) * scale * (left + right), velocity = splat(0.5) * scale * (right - left);
        change[MASS] = mul_add(scale, contact, pressure);
        if (low_mach) {
            pressure = scale * left;
            velocity = scale * right;
            change[MASS] = scale * contact;
        }
        change[NORMAL] = face->sound_per_density * velocity;
        unrolled_for (int k = TANGENT; k < ENERGY; k++)
            change[k] = scale * fields[k].increment[side];
        change[ENERGY] = face->sound_squared * pressure;
        room[side] = lane_min(mul_add(splat(0.5), cells[side][MASS], change[MASS]),
                              mul_add(splat(0.5), cells[side][ENERGY], change[ENERGY]));
    }
    if (__builtin_expect(any_of(mask_or(lane_less(room[0], splat(0)), lane_less(room[1], splat(0)))), 0))
        drop_increments(room, increments);
}
