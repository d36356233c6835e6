/* What the fillers of ghost cells share. Boundary states are worked out in double precision, whatever the
 * precision of the registers, so a filler is compiled only once for an equation and its dimensions.
 *
 * Needs: what equation.h needs, with a lane of one double. */
#pragma once

#include "kernels/math/conditions.h"
#include "kernels/math/equation.h"

/* A given state may have faster waves than any cell inside. */
KERNEL_FN void include_given_speeds(const explicit_plan *plan, const grid_patch *patch, cell_place place,
                                    const double q[COMPONENTS], double speeds[MAX_AXES])
{
    const equation_constants equation = equation_constants_for(plan, patch);
    double fastest[DIMENSIONS];
    max_wave_speeds(&equation, q, place, fastest);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        speeds[axis] =
            lane_max(plan->layout.single ? (double)(float)fastest[axis] : fastest[axis], speeds[axis]);
}
