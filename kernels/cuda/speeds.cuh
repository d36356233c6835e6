/* The speeds that the stage before has left on the device. */
#pragma once

#include "kernels/cuda/maximum.cuh"
#include "kernels/math/explicit/stage.h"

KERNEL_FN stage_speeds read_speeds(const stage_constants *constants, const maximum_key *keys)
{
    real fastest[DIMENSIONS];
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        fastest[axis] = real_of(keys[axis]);
    return speeds_for(constants, fastest);
}
