/* Reconstructions that blend the four cubics of a seven-point stencil. The indicators of weno7-js are those
 * of Balsara and Shu, "Monotonicity preserving weighted essentially non-oscillatory schemes with increasingly
 * high order of accuracy". They print each as a quadratic form in the values. In terms of the cubic's slope
 * and its second and third differences at the upwind cell, that is a sum of squares:
 *   beta = slope^2 + 13/12 second^2 + 781/720 third^2. */
#pragma once

#include "kernels/math/reconstruction/common.h"

/* Blends with the weights a[0] : 12 a[1] : 18 a[2] : 4 a[3]. Two neighbouring cubics differ by a multiple of
 * a fourth difference, so the blend is the second cubic plus a weighted sum of those. */
KERNEL_FN lane blend_cubics(const lane d[6], const lane fourth[3], const lane a[4])
{
    const lane last = 4 * a[3], downwind = mul_add(splat(18), a[2], last);
    const lane change = mul_add(-3 * a[0], fourth[0], mul_add(-downwind, fourth[1], last * fourth[2]));
    const lane total = mul_add(splat(12), a[1], a[0] + downwind);
    return splat(0.5) * (combination(-1, d[1], 4, d[2], 3, d[3]) + change / total);
}

KERNEL_FN lane cubic_indicator(lane slope, lane second, lane third, real epsilon)
{
    return add_square(781.0 / 720, third, two_squares(13.0 / 12, second, slope, epsilon));
}

KERNEL_FN lane weno7_js(const lane d[6], weight_constants constants)
{
    const real epsilon = constants.epsilon;
    lane s[5], t[4], fourth[3], beta[4];
    differences(d, 5, s);
    differences(s, 4, t);
    differences(t, 3, fourth);
    beta[0] = cubic_indicator(combination(2.0 / 6, d[0], -7.0 / 6, d[1], 11.0 / 6, d[2]), s[1] + t[0], t[0],
                              epsilon);
    beta[1] = cubic_indicator(combination(-1.0 / 6, d[1], 5.0 / 6, d[2], 2.0 / 6, d[3]), s[2], t[1], epsilon);
    beta[2] = cubic_indicator(combination(2.0 / 6, d[2], 5.0 / 6, d[3], -1.0 / 6, d[4]), s[2], t[2], epsilon);
    beta[3] = cubic_indicator(combination(11.0 / 6, d[3], -7.0 / 6, d[4], 2.0 / 6, d[5]), s[3] - t[3], t[3],
                              epsilon);
    fit_to_range(beta, 4);
    const lane lower = beta[0] * beta[1], upper = beta[2] * beta[3];
    lane a[4] = {beta[1] * upper, beta[0] * upper, lower * beta[3], lower * beta[2]};
    fit_to_range(a, 4);
    unrolled_for (int k = 0; k < 4; k++)
        a[k] = square(a[k]);
    return blend_cubics(d, fourth, a);
}

/* Carrillo, Pares and Zorio's weights; see optimal_tau(). */
KERNEL_FN lane foweno7(const lane d[6], weight_constants constants)
{
    lane s[5], t[4], fourth[3], indicators[4], a[4];
    differences(d, 5, s);
    differences(s, 4, t);
    differences(t, 3, fourth);
    unrolled_for (int k = 0; k < 4; k++)
        indicators[k] = mul_add(d[k], d[k], mul_add(d[k + 1], d[k + 1], square(d[k + 2])));
    const lane sixth = mul_add(splat(-2), fourth[1], fourth[0] + fourth[2]);
    const lane tau =
        optimal_tau(sixth, splat(0.5) * (fourth[2] - fourth[0]), mul_add(splat(-1.0 / 6), sixth, fourth[1]),
                    constants.epsilon, indicators, 4);
    z_type_weights_4(indicators, tau, a);
    return blend_cubics(d, fourth, a);
}
