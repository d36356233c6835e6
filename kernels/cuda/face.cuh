/* The flux through one thread's face. Here `real` must be `face_real`; stage.cuh sees to that. */
#pragma once

#include "kernels/math/face.h"
#include "kernels/math/reconstruction/all.h"

namespace
{
/* For a Runge-Kutta kernel with one reconstruction, characteristic fields and global Lax-Friedrichs
 * splitting. */
#define AS_TYPE(function, name, cells_behind, cells_ahead, ...)                                              \
    struct with_##function {                                                                                 \
        static constexpr int behind = cells_behind, ahead = cells_ahead, ghosts = GHOSTS_FOR(behind, ahead); \
        static constexpr bool general = false;                                                               \
        template <class Constants> KERNEL_FN real increment(const real *d, const Constants *constants)       \
        {                                                                                                    \
            return function(d, weights_of(constants));                                                       \
        }                                                                                                    \
    };
RECONSTRUCTIONS(AS_TYPE)

/* The reconstructions are sorted by the points in their stencils, with the narrowest together. A kernel holds
 * only one sort, so that it does not reserve registers for wider ones. */
#define POINTS_FOR(behind, ahead) ((behind) + (ahead) < 3 ? 4 : (behind) + 1 + (ahead))
#define AS_CASE(function, name, behind, ahead, ...)                                                          \
    if (POINTS_FOR(behind, ahead) == points && reconstruction == RECONSTRUCTION_##function)                  \
        return function(d, weights);

template <int points>
CALLED_FN real any_increment(int reconstruction, weight_constants weights, real d0, real d1, real d2, real d3,
                             real d4, real d5)
{
    const real d[MAX_WINDOW] = {d0, d1, d2, d3, d4, d5};
    RECONSTRUCTIONS(AS_CASE)
    return 0;
}

/* For a kernel with any stepper and flux, and any reconstruction of one sort. */
template <int points> struct with_any {
    static constexpr int behind = (points - 1) / 2, ahead = points / 2, ghosts = GHOSTS_FOR(behind, ahead);
    static constexpr bool general = true;
    KERNEL_FN real increment(const real *d, const face_constants *constants)
    {
        return any_increment<points>(constants->reconstruction, weights_of(constants), d[0], d[1], d[2], d[3],
                                     d[4], d[5]);
    }
};
} // namespace

/* Whether a half of the flux is the same in two cells of a stencil. Integers spare the slow double-precision
 * unit. */
KERNEL_FN bool same_half(face_stencil stencil, int half, int cell, int other)
{
    real_bits differing = 0;
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        const real_bits bits = bits_of(*split_number_at(entry_of(stencil, cell), half, k));
        differing |= MIXED_PRECISION ? bits & INT32_MAX /* it is already a change, to the next cell */
                                     : bits ^ bits_of(*split_number_at(entry_of(stencil, other), half, k));
    }
    return !differing;
}

KERNEL_FN bool whole_stencil_is_uniform(face_stencil stencil, int ghosts)
{
    bool same = true;
    rolled_for (int cell = 1 - ghosts; cell < ghosts; cell++)
        unrolled_for (int half = RIGHTWARD; half <= LEFTWARD; half++)
            same &= same_half(stencil, half, cell, cell + 1);
    return same;
}

/* A warp skips the reconstruction only if all its faces can. Otherwise its threads would part ways, and it
 * would run the reconstruction several times. Nearly all other warps leave at the first vote. */
KERNEL_FN bool warp_is_uniform(face_stencil stencil, int ghosts)
{
    return __all_sync(WHOLE_WARP, same_half(stencil, RIGHTWARD, 0, 1)) &&
           __all_sync(WHOLE_WARP, whole_stencil_is_uniform(stencil, ghosts));
}

/* With a uniform stencil it would add exactly nothing. */
KERNEL_FN void skip_reconstruction(face_stencil stencil, real flux[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[k] = 0;
    add_first_order(stencil, flux);
}

template <class Reconstruction>
KERNEL_FN void add_wind(const face_constants *constants, face_stencil stencil, const face_setup *face,
                        int wind, real increment[COMPONENTS])
{
    real jumps[COMPONENTS][MAX_WINDOW] = {};
    wind_jumps(constants, stencil, face, wind, Reconstruction::behind,
               Reconstruction::behind + Reconstruction::ahead, jumps);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        const real part = Reconstruction::increment(jumps[k], constants);
        increment[k] = wind == RIGHTWARD ? part : increment[k] + part;
    }
}

/* Gives what face_flux() does. Every thread of the warp must call it. */
template <class Reconstruction>
KERNEL_FN void flux_at(const face_constants *given, face_stencil stencil, real alpha, real flux[COMPONENTS])
{
    if (SAME_FLUX_EVERYWHERE && warp_is_uniform(stencil, Reconstruction::ghosts))
        return skip_reconstruction(stencil, flux);
    const face_constants constants = Reconstruction::general ? *given : with_usual_splitting(*given);
    face_setup face = {};
    open_face(&constants, stencil, alpha, &face);
    real increment[COMPONENTS] = {};
    if (Reconstruction::general)
        rolled_for (int wind = RIGHTWARD; wind <= LEFTWARD; wind++)
            add_wind<Reconstruction>(&constants, stencil, &face, wind, increment);
    else
        unrolled_for (int wind = RIGHTWARD; wind <= LEFTWARD; wind++)
            add_wind<Reconstruction>(&constants, stencil, &face, wind, increment);
    face_flux(&constants, stencil, &face, increment, flux);
}
