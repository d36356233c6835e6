/* What reconstructions share.
 *
 * A reconstruction gives the value at a cell's downwind face. It takes the first differences d[] of its
 * stencil, upwind first, and returns SIX TIMES what it adds to the upwind cell's value. Throughout, s[] are
 * second differences and t[] third. Weights are multiplied through by the product of the smoothness
 * indicators, which saves a division for each. docs/methods.md gives the sources. */
#pragma once

#include "kernels/math/lane.h"
#include "kernels/reconstructions.h"

typedef struct {
    real epsilon;   /* added to each smoothness indicator */
    real parameter; /* the one other constant that some reconstructions have */
    int limiter;
} weight_constants;

/* The least share of the largest indicator that another keeps after scaling. */
#define LEAST_SHARE (SINGLE_PRECISION ? 0x1p-30 : 0x1p-100)

KERNEL_FN lane largest_of(const lane values[], int count)
{
    lane top = values[0];
    unrolled_for (int k = 1; k < count; k++)
        top = larger_number(top, values[k]);
    return top;
}

/* Scales positive numbers by a power of two that brings the largest near 1, and keeps the smallest from
 * vanishing beside it, so that their products stay in range. Returns that power. */
KERNEL_FN lane normalise(lane values[], int count)
{
    const lane scale = inverse_binade(largest_of(values, count));
    unrolled_for (int k = 0; k < count; k++)
        values[k] = mul_add(values[k], scale, splat(LEAST_SHARE));
    return scale;
}

/* For products that only a float cannot hold. */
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

/* In proportion to 1 + tau / beta[k]. */
KERNEL_FN void three_boosts(const lane beta[3], lane tau, lane a[3])
{
    const lane upper = beta[1] * beta[2], all = beta[0] * upper;
    a[0] = mul_add(tau, upper, all);
    a[1] = mul_add(tau, beta[0] * beta[2], all);
    a[2] = mul_add(tau, beta[0] * beta[1], all);
}

KERNEL_FN void four_boosts(const lane beta[4], lane tau, lane a[4])
{
    const lane lower = beta[0] * beta[1], upper = beta[2] * beta[3], all = lower * upper;
    const lane of_lower = tau * upper, of_upper = tau * lower;
    a[0] = mul_add(of_lower, beta[1], all);
    a[1] = mul_add(of_lower, beta[0], all);
    a[2] = mul_add(of_upper, beta[3], all);
    a[3] = mul_add(of_upper, beta[2], all);
}

/* Of the three parabolas that cover the upwind cell: 3/4 of (epsilon + Jiang and Shu's indicator), and the
 * two third differences by which they differ. Completing the squares leaves terms that they share. */
typedef struct {
    lane beta[3], third[2];
} three_parabolas;

KERNEL_FN three_parabolas jiang_shu_indicators(const lane d[4], real epsilon)
{
    const lane behind = add_square(39.0 / 64, d[1], splat((real)0.75 * epsilon)),
               ahead = add_square(39.0 / 64, d[2], splat((real)0.75 * epsilon));
    const lane first = mul_add(splat(-11.0 / 8), d[1], d[0]), middle = mul_add(splat(-5.0 / 8), d[1], d[2]),
               last = mul_add(splat(-11.0 / 8), d[2], d[3]);
    const three_parabolas of = {
        {mul_add(first, first, behind), mul_add(middle, middle, behind), mul_add(last, last, ahead)},
        {first + middle, last + mul_add(splat(-5.0 / 8), d[2], d[1])}};
    return of;
}

/* The middle one of those parabolas. */
KERNEL_FN lane middle_candidate(const lane d[]) { return mul_add(splat(2), d[2], d[1]); }

/* Carrillo, Pares and Zorio's (3.9) to (3.11), with a1 = 2, a2 = 1 and the discriminant's missing square: how
 * much the fast indicators count. The arguments are the stencil's three highest centred differences. Turns
 * the indicators into their squares plus epsilon, all scaled alike. */
KERNEL_FN lane optimal_boost(lane highest, lane second, lane third, real epsilon, lane indicators[],
                             int count)
{
    const lane tau = square(square(highest));
    const lane discriminant = square(mul_add(second, second, -2 * highest * third));
    unrolled_for (int k = 0; k < count; k++)
        indicators[k] = mul_add(indicators[k], indicators[k], splat(epsilon));
    return normalise(indicators, count) * tau * (discriminant / (tau + discriminant + epsilon));
}
