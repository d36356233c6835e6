/* The choices and constants of the face schemes, in the precision of the faces. */
#pragma once

#include "kernels/math/equation.h"

typedef struct {
    eigen_constants equation;
    face_real epsilon, parameter;
    int reconstruction, limiter;
    flux_kind flux;
    bool characteristic, low_mach, limits_itself;
} face_constants;

SHARED_FN face_constants face_constants_for(const explicit_plan *plan, const grid_patch *patch)
{
    const double epsilon = SINGLE_PRECISION || MIXED_PRECISION ? fmax(plan->epsilon, 1e-30) : plan->epsilon;
    face_constants constants = {eigen_constants_for(patch), (face_real)epsilon, (face_real)plan->parameter,
                                plan->reconstruction,       plan->limiter,      plan->flux,
                                plan->characteristic,       plan->low_mach,     plan->limits_itself};
    return constants;
}
