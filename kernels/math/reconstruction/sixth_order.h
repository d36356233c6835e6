/* Reconstructions that blend the four parabolas of a six-point stencil. The numbers of equations are those in
 * Nguyen, "Numerical methods for hyperbolic partial differential equations". */
#pragma once

#include "kernels/math/reconstruction/common.h"

typedef struct {
    lane s[4], t[3], fourth[2], fifth;
} higher_differences;

KERNEL_FN higher_differences differences_of_six(const lane d[5])
{
    higher_differences all;
    differences(d, 4, all.s);
    differences(all.s, 3, all.t);
    differences(all.t, 2, all.fourth);
    all.fifth = all.fourth[1] - all.fourth[0];
    return all;
}

KERNEL_FN lane blend_four(const lane d[5], const lane t[3], const lane w[4])
{
    const lane downwind = w[2] + w[3];
    const lane outer = mul_add(w[3], t[2], -(w[0] * t[0]));
    return middle_candidate(d) + mul_add(-downwind, t[1], outer + outer) / ((w[0] + w[1]) + downwind);
}

/* Blends with the central scheme's ideal weights, 1 : 9 : 9 : 1, each times 1 + tau / beta. */
KERNEL_FN lane blend_centrally(const lane d[5], const lane t[3], const lane beta[4], lane tau)
{
    lane w[4];
    z_type_weights_4(beta, tau, w);
    w[1] *= 9;
    w[2] *= 9;
    return blend_four(d, t, w);
}

/* Yamaleev and Carpenter, "A systematic methodology for constructing high-order energy stable WENO schemes",
 * as in (3.3.11) to (3.3.13). The downwind indicator is the fourth root of the mean of all four beta^4. That
 * root is taken in single precision, since in double it would take longer than all the rest. */
KERNEL_FN lane weno6_nw(const lane d[5], weight_constants constants)
{
    const higher_differences of = differences_of_six(d);
    const three_parabolas upwind = jiang_shu_indicators(d, 0);
    lane beta[4] = {upwind.beta[0], upwind.beta[1], upwind.beta[2],
                    splat(0.75) * two_squares(13.0 / 12, of.s[3], mul_add(splat(-1.5), of.s[3], d[3]), 0)},
         powers = splat(0x1p-120);
    const lane scale = inverse_power_of_two(max_of(beta, 4) + constants.epsilon);
    unrolled_for (int k = 0; k < 4; k++) {
        beta[k] = mul_add(beta[k], scale, splat(LEAST_RATIO));
        powers = mul_add(square(beta[k]), square(beta[k]), powers);
    }
    beta[3] = single_fourth_root(splat(0.25) * powers);
    unrolled_for (int k = 0; k < 4; k++)
        beta[k] = mul_add(splat((real)0.75 * constants.epsilon), scale, beta[k]);
    return blend_centrally(d, of.t, beta, splat(0.75) * square(of.fifth) * scale);
}

/* Hu, Wang and Adams, "An adaptive central-upwind weighted essentially non-oscillatory scheme", as in
 * (3.3.15) to (3.3.18). They print the indicator of the whole stencil as a quadratic form in the six values,
 * which cancels badly. Here its squares are completed, and it is scaled by 3/4 like the other indicators. */
KERNEL_FN lane weno6_cu(const lane d[5], weight_constants constants)
{
    const higher_differences of = differences_of_six(d);
    const lane fourth = of.fourth[0], *t = of.t;
    const lane twice_slope =
        mul_add(splat(1.0 / 15), of.fifth, mul_add(splat(-1.0 / 6), t[0] + t[1], d[1] + d[2]));
    const lane second = mul_add(splat(-1.0 / 12 - 1.0 / 780), fourth, of.s[1]);
    const lane twice_third = mul_add(splat(-0.5 - 86.0 / 32802), of.fifth, t[0] + t[1]);
    const three_parabolas upwind = jiang_shu_indicators(d, constants.epsilon);
    lane beta[4] = {upwind.beta[0], upwind.beta[1], upwind.beta[2]};
    beta[3] = two_squares(13.0 / 3, second, twice_slope, 4 * constants.epsilon);
    beta[3] = add_square(781.0 / 720, twice_third, beta[3]);
    beta[3] = add_square(4 * 1421461.0 / 1310400, fourth, beta[3]);
    beta[3] = splat(3.0 / 16) * add_square(4 * 21520059541.0 / 19838649600.0, of.fifth, beta[3]);
    fit_to_range(beta, 4);
    const lane tau = mul_add(splat(-1.0 / 6), mul_add(splat(4), beta[1], beta[0] + beta[2]), beta[3]);
    return blend_centrally(d, t, beta, tau * (1 / constants.parameter));
}

/* Nguyen's own scheme, (3.4.19) to (3.4.28). It is central where tau6 < tau5 and of fifth order elsewhere.
 * The weights are the ideal ones while the indicators lie within the ratio `parameter` of each other. */
KERNEL_FN lane weno6_theta(const lane d[5], weight_constants constants)
{
    const real epsilon = constants.epsilon;
    const higher_differences of = differences_of_six(d);
    const lane *s = of.s, *t = of.t;
    lane beta[4], w[4];
    beta[0] = two_squares(13.0 / 12, s[0], d[1] + s[0], epsilon);
    beta[1] = two_squares(13.0 / 12, s[1], d[2], epsilon);
    beta[2] = two_squares(13.0 / 12, s[2], d[2], epsilon);
    beta[3] = two_squares(13.0 / 48, mul_add(splat(-3), s[2], s[3]), s[3] - d[3], epsilon);
    const lane tau5 = two_squares(13.0 / 12, of.fourth[0], t[1], 0);
    const lane tau6 = two_squares(13.0 / 12, of.fifth, splat(0.5) * (t[2] - t[0]), 0);

    const lane bottom = lane_min(lane_min(beta[0], beta[1]), lane_min(beta[2], beta[3]));
    const mask rough =
        lane_less(mul_add(splat(constants.parameter), bottom, splat(epsilon)), max_of(beta, 4));
    const lane scale = fit_to_range(beta, 4);
    z_type_weights_4(beta, lane_select(rough, lane_min(tau6, tau5) * scale, splat(0)), w);

    const mask central = lane_less(tau6, tau5);
    w[1] *= lane_select(central, splat(9), splat(6));
    w[2] *= lane_select(central, splat(9), splat(3));
    w[3] = lane_select(central, w[3], splat(0));
    return blend_four(d, t, w);
}
