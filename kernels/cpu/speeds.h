/* Reductions from lanes to the single numbers that the engine keeps. */
#pragma once

#include "kernels/cpu/variants.h"
#include "kernels/math/explicit/stage.h"

KERNEL_FN stage_speeds job_speeds(const stage_job *job, const stage_constants *constants)
{
    real fastest[DIMENSIONS];
    for (int axis = 0; axis < DIMENSIONS; axis++)
        fastest[axis] = (real)job->speeds[axis];
    return speeds_for(constants, fastest);
}

/* Only the first `cells` elements of `speeds` count. */
KERNEL_FN void raise_speeds(lane fastest[DIMENSIONS], lane speeds[DIMENSIONS], int cells)
{
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
        if (cells < LANES)
            speeds[axis] = lane_select(lane_less(lane_offsets(), splat((real)cells)), speeds[axis], splat(0));
        fastest[axis] = lane_max(speeds[axis], fastest[axis]);
    }
}

KERNEL_FN void raise_to(double *bound, lane values)
{
    for (int l = 0; l < LANES; l++)
        *bound = (double)values[l] > *bound ? (double)values[l] : *bound;
}

KERNEL_FN void lower_to(double *bound, lane values)
{
    for (int l = 0; l < LANES; l++)
        *bound = (double)values[l] < *bound ? (double)values[l] : *bound;
}
