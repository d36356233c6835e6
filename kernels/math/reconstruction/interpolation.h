/* Fifth-order WENO interpolation of point values to a face, after Jiang, Shu and Zhang, "An alternative
 * formulation of finite difference weighted ENO schemes with Lax-Wendroff time discretization for
 * conservation laws", with the weights of WENO-Z. */
#pragma once

#include "kernels/math/reconstruction/common.h"

/* The data count as rough where tau = |beta0 - beta2| is several times the lesser of the two indicators. */
typedef struct {
    lane tau, least;
} roughness;

KERNEL_FN roughness roughness_of(const three_parabolas *of)
{
    return (roughness){lane_abs(of->beta[0] - of->beta[2]), lane_min(of->beta[0], of->beta[2])};
}

/* Returns EIGHT TIMES what is added to the upwind cell's value. The three parabolas add p0 = (7 d1 - 3 d0) /
 * 8, p1 = (d1 + 3 d2) / 8 and p2 = (5 d2 - d3) / 8, and their ideal weights are as 1 : 10 : 5. With the third
 * differences t, p0 = p1 - 3 t0 / 8 and p2 = p1 - t1 / 8. */
KERNEL_FN lane interpolate(const lane d[4], real epsilon, roughness *rough)
{
    three_parabolas of = jiang_shu_indicators(d, epsilon);
    lane a[3];
    *rough = roughness_of(&of);
    fit_to_range(of.beta, 3);
    z_type_weights_3(of.beta, lane_abs(of.beta[0] - of.beta[2]), a);
    const lane last = 5 * a[2], total = mul_add(splat(10), a[1], a[0] + last);
    return mul_add(splat(3), d[2], d[1]) - mul_add(3 * a[0], of.third[0], last * of.third[1]) / total;
}

KERNEL_FN lane clipped_share(lane share) { return lane_min(lane_max(share, splat(0)), splat(1)); }

/* Returns 1 where both sides of a face are smooth, falling to 0 where either is rough. */
KERNEL_FN lane smoothness(const roughness sides[2])
{
    const lane ratio = lane_max(sides[0].tau / sides[0].least, sides[1].tau / sides[1].least);
    return clipped_share(mul_add(splat(-0.5), ratio, splat(2)));
}

/* Conservative finite differences need the flux f - h^2 f'' / 24 + 7 h^4 f'''' / 5760 at a face, and not f
 * itself. This gives the last two terms. If S1, S2 and S3 are the sums of the pairs of cell values that lie
 * ever further from the face, `near` is S2 - S1 and `far` is S3 - S2. */
KERNEL_FN lane flux_correction(lane near, lane far)
{
    return mul_add(splat(19.0 / 3840), far, splat(-118.0 / 3840) * near);
}
