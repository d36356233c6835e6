/* Reconstructions of first to third order. MUSCL is from van Leer, "Towards the ultimate conservative
 * difference scheme V": the face has the upwind cell's value plus half a limited slope. */
#pragma once

#include "kernels/math/reconstruction/common.h"

KERNEL_FN lane constant(UNUSED const lane d[], UNUSED weight_constants constants) { return splat(0); }

/* The limited slope, from the sizes of two differences of one sign. */
KERNEL_FN lane limited_slope(lane upwind, lane downwind, weight_constants constants)
{
    switch (constants.limiter) {
    case LIMITER_MINMOD:
        return lane_min(upwind, downwind);
    case LIMITER_VAN_LEER:
        return 2 * upwind * (downwind / (upwind + downwind));
    case LIMITER_SUPERBEE:
        return lane_max(lane_min(2 * upwind, downwind), lane_min(upwind, 2 * downwind));
    default:
        return lane_min(upwind, constants.parameter * downwind);
    }
}

KERNEL_FN lane muscl(const lane d[2], weight_constants constants)
{
    const lane size = 3 * limited_slope(lane_abs(d[0]), lane_abs(d[1]), constants);
    const mask rising = lane_less(splat(0), lane_min(d[0], d[1])),
               falling = lane_less(lane_max(d[0], d[1]), splat(0));
    return lane_select(rising, size, lane_select(falling, -size, splat(0)));
}

/* Harten, Engquist, Osher and Chakravarthy, "Uniformly high order accurate essentially non-oscillatory
 * schemes III". The stencil grows twice, each time toward the smaller difference, and ties go upwind. */
KERNEL_FN lane eno3(const lane d[4], UNUSED weight_constants constants)
{
    lane s[3];
    differences(d, 3, s);
    const lane upwind = lane_select(lane_less(lane_abs(s[1]), lane_abs(s[0])), splat(0), 2 * (s[0] - s[1]));
    const lane downwind = lane_select(lane_less(lane_abs(s[2]), lane_abs(s[1])), s[1] - s[2], splat(0));
    return middle_candidate(d) + lane_select(lane_less(lane_abs(d[2]), lane_abs(d[1])), downwind, upwind);
}

KERNEL_FN lane blend_two(const lane d[2], lane upwind_weight)
{
    return 3 * mul_add(upwind_weight, d[0] - d[1], d[1]);
}

/* Jiang and Shu's weights for two straight lines, with beta[k] = d[k]^2 and the ideal weights 1/3 and 2/3. */
KERNEL_FN lane weno3_js(const lane d[2], weight_constants constants)
{
    lane beta[2] = {mul_add(d[0], d[0], splat(constants.epsilon)),
                    mul_add(d[1], d[1], splat(constants.epsilon))};
    fit_to_range(beta, 2);
    return blend_two(d, square(beta[1]) / add_square(2, beta[0], square(beta[1])));
}

/* Carrillo, Pares and Zorio, (3.4) to (3.8), with the two weights of (3.5) exchanged. */
KERNEL_FN lane foweno3(const lane d[3], weight_constants constants)
{
    const real epsilon = constants.epsilon;
    const lane i0 = square(d[0]), i1 = square(d[1]), i2 = square(d[2]);
    const lane rough_weight = (i1 + epsilon) / (i0 + i1 + 2 * epsilon);
    const lane tau = square((d[2] - d[1]) - (d[1] - d[0])) * (i0 + i1 + i2);
    const lane j = mul_add(i0, i1 + i2, (i0 + i1) * i2);
    return blend_two(d, mul_add(j / (j + tau + epsilon), splat(1.0 / 3) - rough_weight, rough_weight));
}
