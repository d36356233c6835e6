/* The choices and constants of the face schemes, in the precision of the faces. */
#pragma once

#include "kernels/math/equation.h"

typedef struct {
    eigen_constants equation;
    face_real epsilon, parameter;
    int reconstruction, limiter;
    flux_kind flux;
    bool characteristic, low_mach, limits_itself;
    /* Under gravity, waves two cells long feel buoyancy with the wrong sign, because conservative differences
     * carry them backward. A flux that does not damp a contact at rest would let them grow, so there it must
     * damp a little. */
    bool stratified;
} face_constants;

SHARED_FN face_constants face_constants_for(const explicit_plan *plan, const grid_patch *patch)
{
    const double epsilon = SINGLE_PRECISION || MIXED_PRECISION ? fmax(plan->epsilon, 1e-30) : plan->epsilon;
    face_constants constants = {eigen_constants_for(patch), (face_real)epsilon, (face_real)plan->parameter,
                                plan->reconstruction,       plan->limiter,      plan->flux,
                                plan->characteristic,       plan->low_mach,     plan->limits_itself,
                                plan->terms.balanced};
    return constants;
}

/* The fastest wave along an axis. A scheme that limits itself also has its limiter's stretch, and a bound on
 * the speed in any direction. */
typedef struct {
    face_real alpha, stretch, fastest;
} axis_speeds;
