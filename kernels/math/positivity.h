/* Hu, Adams and Shu's flux limiter, which keeps density and pressure positive.
 *
 * A cell's update is an average of trial states, one for each of its faces. A face's flux is moved toward
 * the first-order flux just far enough to keep the trial states on both of its sides above a floor. */
#pragma once

#include "kernels/math/euler.h"

/* The floor as a share of the two cells' mass or energy: clear of the update's rounding errors. */
#define POSITIVE_MARGIN (SINGLE_PRECISION ? 0x1p-19 : 0x1p-46)

/* States here are multiplied by the splitting speed. `reach` is twice the CFL number. */
typedef struct {
    lane cell[2][COMPONENTS];
    real reach;
} face_neighbours;

KERNEL_FN lane floor_of(const face_neighbours *cells, int k)
{
    return splat(POSITIVE_MARGIN) * (cells->cell[0][k] + cells->cell[1][k]);
}

KERNEL_FN void trial_state(const face_neighbours *cells, int side, const lane flux[COMPONENTS],
                           lane trial[COMPONENTS])
{
    const lane reach = splat(side ? cells->reach : -cells->reach);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        trial[k] = mul_add(reach, flux[k], cells->cell[side][k]);
}

KERNEL_FN lane momentum_squared(const lane q[COMPONENTS])
{
    return symmetric_dot(square(q[NORMAL]), q + TANGENT, q + TANGENT, DIMENSIONS - 1);
}

/* The cheap test, without a division, that nearly every face passes. */
KERNEL_FN mask needs_limiting(const face_neighbours *cells, const lane flux[COMPONENTS])
{
    mask found[2];
    unrolled_for (int side = 0; side < 2; side++) {
        lane q[COMPONENTS];
        trial_state(cells, side, flux, q);
        const lane room = (q[MASS] + q[MASS]) * (q[ENERGY] - floor_of(cells, ENERGY));
        found[side] = either(below(q[MASS], floor_of(cells, MASS)), below(room, momentum_squared(q)));
    }
    return either(found[0], found[1]);
}

/* A trial state's density (k = MASS) or internal energy (k = ENERGY). */
KERNEL_FN lane trial_amount(const face_neighbours *cells, int side, const lane flux[COMPONENTS], int k)
{
    lane q[COMPONENTS];
    trial_state(cells, side, flux, q);
    return k == MASS ? q[MASS] : q[ENERGY] - momentum_squared(q) / (q[MASS] + q[MASS]);
}

KERNEL_FN void keep_above_floor(const face_neighbours *cells, int k, mask wanted, const lane safe[COMPONENTS],
                                lane flux[COMPONENTS])
{
    const lane least = floor_of(cells, k);
    lane share = splat(1);
    unrolled_for (int side = 0; side < 2; side++) {
        const lane low = trial_amount(cells, side, safe, k), high = trial_amount(cells, side, flux, k);
        const lane allowed = choose(below(least, low), (low - least) / (low - high), splat(0));
        share = smaller(share, choose(below(high, least), allowed, splat(1)));
    }
    const mask limited = both(wanted, below(share, splat(1)));
    unrolled_for (int n = 0; n < COMPONENTS; n++)
        flux[n] = choose(limited, mul_add(share, flux[n] - safe[n], safe[n]), flux[n]);
}

/* halves[side] are the rightward and leftward Lax-Friedrichs halves of the flux in the cell on that side. */
KERNEL_FN void keep_positive(lane halves[2][2][COMPONENTS], real reach, lane flux[COMPONENTS])
{
    face_neighbours cells;
    lane first_order[COMPONENTS];
    cells.reach = reach;
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        first_order[k] = halves[0][0][k] + halves[1][1][k];
        unrolled_for (int side = 0; side < 2; side++)
            cells.cell[side][k] = halves[side][0][k] - halves[side][1][k];
    }
    const mask wanted = needs_limiting(&cells, flux);
    if (__builtin_expect(any_of(wanted), 0)) {
        keep_above_floor(&cells, MASS, wanted, first_order, flux);
        keep_above_floor(&cells, ENERGY, wanted, first_order, flux);
    }
}
