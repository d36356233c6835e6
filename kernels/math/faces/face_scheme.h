/* The face scheme of this compilation, which turns a stencil of cells into the flux through a face. A sweep
 * along an axis stores an entry for each cell, and then asks for each face's flux from the entries around it.
 *
 * Needs: FACE_SCHEME, the name of a header in this folder, and what equation.h needs.
 * Defines, through that header:
 * - face_constants and face_constants_for(), the scheme's choices and constants.
 * - ENTRY_NUMBERS, the length of a cell's entry.
 * - fill_entry(), which writes the entry and gives the cell's own flux.
 * - limit_stencil_flux(), which applies the positivity limiter to a face's flux, except in mixed precision.
 *
 * Mixed precision uses the fact that a face's flux is the mean of its two cells' fluxes, plus a term that
 * depends only on differences between cells. The cells work in double precision and round what they store,
 * the faces find the term in single precision, and add_mean_flux() returns to double. Rounding errors are
 * then relative to the differences and not to the state. Both cells of a face see the same flux, so totals
 * are still conserved. For this the header also defines:
 * - ENTRY_OWN, where the last COMPONENTS numbers of an entry begin. fill_entry() writes only these, and only
 *   the cell's own two faces read them.
 * - STATE_CHANGE and FLUX_CHANGE, the groups of an entry that take the differences to the next cell.
 *
 * The faces' part has a driver for each back end, named like the scheme, in kernels/cpu/faces/ and
 * kernels/cuda/faces/. */
#pragma once

#include "kernels/math/equation.h"

/* A cell's entry has groups of COMPONENTS numbers. Consecutive numbers lie `array_stride` apart. */
typedef struct {
    face_real *first;
    int array_stride;
} cell_entry;

KERNEL_FN face_real *entry_number(cell_entry entry, int group, int k)
{
    return entry.first + (group * COMPONENTS + k) * entry.array_stride;
}

/* The entries around a face. Cell 0 is on its left and cell 1 on its right. */
typedef struct {
    face_real *left;
    int neighbour_stride, array_stride;
} face_stencil;

KERNEL_FN cell_entry entry_of(face_stencil stencil, int cell)
{
    return (cell_entry){stencil.left + cell * stencil.neighbour_stride, stencil.array_stride};
}

/* Writes a group of an entry, in the faces' precision. */
KERNEL_FN void store_group(cell_entry entry, int group, const lane values[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
#if MIXED_PRECISION && !SINGLE_PRECISION
        store_single(entry_number(entry, group, k), values[k]);
#else
        store(entry_number(entry, group, k), values[k]);
#endif
}

#if MIXED_PRECISION && !SINGLE_PRECISION

KERNEL_FN void round_differences(const lane own[COMPONENTS], const lane next[COMPONENTS], cell_entry entry,
                                 int group)
{
    lane change[COMPONENTS];
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        change[k] = next[k] - own[k];
    store_group(entry, group, change);
}

/* A face's flux, from its two cells' fluxes and the term that the faces' part gave. */
KERNEL_FN lane add_mean_flux(lane left, lane right, const float *term)
{
    return mul_add(splat(0.5), left + right, load_single(term));
}

#endif

#include FACE_SCHEME_HEADER
