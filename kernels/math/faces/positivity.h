/* The flux limiter of Hu, Adams and Shu, "Positivity-preserving method for high-order conservative schemes
 * solving compressible Euler equations".
 *
 * A cell's update is an average of trial states, q -+ 2 CFL F / alpha, one for each of its faces. A face's
 * flux F is moved toward the first-order Lax-Friedrichs flux just far enough to keep the equation's positive
 * quantities above a floor in the trial states on both of its sides. */
#pragma once

#include "kernels/math/equation.h"

/* The split fluxes f+ and f-, named for the direction of their wind. */
enum { RIGHTWARD, LEFTWARD };

/* (f + alpha q) / 2 or (f - alpha q) / 2. It is a macro because cells and faces may differ in precision. */
#define SPLIT_FLUX(f, q, alpha, wind)                                                                        \
    mul_add(splat((wind) == RIGHTWARD ? (alpha) / 2 : -(alpha) / 2), q, splat(0.5) * (f))

KERNEL_FN void split_flux(const lane flux[COMPONENTS], const lane q[COMPONENTS], real alpha,
                          lane split[2][COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        unrolled_for (int wind = RIGHTWARD; wind <= LEFTWARD; wind++)
            split[wind][k] = SPLIT_FLUX(flux[k], q[k], alpha, wind);
}

/* The paper's floor is 1e-13. Ours is this fraction of the two cells' sum, which is clear of the update's
 * rounding errors in any units. */
#define POSITIVE_MARGIN (SINGLE_PRECISION ? 0x1p-19 : 0x1p-46)

/* The states are multiplied by alpha, to save dividing the flux by it. `reach` is twice the CFL number. */
typedef struct {
    lane cell[2][COMPONENTS];
    real reach;
} face_neighbours;

KERNEL_FN lane floor_of(const face_neighbours *cells, int n)
{
    return splat(POSITIVE_MARGIN) * (cells->cell[0][floor_component(n)] + cells->cell[1][floor_component(n)]);
}

KERNEL_FN void trial_state(const face_neighbours *cells, int side, const lane flux[COMPONENTS],
                           lane trial[COMPONENTS])
{
    const lane reach = splat(side ? cells->reach : -cells->reach);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        trial[k] = mul_add(reach, flux[k], cells->cell[side][k]);
}

/* Nearly every face passes this test, and is done. */
KERNEL_FN mask needs_limiting(const face_neighbours *cells, const lane flux[COMPONENTS])
{
    lane floors[POSITIVE_QUANTITIES + 1], q[2][COMPONENTS];
    unrolled_for (int n = 0; n <= POSITIVE_QUANTITIES; n++)
        floors[n] = n < POSITIVE_QUANTITIES ? floor_of(cells, n) : splat(0);
    unrolled_for (int side = 0; side < 2; side++)
        trial_state(cells, side, flux, q[side]);
    return mask_or(may_fall_below(q[0], floors), may_fall_below(q[1], floors));
}

KERNEL_FN lane trial_quantity(const face_neighbours *cells, int side, const lane flux[COMPONENTS], int n)
{
    lane q[COMPONENTS];
    trial_state(cells, side, flux, q);
    return positive_quantity(q, n);
}

/* The new flux is safe + theta (flux - safe). A quantity is `low` with the safe flux and `high` with the
 * other. As it is concave, interpolation gives a theta that keeps it above `least`. */
#define SAFE_SHARE(low, high, least)                                                                         \
    lane_select(lane_less(high, least),                                                                      \
                lane_select(lane_less(least, low), ((low) - (least)) / ((low) - (high)), splat(0)),          \
                splat(1))

KERNEL_FN void keep_above_floor(const face_neighbours *cells, int n, mask wanted, const lane safe[COMPONENTS],
                                lane flux[COMPONENTS])
{
    const lane least = floor_of(cells, n);
    lane theta = splat(1);
    unrolled_for (int side = 0; side < 2; side++) {
        const lane low = trial_quantity(cells, side, safe, n), high = trial_quantity(cells, side, flux, n);
        theta = lane_min(theta, SAFE_SHARE(low, high, least));
    }
    const mask limited = mask_and(wanted, lane_less(theta, splat(1)));
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[k] = lane_select(limited, mul_add(theta, flux[k] - safe[k], safe[k]), flux[k]);
}

/* Limits a face's flux, given f+ and f- in the cell on each side. */
KERNEL_FN void keep_positive(lane split[2][2][COMPONENTS], real reach, lane flux[COMPONENTS])
{
    face_neighbours cells;
    lane first_order[COMPONENTS];
    cells.reach = reach;
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        first_order[k] = split[0][RIGHTWARD][k] + split[1][LEFTWARD][k];
        unrolled_for (int side = 0; side < 2; side++)
            cells.cell[side][k] = split[side][RIGHTWARD][k] - split[side][LEFTWARD][k];
    }
    const mask wanted = needs_limiting(&cells, flux);
    if (__builtin_expect(any_of(wanted), 0))
        unrolled_for (int n = 0; n < POSITIVE_QUANTITIES; n++)
            keep_above_floor(&cells, n, wanted, first_order, flux);
}

/* Does the same, given the states and the fluxes of the two cells. */
KERNEL_FN void limit_face_flux(lane q[2][COMPONENTS], lane cell_flux[2][COMPONENTS], real alpha, real reach,
                               lane flux[COMPONENTS])
{
    lane split[2][2][COMPONENTS];
    unrolled_for (int side = 0; side < 2; side++)
        split_flux(cell_flux[side], q[side], alpha, split[side]);
    keep_positive(split, reach, flux);
}
