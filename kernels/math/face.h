/* The flux through a face, from the split arrays. A back end calls open_face(), wave_jump() for each
 * difference of both winds' stencils, a reconstruction, and face_flux(). Here `real` must be `face_real`. */
#pragma once

#include "kernels/math/reconstruction/common.h"
#include "kernels/math/split_arrays.h"

#ifdef SCALAR_LAW
#include "kernels/math/scalar_waves.h"
#else
#include "kernels/math/gas_waves.h"
#endif

KERNEL_FN weight_constants weights_of(const face_constants *constants)
{
    const weight_constants weights = {constants->epsilon, constants->parameter, constants->limiter};
    return weights;
}

KERNEL_FN void load_split(face_stencil stencil, int what, int cell, lane values[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        values[k] = load(split_number_at(entry_of(stencil, cell), what, k));
}

#if MIXED_PRECISION

/* These two finish what stage.h has rounded, once for each cell. */

KERNEL_FN void finish_weights(split_entry entry)
{
    lane values[COMPONENTS];
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        values[k] = load(split_number_at(entry, FRAME_WEIGHTS, k));
    weigh_rounded_cell(values);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        store(split_number_at(entry, FRAME_WEIGHTS, k), values[k]);
}

KERNEL_FN void finish_differences(split_entry entry, real alpha)
{
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        const lane flux = load(split_number_at(entry, FLUX_CHANGE, k)),
                   state = load(split_number_at(entry, STATE_CHANGE, k));
        store(split_number_at(entry, RIGHTWARD, k), LAX_FRIEDRICHS_HALF(flux, state, alpha, RIGHTWARD));
        store(split_number_at(entry, LEFTWARD, k), LAX_FRIEDRICHS_HALF(-flux, -state, alpha, LEFTWARD));
    }
}

/* How one half changes from a cell to its neighbour in the direction of `wind`. */
KERNEL_FN void half_change(face_stencil stencil, int half, int cell, int wind, lane change[COMPONENTS])
{
    load_split(stencil, half, wind == RIGHTWARD ? cell : cell - 1, change);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        change[k] = half == wind ? change[k] : -change[k];
}

/* Turns six times the reconstructions' part into the whole term, by adding the Lax-Friedrichs flux's part,
 * which is -alpha (q1 - q0) / 2. In smooth flow the two nearly cancel. They are added before the division by
 * 6, because the rounding error of 1/6 in only one of them would act as a diffusion. */
KERNEL_FN void add_first_order(face_stencil stencil, lane flux[COMPONENTS])
{
    lane rightward[COMPONENTS], leftward[COMPONENTS];
    load_split(stencil, RIGHTWARD, 0, rightward);
    load_split(stencil, LEFTWARD, 0, leftward);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[k] = splat(1.0 / 6) * mul_add(splat(-3), leftward[k] + rightward[k], flux[k]);
}

#else

/* How one half changes from a cell to its neighbour in the direction of `wind`. */
KERNEL_FN void half_change(face_stencil stencil, int half, int cell, int wind, lane change[COMPONENTS])
{
    lane from[COMPONENTS];
    load_split(stencil, half, cell, from);
    load_split(stencil, half, wind == RIGHTWARD ? cell + 1 : cell - 1, change);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        change[k] -= from[k];
}

/* Turns six times the reconstructions' part into the whole flux, by adding the Lax-Friedrichs flux. */
KERNEL_FN void add_first_order(face_stencil stencil, lane flux[COMPONENTS])
{
    lane rightward[COMPONENTS], leftward[COMPONENTS];
    load_split(stencil, RIGHTWARD, 0, rightward);
    load_split(stencil, LEFTWARD, 1, leftward);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[k] = mul_add(splat(1.0 / 6), flux[k], rightward[k] + leftward[k]);
}

#endif

/* The local fluxes damp a field less than the global splitting does. They undo some of it, by handing a share
 * of each half over to the other wind. */
typedef struct {
    wave_frame frame;
    lane handed_over[2][COMPONENTS];
} face_setup;

/* Local Lax-Friedrichs splits with the fastest wave of the two cells. Roe's flux is purely upwind in each
 * field, except where the field's speed changes sign; there it splits with that speed, which is the entropy
 * fix. */
KERNEL_FN void choose_local_splitting(const face_constants *constants, lane weights[2][COMPONENTS],
                                      real alpha, lane handed_over[2][COMPONENTS])
{
    lane left[COMPONENTS], right[COMPONENTS], fastest[COMPONENTS];
    wave_speeds(weights[0], constants->gamma, left);
    wave_speeds(weights[1], constants->gamma, right);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        fastest[k] = larger(magnitude(left[k]), magnitude(right[k]));
    const bool roe = constants->flux == FLUX_ROE;
    const lane overall = largest_of(fastest, COMPONENTS);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        const lane share = mul_add(roe ? fastest[k] : overall, splat((real)-0.5 / alpha), splat(0.5));
        handed_over[RIGHTWARD][k] = handed_over[LEFTWARD][k] = share;
        if (!roe)
            continue;
        const mask to_right = below(splat(0), smaller(left[k], right[k])),
                   to_left = below(larger(left[k], right[k]), splat(0));
        handed_over[RIGHTWARD][k] = choose(to_right, splat(0), choose(to_left, splat(1), share));
        handed_over[LEFTWARD][k] = choose(to_left, splat(0), choose(to_right, splat(1), share));
    }
}

KERNEL_FN void open_face(const face_constants *constants, face_stencil stencil, real alpha, face_setup *face)
{
    lane weights[2][COMPONENTS];
    load_split(stencil, FRAME_WEIGHTS, 0, weights[0]);
    load_split(stencil, FRAME_WEIGHTS, 1, weights[1]);
    if (constants->characteristic)
        face->frame = roe_average(weights[0], weights[1], constants->gamma);
    if (constants->flux != FLUX_LAX_FRIEDRICHS)
        choose_local_splitting(constants, weights, alpha, face->handed_over);
}

/* The change of a half in the variables that are reconstructed. */
KERNEL_FN void half_jump(const face_constants *constants, face_stencil stencil, const face_setup *face,
                         int half, int cell, int wind, lane jump[COMPONENTS])
{
    lane change[COMPONENTS];
    half_change(stencil, half, cell, wind, change);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        jump[k] = change[k];
    if (constants->characteristic)
        to_waves(&face->frame, change, jump);
}

/* How the RIGHTWARD or LEFTWARD flux changes in the direction of its wind, from the cell `downwind` places
 * beyond the face's upwind cell to the next. */
KERNEL_FN void wave_jump(const face_constants *constants, face_stencil stencil, const face_setup *face,
                         int wind, int downwind, lane jump[COMPONENTS])
{
    const bool rightward = wind == RIGHTWARD;
    const int cell = rightward ? downwind : 1 - downwind;
    half_jump(constants, stencil, face, wind, cell, wind, jump);
    if (constants->flux == FLUX_LAX_FRIEDRICHS)
        return;
    lane other[COMPONENTS];
    half_jump(constants, stencil, face, 1 - wind, cell, wind, other);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        const lane of_right = face->handed_over[RIGHTWARD][k], of_left = face->handed_over[LEFTWARD][k];
        jump[k] = mul_add(rightward ? of_left : of_right, other[k],
                          mul_add(rightward ? -of_right : -of_left, jump[k], jump[k]));
    }
}

/* All the differences of one wind's stencil, for each field. */
KERNEL_FN void wind_jumps(const face_constants *constants, face_stencil stencil, const face_setup *face,
                          int wind, int behind, int window, lane jumps[COMPONENTS][MAX_WINDOW])
{
    unrolled_for (int m = 0; m < window; m++) {
        lane jump[COMPONENTS];
        wave_jump(constants, stencil, face, wind, m - behind, jump);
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
    if (constants->flux != FLUX_LAX_FRIEDRICHS) { /* the upwind cells' own values are handed over too */
        lane rightward[COMPONENTS], leftward[COMPONENTS];
        half_jump(constants, stencil, face, RIGHTWARD, 0, RIGHTWARD, rightward);
        half_jump(constants, stencil, face, LEFTWARD, 1, LEFTWARD, leftward);
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            increment[k] += 6 * (face->handed_over[RIGHTWARD][k] * rightward[k] +
                                 face->handed_over[LEFTWARD][k] * leftward[k]);
    }
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[k] = increment[k];
    if (constants->characteristic)
        from_waves(&face->frame, increment, flux);
    add_first_order(stencil, flux);
}
