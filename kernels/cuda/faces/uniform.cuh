/* Finds the warps whose faces all lie in uniform flow. In every scheme, an entry's first two groups decide
 * that. */
#pragma once

#include "kernels/math/faces/stencil.h"

/* Compares one of the first two groups in two cells of a stencil. Integers spare the slow double-precision
 * unit. */
KERNEL_FN bool same_group(face_stencil stencil, int group, int cell, int other)
{
    real_bits differing = 0;
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        const real_bits bits = bits_of(*entry_number(entry_of(stencil, cell), group, k));
        differing |= MIXED_PRECISION ? bits & INT32_MAX /* it is already a change, to the next cell */
                                     : bits ^ bits_of(*entry_number(entry_of(stencil, other), group, k));
    }
    return !differing;
}

KERNEL_FN bool whole_stencil_is_uniform(face_stencil stencil, int ghosts)
{
    bool same = true;
    rolled_for (int cell = 1 - ghosts; cell < ghosts; cell++)
        unrolled_for (int group = 0; group < 2; group++)
            same &= same_group(stencil, group, cell, cell + 1);
    return same;
}

/* A warp skips the reconstruction only if all its faces can. Otherwise its threads would diverge, and it
 * would run the reconstruction several times. One vote nearly always shows that it cannot be skipped. */
KERNEL_FN bool warp_is_uniform(face_stencil stencil, int ghosts)
{
    return __all_sync(WHOLE_WARP, same_group(stencil, 0, 0, 1)) &&
           __all_sync(WHOLE_WARP, whole_stencil_is_uniform(stencil, ghosts));
}
