/* Reconstructions that blend the three parabolas of a five-point stencil. */
#pragma once

#include "kernels/math/reconstruction/common.h"

/* Blends the parabolas with the weights a[0] : 6 a[1] : 3 a[2]. Since p0 = p1 - t0 / 3 and p2 = p1 - t1 / 6,
 * six times the sum of w[k] p[k] is 6 p1 - 2 w0 t0 - w2 t1. */
KERNEL_FN lane blend_three(const lane d[4], const lane t[2], const lane a[3])
{
    const lane last = splat(1.5) * a[2];
    const lane total = mul_add(splat(0.5), a[0], mul_add(splat(3), a[1], last));
    return middle_candidate(d) - mul_add(a[0], t[0], last * t[1]) / total;
}

/* Jiang and Shu take alpha[k] = ideal[k] / (beta[k] + epsilon)^2, with the ideal weights 0.1, 0.6 and 0.3. */
KERNEL_FN three_parabolas jiang_shu_weights(const lane d[4], real epsilon, lane a[3])
{
    three_parabolas of = jiang_shu_indicators(d, epsilon);
    fit_to_range(of.beta, 3);
    unrolled_for (int k = 0; k < 3; k++)
        a[k] = square(of.beta[(k + 1) % 3] * of.beta[(k + 2) % 3]);
    return of;
}

KERNEL_FN lane weno5_js(const lane d[4], weight_constants constants)
{
    lane a[3];
    const three_parabolas of = jiang_shu_weights(d, constants.epsilon, a);
    return blend_three(d, of.third, a);
}

/* Henrick, Aslam and Powers, "Mapped weighted essentially non-oscillatory schemes: achieving optimal order
 * near critical points". With g its ideal value, each of Jiang and Shu's weights w is mapped to
 *   w (g + g^2 - 3 g w + w^2) / (g^2 + (1 - 2 g) w).
 * Here that is divided by g, because blend_three() multiplies by the ideal weights. */
KERNEL_FN lane weno5_m(const lane d[4], weight_constants constants)
{
    const real ideal[3] = {0.1, 0.6, 0.3};
    lane a[3], top[3], bottom[3];
    const three_parabolas of = jiang_shu_weights(d, constants.epsilon, a);
    const lane normaliser = 1 / combination(ideal[0], a[0], ideal[1], a[1], ideal[2], a[2]);
    unrolled_for (int k = 0; k < 3; k++) {
        const real g = ideal[k];
        const lane ratio = a[k] * normaliser, w = g * ratio;
        top[k] = ratio * mul_add(w, w - 3 * g, splat(g + g * g));
        bottom[k] = mul_add(w, splat(1 - 2 * g), splat(g * g));
    }
    unrolled_for (int k = 0; k < 3; k++)
        a[k] = top[k] * (bottom[(k + 1) % 3] * bottom[(k + 2) % 3]);
    return blend_three(d, of.third, a);
}

/* Borges, Carmona, Costa and Don, "An improved weighted essentially non-oscillatory scheme for hyperbolic
 * conservation laws", take alpha[k] = ideal[k] (1 + tau / (beta[k] + epsilon)), tau = |beta0 - beta2|. */
KERNEL_FN three_parabolas z_weights(const lane d[4], real epsilon, lane a[3])
{
    three_parabolas of = jiang_shu_indicators(d, epsilon);
    fit_to_range(of.beta, 3);
    z_type_weights_3(of.beta, lane_abs(of.beta[0] - of.beta[2]), a);
    return of;
}

KERNEL_FN lane weno5_z(const lane d[4], weight_constants constants)
{
    lane a[3];
    const three_parabolas of = z_weights(d, constants.epsilon, a);
    return blend_three(d, of.third, a);
}

/* Fu, Hu and Adams, "A family of high-order targeted ENO schemes for compressible-fluid simulations". A
 * stencil has its ideal weight or none. It is dropped if its fraction of the sum of (1 + tau / beta[k])^6 is
 * below the cut-off. */
KERNEL_FN lane teno5(const lane d[4], weight_constants constants)
{
    lane a[3];
    const three_parabolas of = z_weights(d, constants.epsilon, a);
    const lane scale = inverse_power_of_two(max_of(a, 3));
    unrolled_for (int k = 0; k < 3; k++) {
        const lane scaled = lane_max(a[k] * scale, splat(0x1p-12)); /* below any cut-off, and no underflow */
        a[k] = square(square(scaled) * scaled);
    }
    const lane least = constants.parameter * (a[0] + a[1] + a[2]);
    unrolled_for (int k = 0; k < 3; k++)
        a[k] = lane_select(lane_less(a[k], least), splat(0), splat(1));
    return blend_three(d, of.third, a);
}

/* Carrillo, Pares and Zorio's fast indicators are the sums of the squared first differences in a stencil. */
KERNEL_FN lane foweno5(const lane d[4], weight_constants constants)
{
    lane s[3], t[2], indicators[3], a[3];
    differences(d, 3, s);
    differences(s, 2, t);
    unrolled_for (int k = 0; k < 3; k++)
        indicators[k] = mul_add(d[k], d[k], square(d[k + 1]));
    const lane fourth = t[1] - t[0];
    const lane tau = optimal_tau(fourth, splat(0.5) * (t[0] + t[1]), mul_add(splat(-1.0 / 12), fourth, s[1]),
                                 constants.epsilon, indicators, 3);
    z_type_weights_3(indicators, tau, a);
    return blend_three(d, t, a);
}
