/* The faces' part of the flux splitting of splitting.h. A back end calls open_face(), then
 * upwind_difference() for each difference of both stencils, then a reconstruction, and last face_flux().
 *
 * The textbook projects the values of f+ and f- on the characteristic fields, reconstructs, and projects
 * back. Every reconstruction is the upwind cell's value plus a function of differences, so here only the
 * differences are projected, and the upwind values are added at the end as the first-order flux.
 *
 * Needs: what face_scheme.h needs, with `real` being `face_real`. */
#pragma once

#include "kernels/math/eigensystem.h"
#include "kernels/math/faces/stencil.h"
#include "kernels/math/reconstruction/common.h"

KERNEL_FN weight_constants weights_of(const face_constants *constants)
{
    return (weight_constants){constants->epsilon, constants->parameter, constants->limiter};
}

#if MIXED_PRECISION

/* These two finish, once for each cell and in single precision, what the cells have rounded. */

KERNEL_FN void finish_own_numbers(cell_entry entry)
{
    lane values[COMPONENTS];
    load_group((face_stencil){entry.first, 0, entry.array_stride}, AVERAGING, 0, values);
    finish_averaging_variables(values);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        store(entry_number(entry, AVERAGING, k), values[k]);
}

KERNEL_FN void finish_differences(UNUSED const face_constants *constants, face_stencil stencil, real alpha)
{
    const cell_entry entry = entry_of(stencil, 0);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        const lane flux = load(entry_number(entry, FLUX_CHANGE, k)),
                   state = load(entry_number(entry, STATE_CHANGE, k));
        store(entry_number(entry, RIGHTWARD, k), SPLIT_FLUX(flux, state, alpha, RIGHTWARD));
        store(entry_number(entry, LEFTWARD, k), SPLIT_FLUX(-flux, -state, alpha, LEFTWARD));
    }
}

/* How f+ or f-, as `sign` says, changes from a cell to its neighbour in the direction of `wind`. */
KERNEL_FN void split_change(face_stencil stencil, int sign, int cell, int wind, lane change[COMPONENTS])
{
    load_group(stencil, sign, wind == RIGHTWARD ? cell : cell - 1, change);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        change[k] = sign == wind ? change[k] : -change[k];
}

/* Turns six times the reconstructions' part into the whole term, by adding the Lax-Friedrichs flux's part,
 * which is -alpha (q1 - q0) / 2. In smooth flow the two nearly cancel. They are added before the division by
 * 6, because the rounding error of 1/6 in only one of them would act as a diffusion. */
KERNEL_FN void add_first_order(face_stencil stencil, lane flux[COMPONENTS])
{
    lane rightward[COMPONENTS], leftward[COMPONENTS];
    load_group(stencil, RIGHTWARD, 0, rightward);
    load_group(stencil, LEFTWARD, 0, leftward);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[k] = splat(1.0 / 6) * mul_add(splat(-3), leftward[k] + rightward[k], flux[k]);
}

#else

/* How f+ or f-, as `sign` says, changes from a cell to its neighbour in the direction of `wind`. */
KERNEL_FN void split_change(face_stencil stencil, int sign, int cell, int wind, lane change[COMPONENTS])
{
    group_change(stencil, sign, cell, wind == RIGHTWARD ? cell + 1 : cell - 1, change);
}

/* Turns six times the reconstructions' part into the whole flux, by adding the Lax-Friedrichs flux. */
KERNEL_FN void add_first_order(face_stencil stencil, lane flux[COMPONENTS])
{
    lane rightward[COMPONENTS], leftward[COMPONENTS];
    load_group(stencil, RIGHTWARD, 0, rightward);
    load_group(stencil, LEFTWARD, 1, leftward);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[k] = mul_add(splat(1.0 / 6), flux[k], rightward[k] + leftward[k]);
}

#endif

/* The entries are split with the global speed alpha. Splitting a field with a lower local speed a is the same
 * as transferring the fraction (1 - a / alpha) / 2 of each of f+ and f- to the other. */
typedef struct {
    eigensystem average;
    lane transferred[2][COMPONENTS];
} face_setup;

/* Local Lax-Friedrichs splits with the fastest wave of the two cells. Roe's flux is upwind in each field,
 * except where its speed changes sign. There it splits with that speed, as Shu and Osher's entropy fix does.
 * In a stratified gas it also splits a slow field, with an eighth of the fastest speed.
 */
KERNEL_FN void choose_local_splitting(const face_constants *constants, lane z[2][COMPONENTS], real alpha,
                                      lane transferred[2][COMPONENTS])
{
    lane left[COMPONENTS], right[COMPONENTS], fastest[COMPONENTS];
    eigenvalues(constants->equation, z[0], left);
    eigenvalues(constants->equation, z[1], right);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        fastest[k] = lane_max(lane_abs(left[k]), lane_abs(right[k]));
    const bool roe = constants->flux == FLUX_ROE;
    const lane overall = max_of(fastest, COMPONENTS);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        const lane fraction = mul_add(roe ? fastest[k] : overall, splat((real)-0.5 / alpha), splat(0.5));
        transferred[RIGHTWARD][k] = transferred[LEFTWARD][k] = fraction;
        if (!roe)
            continue;
        const mask to_right = lane_less(splat(0), lane_min(left[k], right[k])),
                   to_left = lane_less(lane_max(left[k], right[k]), splat(0));
        transferred[RIGHTWARD][k] = lane_select(to_right, splat(0), lane_select(to_left, splat(1), fraction));
        transferred[LEFTWARD][k] = lane_select(to_left, splat(0), lane_select(to_right, splat(1), fraction));
    }
    if (!roe || !constants->stratified)
        return;
    const lane least = splat(0.125) * overall,
               fraction = mul_add(least, splat((real)-0.5 / alpha), splat(0.5));
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        unrolled_for (int wind = RIGHTWARD; wind <= LEFTWARD; wind++)
            transferred[wind][k] = lane_select(lane_less(fastest[k], least), fraction, transferred[wind][k]);
}

KERNEL_FN void open_face(const face_constants *constants, face_stencil stencil, real alpha, face_setup *face)
{
    lane z[2][COMPONENTS];
    load_group(stencil, AVERAGING, 0, z[0]);
    load_group(stencil, AVERAGING, 1, z[1]);
    if (constants->characteristic)
        face->average = average_eigensystem(constants->equation, z[0], z[1]);
    if (constants->flux != FLUX_LAX_FRIEDRICHS)
        choose_local_splitting(constants, z, alpha, face->transferred);
}

/* Gives the same change in the variables that are reconstructed, which are characteristic or conserved. */
KERNEL_FN void projected_change(const face_constants *constants, face_stencil stencil, const face_setup *face,
                                int sign, int cell, int wind, lane jump[COMPONENTS])
{
    lane change[COMPONENTS];
    split_change(stencil, sign, cell, wind, change);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        jump[k] = change[k];
    if (constants->characteristic)
        to_characteristic(&face->average, change, jump);
}

/* One difference of the stencil of f+ or f-: its change along the wind, from the cell that lies `downwind`
 * cells beyond the face's upwind cell to the next. */
KERNEL_FN void upwind_difference(const face_constants *constants, face_stencil stencil,
                                 const face_setup *face, int wind, int downwind, lane jump[COMPONENTS])
{
    const bool rightward = wind == RIGHTWARD;
    const int cell = rightward ? downwind : 1 - downwind;
    projected_change(constants, stencil, face, wind, cell, wind, jump);
    if (constants->flux == FLUX_LAX_FRIEDRICHS)
        return;
    lane other[COMPONENTS];
    projected_change(constants, stencil, face, 1 - wind, cell, wind, other);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        const lane of_right = face->transferred[RIGHTWARD][k], of_left = face->transferred[LEFTWARD][k];
        jump[k] = mul_add(rightward ? of_left : of_right, other[k],
                          mul_add(rightward ? -of_right : -of_left, jump[k], jump[k]));
    }
}

/* All the differences of one wind's stencil, for each field. */
KERNEL_FN void upwind_differences(const face_constants *constants, face_stencil stencil,
                                  const face_setup *face, int wind, int behind, int window,
                                  lane jumps[COMPONENTS][MAX_WINDOW])
{
    unrolled_for (int m = 0; m < window; m++) {
        lane jump[COMPONENTS];
        upwind_difference(constants, stencil, face, wind, m - behind, jump);
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            jumps[k][m] = jump[k];
    }
}

/* The flux through a face, from the sum of what the reconstruction returned for the two winds. In mixed
 * precision it lacks the mean of the two cells' fluxes. */
KERNEL_FN void face_flux(const face_constants *constants, face_stencil stencil, const face_setup *face,
                         const lane reconstructed[COMPONENTS], lane flux[COMPONENTS])
{
    lane increment[COMPONENTS];
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        increment[k] = reconstructed[k];
    if (constants->flux != FLUX_LAX_FRIEDRICHS) { /* the upwind cells' own values are transferred too */
        lane rightward[COMPONENTS], leftward[COMPONENTS];
        projected_change(constants, stencil, face, RIGHTWARD, 0, RIGHTWARD, rightward);
        projected_change(constants, stencil, face, LEFTWARD, 1, LEFTWARD, leftward);
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            increment[k] += 6 * (face->transferred[RIGHTWARD][k] * rightward[k] +
                                 face->transferred[LEFTWARD][k] * leftward[k]);
    }
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[k] = increment[k];
    if (constants->characteristic)
        from_characteristic(&face->average, increment, flux);
    add_first_order(stencil, flux);
}
