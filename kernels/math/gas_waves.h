/* The characteristic fields of the Euler equations at a face, in the state that Roe's average gives (Roe,
 * "Approximate Riemann solvers, parameter vectors, and difference schemes"). */
#pragma once

#include "kernels/math/euler.h"

/* start + a . b over the components across the normal. */
KERNEL_FN lane add_across(lane start, const lane a[COMPONENTS], const lane b[COMPONENTS])
{
    return symmetric_dot(start, a + TANGENT, b + TANGENT, DIMENSIONS - 1);
}

/* The state whose eigenvectors a face uses. */
typedef struct {
    lane velocity[COMPONENTS], enthalpy, kinetic, sound, inverse_sound, pressure_scale;
} wave_frame;

/* `sum` holds the sums of the two cells' weights and weighted velocities. `weighted_sound` is the sound speed
 * times the first of those, and `motion` the kinetic energy times its square. Leaves the enthalpy unset. */
KERNEL_FN wave_frame frame_of_sums(const lane sum[COMPONENTS], lane motion, lane weighted_sound, real gamma,
                                   lane *inverse_weight)
{
    const lane weight = sum[MASS];
    const lane inverse = 1 / (weighted_sound * weight), share = inverse * weighted_sound;
    wave_frame frame;
    frame.velocity[MASS] = frame.velocity[ENERGY] = splat(0);
    unrolled_for (int k = NORMAL; k < ENERGY; k++)
        frame.velocity[k] = sum[k] * share;
    frame.kinetic = motion * square(share);
    frame.sound = weighted_sound * share;
    frame.inverse_sound = square(weight) * inverse;
    frame.pressure_scale = (1 - gamma) * square(frame.inverse_sound);
    *inverse_weight = share;
    return frame;
}

KERNEL_FN lane squared_length(const lane vector[COMPONENTS])
{
    return add_across(square(vector[NORMAL]), vector, vector);
}

#if MIXED_PRECISION

/* Turns a cell's density, velocity and p / rho into what Roe's average needs: the weight w = sqrt(density),
 * the velocity, and w p / rho. */
KERNEL_FN void weigh_rounded_cell(lane values[COMPONENTS])
{
    values[MASS] = root(values[MASS]);
    values[ENERGY] *= values[MASS];
}

/* Roe's sound speed is c^2 = (gamma - 1) (H - |u|^2 / 2), which cancels in fast flow. With w0 and w1 the
 * cells' shares of the weight, it is also w0 c0^2 + w1 c1^2 + (gamma - 1) w0 w1 |u1 - u0|^2 / 2, whose terms
 * are all positive. */
KERNEL_FN wave_frame roe_average(const lane left[COMPONENTS], const lane right[COMPONENTS], real gamma)
{
    lane sum[COMPONENTS], slip[COMPONENTS], share;
    sum[MASS] = left[MASS] + right[MASS];
    unrolled_for (int k = NORMAL; k < ENERGY; k++) {
        sum[k] = left[MASS] * left[k] + right[MASS] * right[k];
        slip[k] = right[k] - left[k];
    }
    const lane of_slip = (gamma - 1) / 2 * (left[MASS] * right[MASS]) * squared_length(slip);
    const lane weighted_sound = root(mul_add(gamma * (left[ENERGY] + right[ENERGY]), sum[MASS], of_slip));
    wave_frame frame = frame_of_sums(sum, splat(0.5) * squared_length(sum), weighted_sound, gamma, &share);
    frame.enthalpy = mul_add(1 / (gamma - 1) * frame.sound, frame.sound, frame.kinetic);
    return frame;
}

#else

/* From two cells' roe_weights(), with one root and one division. */
KERNEL_FN wave_frame roe_average(const lane left[COMPONENTS], const lane right[COMPONENTS], real gamma)
{
    lane sum[COMPONENTS], share;
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        sum[k] = left[k] + right[k];
    const lane motion = splat(0.5) * squared_length(sum);
    const lane weighted_sound = root((gamma - 1) * mul_add(sum[ENERGY], sum[MASS], -motion));
    wave_frame frame = frame_of_sums(sum, motion, weighted_sound, gamma, &share);
    frame.enthalpy = sum[ENERGY] * share;
    return frame;
}

#endif

/* The speed of each field in one cell. */
KERNEL_FN void wave_speeds(const lane weights[COMPONENTS], real gamma, lane speeds[COMPONENTS])
{
    const wave_frame own = roe_average(weights, weights, gamma);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        speeds[k] = own.velocity[NORMAL];
    speeds[LEFT_WAVE] -= own.sound;
    speeds[RIGHT_WAVE] += own.sound;
}

/* The acoustic fields come out doubled; from_waves() halves them again. */
KERNEL_FN void to_waves(const wave_frame *frame, const lane q[COMPONENTS], lane w[COMPONENTS])
{
    const lane *velocity = frame->velocity;
    const lane total = mul_add(frame->kinetic, q[MASS], q[ENERGY]);
    const lane minus_internal = add_across(mul_add(velocity[NORMAL], q[NORMAL], -total), velocity, q);
    const lane pressure = frame->pressure_scale * minus_internal;
    const lane momentum = mul_add(-velocity[NORMAL], q[MASS], q[NORMAL]);
    w[LEFT_WAVE] = mul_add(-frame->inverse_sound, momentum, pressure);
    w[RIGHT_WAVE] = mul_add(frame->inverse_sound, momentum, pressure);
    w[ENTROPY] = q[MASS] - pressure;
    unrolled_for (int k = TANGENT; k < ENERGY; k++)
        w[k] = mul_add(-velocity[k], q[MASS], q[k]);
}

KERNEL_FN void from_waves(const wave_frame *frame, const lane w[COMPONENTS], lane q[COMPONENTS])
{
    const lane *velocity = frame->velocity;
    const lane sum = splat(0.5) * (w[RIGHT_WAVE] + w[LEFT_WAVE]);
    const lane difference = splat(0.5) * frame->sound * (w[RIGHT_WAVE] - w[LEFT_WAVE]);
    q[MASS] = sum + w[ENTROPY];
    q[NORMAL] = mul_add(velocity[NORMAL], q[MASS], difference);
    unrolled_for (int k = TANGENT; k < ENERGY; k++)
        q[k] = mul_add(velocity[k], q[MASS], w[k]);
    const lane carried = add_across(frame->kinetic * w[ENTROPY], velocity, w);
    q[ENERGY] = mul_add(frame->enthalpy, sum, mul_add(velocity[NORMAL], difference, carried));
}
