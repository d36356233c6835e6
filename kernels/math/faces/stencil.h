/* What the faces' parts of all the schemes share.
 *
 * Needs: what face_scheme.h needs, with `real` being `face_real`. */
#pragma once

#include "kernels/math/faces/face_scheme.h"

KERNEL_FN void load_group(face_stencil stencil, int group, int cell, lane values[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        values[k] = load(entry_number(entry_of(stencil, cell), group, k));
}

/* How a group changes from one cell of the stencil to another. */
KERNEL_FN void group_change(face_stencil stencil, int group, int from, int to, lane change[COMPONENTS])
{
    lane start[COMPONENTS];
    load_group(stencil, group, from, start);
    load_group(stencil, group, to, change);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        change[k] -= start[k];
}
