/* Tracers, which are mass fractions Y that the flow carries. They follow the gas's components, as rho Y.
 *
 * A face's flux is its flux of mass m, whichever scheme gave that, times the upwind interpolation of Y. The
 * correction that makes it fifth order is taken of rho u (Y_j - Y), so a uniform tracer stays exactly
 * uniform. The flux is then clamped, so that rho Y and rho (1 - Y) stay positive in the trial states of
 * hllc_limiter.h. */
#pragma once

#include "kernels/math/equation.h"
#include "kernels/math/reconstruction/interpolation.h"

/* The density, the momentum along the axis and rho Y, in the cells above a lane of faces. */
typedef struct {
    const real *density, *momentum, *tracer;
    ptrdiff_t stride;
} tracer_stencil;

/* Gives Y at the face, and the share of the correction, from the six cells around it. */
KERNEL_FN lane upwind_fraction(const lane fraction[6], lane mass, lane *corrected)
{
    const real epsilon = SINGLE_PRECISION ? 1e-30 : 1e-40;
    const mask rightward = lane_less(splat(0), mass);
    lane steps[5], along[5];
    roughness sides[2];
    differences(fraction, 5, steps);
    unrolled_for (int n = 0; n < 5; n++)
        along[n] = lane_select(rightward, steps[n], -steps[4 - n]);
    const lane increment = interpolate(along, epsilon, &sides[0]),
               backward[4] = {along[4], along[3], along[2], along[1]};
    const three_parabolas downwind = jiang_shu_indicators(backward, epsilon);
    sides[1] = roughness_of(&downwind);
    /* A face that moves no mass, such as a wall, moves no tracer. */
    *corrected = lane_select(lane_less(splat(0), lane_abs(mass)), smoothness(sides), splat(0));
    return mul_add(splat(1.0 / 8), increment, lane_select(rightward, fraction[2], fraction[3]));
}

/* `per_stretch` is 1 / L of hllc_limiter.h. */
KERNEL_FN lane tracer_flux(tracer_stencil stencil, lane mass, real per_stretch)
{
    lane density[6], momentum[6], fraction[6], pairs[3], corrected;
    unrolled_for (int n = 0; n < 6; n++) {
        const ptrdiff_t at = (n - 3) * stencil.stride;
        density[n] = load(stencil.density + at);
        momentum[n] = load(stencil.momentum + at);
        fraction[n] = load(stencil.tracer + at) / density[n];
    }
    const lane at_face = upwind_fraction(fraction, mass, &corrected);
    unrolled_for (int n = 0; n < 3; n++)
        pairs[n] =
            momentum[2 - n] * (fraction[2 - n] - at_face) + momentum[3 + n] * (fraction[3 + n] - at_face);
    const lane flux =
        mul_add(corrected, flux_correction(pairs[1] - pairs[0], pairs[2] - pairs[1]), mass * at_face);

    const lane left = fraction[2], right = fraction[3],
               upwind = mass * lane_select(lane_less(splat(0), mass), left, right),
               from_left = mul_add(splat(per_stretch), density[2], momentum[2]),
               from_right = mul_add(splat(per_stretch), density[3], -momentum[3]);
    const lane least = lane_max(-from_right * right, mul_add(from_left, left - 1, mass)),
               most = lane_min(from_left * left, mul_add(from_right, 1 - right, mass));
    return lane_min(lane_max(flux, lane_min(least, upwind)), lane_max(most, upwind));
}
