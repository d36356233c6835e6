/* The conservation law of this compilation. Schemes know it only through the names that both laws define:
 *
 *   COMPONENTS, stored_component()  the unknowns, and their order along an axis
 *   law_constants, law_for()        its constants for a step; has_source tells whether there is one
 *   law_flux(), law_gain()          the flux along an axis, and dt times the source
 *   law_speeds()                    the fastest wave along each axis; infinite for a state that cannot be
 *   law_weights()                   what a face needs of a cell to find its characteristic fields
 *   law_watch()                     the quantities whose extremes the history shows
 *   law_tidy()                      the last touch to a new state
 *   law_strays()                    whether a Taylor polynomial has left the flux's safe range
 *   keep_positive()                 the positivity limiter
 *   SAME_FLUX_EVERYWHERE            whether uniform regions can be skipped
 *
 * The characteristic fields themselves are in gas_waves.h and scalar_waves.h. */
#pragma once

#include "kernels/explicit.h"
#include "kernels/math/lane.h"

/* A lane's first cell, and the time. */
typedef struct {
    int index[MAX_AXES];
    real time;
} cell_place;

KERNEL_FN cell_place place_at(const int index[MAX_AXES], real time)
{
    const cell_place place = {{index[0], index[1], index[2]}, time};
    return place;
}

#ifdef SCALAR_LAW
#include "kernels/math/scalar_law.h"
#else
#include "kernels/math/gas_law.h"
#endif

/* Reads a cell of a register, with its components ordered for an axis. */
KERNEL_FN void load_cell(const real *cell, ptrdiff_t component_stride, int axis, lane q[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        q[k] = load(cell + stored_component(axis, k) * component_stride);
}

KERNEL_FN void store_cell(real *cell, ptrdiff_t component_stride, int axis, const lane q[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        store(cell + stored_component(axis, k) * component_stride, q[k]);
}

KERNEL_FN cell_place moved(cell_place place, int axis, int cells)
{
    unrolled_for (int a = 0; a < MAX_AXES; a++)
        place.index[a] += a == axis ? cells : 0;
    return place;
}
