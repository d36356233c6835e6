/* Lax-Friedrichs flux splitting for finite differences, after Shu and Osher, "Efficient implementation of
 * essentially non-oscillatory shock-capturing schemes, II", and Jiang and Shu, "Efficient implementation of
 * weighted ENO schemes". The flux is split as f = f+ + f-, with f+- = (f +- alpha q) / 2, and each part is
 * reconstructed from its upwind side. This is the cells' part; splitting_flux.h has the faces' part.
 *
 * Include it through face_scheme.h, which lists what it needs and defines. */
#pragma once

#include "kernels/math/faces/positivity.h"

enum { LIMITS_ITSELF = false };
#define WITH_TAYLOR_STEPS (DIMENSIONS < 3 && !MIXED_PRECISION)

/* The default is the global splitting in characteristic variables, for which all branches fold away. */
SHARED_FN bool is_default_splitting(flux_kind flux, bool characteristic)
{
    return flux == FLUX_LAX_FRIEDRICHS && characteristic;
}

SHARED_FN face_constants with_default_splitting(face_constants constants)
{
    constants.flux = FLUX_LAX_FRIEDRICHS;
    constants.characteristic = true;
    return constants;
}

/* An entry has three groups: f+, f- and the averaging variables. In mixed precision the first two start as
 * the changes of the flux and of the state to the next cell, and splitting_flux.h turns them into the changes
 * of f+ and f-, each in its own direction of travel. */
enum { AVERAGING = 2, FLUX_CHANGE = RIGHTWARD, STATE_CHANGE = LEFTWARD };
enum { ENTRY_OWN = AVERAGING * COMPONENTS, ENTRY_NUMBERS = ENTRY_OWN + COMPONENTS };

KERNEL_FN void fill_entry(const equation_constants *equation, const lane q[COMPONENTS], int axis,
                          cell_place place, real alpha, UNUSED cell_neighbours around, cell_entry entry,
                          lane flux[COMPONENTS])
{
    lane groups[3][COMPONENTS];
    physical_flux(equation, q, axis, place, flux);
    split_flux(flux, q, alpha, groups);
    averaging_variables(equation, q, axis, place, groups[AVERAGING]);
    unrolled_for (int group = MIXED_PRECISION ? AVERAGING : 0; group <= AVERAGING; group++)
        store_group(entry, group, groups[group]);
}

#if !MIXED_PRECISION
KERNEL_FN void limit_stencil_flux(face_stencil stencil, real reach, lane flux[COMPONENTS])
{
    lane split[2][2][COMPONENTS];
    unrolled_for (int side = 0; side < 2; side++)
        unrolled_for (int wind = RIGHTWARD; wind <= LEFTWARD; wind++)
            load_cell(entry_number(entry_of(stencil, side), wind, 0), stencil.array_stride, 0,
                      split[side][wind]);
    keep_positive(split, reach, flux);
}
#endif
