/* The face scheme of this compilation, which turns a stencil of cells into the flux through a face. A sweep
 * along an axis stores an entry for each cell, and then asks for each face's flux from the entries around it.
 *
 * Needs: FACE_SCHEME, the name of a header in this folder, and what equation.h needs.
 * Defines, through that header:
 * - ENTRY_NUMBERS, the length of a cell's entry.
 * - fill_entry(), which writes the entry and gives the cell's own flux.
 * - WITH_TAYLOR_STEPS, a macro that says whether the Taylor steppers are built for this compilation.
 * - LIMITS_ITSELF, true if the faces' part has a positivity limiter of its own.
 * - limit_stencil_flux(), which otherwise applies that of positivity.h to a face's flux, except in mixed
 * precision.
 *
 * Mixed precision uses the fact that a face's flux is the mean of its two cells' fluxes, plus a term that
 * depends only on differences between cells. The cells work in double precision and round what they store,
 * the faces find the term in single precision, and add_mean_flux() returns to double. Rounding errors are
 * then relative to the differences and not to the state. Both cells of a face see the same flux, so totals
 * are still conserved. For this the header also defines:
 * - ENTRY_OWN, where the last numbers of an entry begin, which are at least COMPONENTS. fill_entry() writes
 * only these.
 * - STATE_CHANGE and FLUX_CHANGE, the groups of an entry that take the differences to the next cell.
 *
 * The faces' part has a driver for each back end, named like the scheme, in kernels/cpu/faces/ and
 * kernels/cuda/faces/. */
#pragma once

#include "kernels/math/faces/face_constants.h"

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

/* A cell in its register, for a scheme that looks along the other axes too. */
typedef struct {
    const real *cell;
    ptrdiff_t component_stride, step[MAX_AXES];
} cell_neighbours;

/* These write to an entry, in the faces' precision. */

KERNEL_FN void store_number(face_real *to, lane value)
{
#if MIXED_PRECISION && !SINGLE_PRECISION
    store_single(to, value);
#else
    store(to, value);
#endif
}

KERNEL_FN void store_group(cell_entry entry, int group, const lane values[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        store_number(entry_number(entry, group, k), values[k]);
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
