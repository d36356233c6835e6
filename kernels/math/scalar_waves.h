/* The names of gas_waves.h for a scalar, which is its own characteristic field. A cell's weight is its wave
 * speed. */
#pragma once

#include "kernels/math/lane.h"

typedef struct {
    bool nothing;
} wave_frame;

KERNEL_FN void weigh_rounded_cell(lane values[1]) { (void)values; }

KERNEL_FN wave_frame roe_average(const lane left[1], const lane right[1], real gamma)
{
    const wave_frame frame = {false};
    return (void)left, (void)right, (void)gamma, frame;
}

KERNEL_FN void wave_speeds(const lane weights[1], real gamma, lane speeds[1])
{
    (void)gamma;
    speeds[0] = weights[0];
}

KERNEL_FN void to_waves(const wave_frame *frame, const lane q[1], lane w[1]) { (void)frame, w[0] = q[0]; }
KERNEL_FN void from_waves(const wave_frame *frame, const lane w[1], lane q[1]) { (void)frame, q[0] = w[0]; }
