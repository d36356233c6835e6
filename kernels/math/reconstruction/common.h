/* What the reconstructions share.
 *
 * A reconstruction gives the value at a cell's downwind face. In the papers it is the sum of w[k] p[k], where
 * p[k] is the value from the k-th small stencil and the weights w[k] = alpha[k] / sum(alpha) depend on
 * smoothness indicators beta[k]. For speed, the code departs from that form in three ways.
 * 1. It takes the first differences d[k] = f[k + 1] - f[k] of the stencil, upwind first. Second differences
 *    are called s[] and third differences t[].
 * 2. It returns SIX TIMES what it adds to the upwind cell's value, which clears the sixths in the p[k]. The
 *    face scheme divides by 6 once.
 * 3. It multiplies all the alpha[k] by the product of their denominators. That leaves the weights as they
 *    are, and needs one division in place of one for each stencil. */
#pragma once

#include "kernels/math/lane.h"
#include "kernels/reconstructions.h"

typedef struct {
    real epsilon;   /* added to each smoothness indicator */
    real parameter; /* the one other constant that some reconstructions have */
    int limiter;
} weight_constants;

/* After scaling, no indicator is smaller than this fraction of the largest. */
#define LEAST_RATIO (SINGLE_PRECISION ? 0x1p-30 : 0x1p-100)

KERNEL_FN lane max_of(const lane values[], int count)
{
    lane top = values[0];
    unrolled_for (int k = 1; k < count; k++)
        top = lane_max_finite(top, values[k]);
    return top;
}

/* Scales positive numbers by a power of two that brings the largest near 1, and keeps the smallest from
 * vanishing beside it, so that their products stay in range. Returns that power. */
KERNEL_FN lane normalise(lane values[], int count)
{
    const lane scale = inverse_power_of_two(max_of(values, count));
    unrolled_for (int k = 0; k < count; k++)
        values[k] = mul_add(values[k], scale, splat(LEAST_RATIO));
    return scale;
}

/* Normalises only in single precision, where the products of indicators could overflow or underflow. */
KERNEL_FN lane fit_to_range(lane values[], int count)
{
    return SINGLE_PRECISION ? normalise(values, count) : splat(1);
}

KERNEL_FN void differences(const lane values[], int count, lane steps[])
{
    unrolled_for (int k = 0; k < count; k++)
        steps[k] = values[k + 1] - values[k];
}

/* weight a^2 + rest */
KERNEL_FN lane add_square(real weight, lane a, lane rest) { return mul_add(splat(weight) * a, a, rest); }

/* weight a^2 + b^2 + offset */
KERNEL_FN lane two_squares(real weight, lane a, lane b, real offset)
{
    return add_square(weight, a, mul_add(b, b, splat(offset)));
}

/* x a + y b + z c */
KERNEL_FN lane combination(real x, lane a, real y, lane b, real z, lane c)
{
    return mul_add(splat(x), a, mul_add(splat(y), b, z * c));
}

/* These make a[k] proportional to 1 + tau / beta[k], by multiplying that by the product of all the beta. */
KERNEL_FN void z_type_weights_3(const lane beta[3], lane tau, lane a[3])
{
    const lane upper = beta[1] * beta[2], all = beta[0] * upper;
    a[0] = mul_add(tau, upper, all);
    a[1] = mul_add(tau, beta[0] * beta[2], all);
    a[2] = mul_add(tau, beta[0] * beta[1], all);
}

KERNEL_FN void z_type_weights_4(const lane beta[4], lane tau, lane a[4])
{
    const lane lower = beta[0] * beta[1], upper = beta[2] * beta[3], all = lower * upper;
    const lane of_lower = tau * upper, of_upper = tau * lower;
    a[0] = mul_add(of_lower, beta[1], all);
    a[1] = mul_add(of_lower, beta[0], all);
    a[2] = mul_add(of_upper, beta[3], all);
    a[3] = mul_add(of_upper, beta[2], all);
}

/* The smoothness indicators of Jiang and Shu, "Efficient implementation of weighted ENO schemes", for the
 * three parabolas that cover the upwind cell. Their formulas, in differences and with the squares completed:
 *   beta0 = 13/12 (d1 - d0)^2 + 1/4 (3 d1 - d0)^2 = 4/3 [(d0 - 11/8 d1)^2 + 39/64 d1^2]
 *   beta1 = 13/12 (d2 - d1)^2 + 1/4 (d1 + d2)^2   = 4/3 [(d2 -  5/8 d1)^2 + 39/64 d1^2]
 *   beta2 = 13/12 (d3 - d2)^2 + 1/4 (3 d2 - d3)^2 = 4/3 [(d3 - 11/8 d2)^2 + 39/64 d2^2]
 * The weights do not depend on the factor 4/3, so `beta` holds 3/4 (beta + epsilon). The third differences
 * t0 = (d0 - 11/8 d1) + (d2 - 5/8 d1) and t1, its mirror image, reuse those terms, and are in `third`. */
typedef struct {
    lane beta[3], third[2];
} three_parabolas;

KERNEL_FN three_parabolas jiang_shu_indicators(const lane d[4], real epsilon)
{
    const lane behind = add_square(39.0 / 64, d[1], splat((real)0.75 * epsilon)),
               ahead = add_square(39.0 / 64, d[2], splat((real)0.75 * epsilon));
    const lane first = mul_add(splat(-11.0 / 8), d[1], d[0]), middle = mul_add(splat(-5.0 / 8), d[1], d[2]),
               last = mul_add(splat(-11.0 / 8), d[2], d[3]);
    return (three_parabolas){
        {mul_add(first, first, behind), mul_add(middle, middle, behind), mul_add(last, last, ahead)},
        {first + middle, last + mul_add(splat(-5.0 / 8), d[2], d[1])}};
}

/* The middle parabola has p1 = f + (d1 + 2 d2) / 6 at the face, where f is the upwind cell's value. */
KERNEL_FN lane middle_candidate(const lane d[]) { return mul_add(splat(2), d[2], d[1]); }

/* The term tau of the fast optimal weights in Carrillo, Pares and Zorio, "Lax Wendroff approximate Taylor
 * methods with fast and optimized WENO reconstructions", (3.9) to (3.11), with a1 = 2, a2 = 1 and a square
 * that the printed discriminant lacks. The arguments are the stencil's three highest centred differences.
 * This also turns the indicators into their squares plus epsilon, all scaled alike. */
KERNEL_FN lane optimal_tau(lane highest, lane second, lane third, real epsilon, lane indicators[], int count)
{
    const lane tau = square(square(highest));
    const lane discriminant = square(mul_add(second, second, -2 * highest * third));
    unrolled_for (int k = 0; k < count; k++)
        indicators[k] = mul_add(indicators[k], indicators[k], splat(epsilon));
    return normalise(indicators, count) * tau * (discriminant / (tau + discriminant + epsilon));
}
