/* The flux splitting on a CPU, a batch of faces at a time. Lanes that reach past the end of a row compute
 * nonsense, which is never used. */
#include "kernels/cpu/faces/batch.h"
#include "kernels/cpu/reconstruct.h"
#include "kernels/math/faces/splitting_flux.h"
#include "kernels/math/reconstruction/fifth_order.h"

/* This is a loop of its own, so that the long waits for the faces' roots and divisions overlap. */
KERNEL_FN void open_faces(const face_constants *constants, face_stencil stencil, real alpha, int count,
                          face_setup faces[BATCH])
{
    for (int n = 0; n < count; n++, stencil.left += LANES)
        open_face(constants, stencil, alpha, &faces[n]);
}

/* This serves any scheme, in three short loops that keep their values in registers. */
KERNEL_FN void find_in_passes(const face_constants *constants, const face_line *line, int first, int count)
{
    const reconstruction_loop *reconstruction = &reconstruction_loops[constants->reconstruction];
    const int behind = reconstruction->behind, window = reconstruction->window;
    const face_stencil start = stencil_of(line, first, line->stencil.neighbour_stride);
    face_setup faces[BATCH];
    field_differences jumps[BATCH][COMPONENTS];
    lane increments[BATCH][COMPONENTS];
    open_faces(constants, start, line->speeds.alpha, count, faces);
    face_stencil stencil = start;
    for (int n = 0; n < count; n++, stencil.left += LANES)
        for (int m = 0; m < window; m++)
            unrolled_for (int wind = RIGHTWARD; wind <= LEFTWARD; wind++) {
                lane jump[COMPONENTS];
                upwind_difference(constants, stencil, &faces[n], wind, m - behind, jump);
                unrolled_for (int k = 0; k < COMPONENTS; k++)
                    jumps[n][k].wind[wind][m] = jump[k];
            }
    reconstruction->run(jumps[0], count * COMPONENTS, weights_of(constants), increments[0]);
    stencil = start;
    for (int n = 0; n < count; n++, stencil.left += LANES) {
        lane flux[COMPONENTS];
        prefetch_ahead(&line->prefetch, first + n);
        face_flux(constants, stencil, &faces[n], increments[n], flux);
        store_cell(line->flux + (first + n) * LANES, LINE, 0, flux);
    }
}

/* With 32 registers, the default scheme takes each face from its stencil to its flux without a store. */
KERNEL_FN void find_fused(const face_line *line, int neighbour_stride, int first, int count)
{
    enum { BEHIND = 2, WINDOW = 4 };
    const face_constants constants = with_default_splitting(line->constants);
    face_stencil stencil = stencil_of(line, first, neighbour_stride);
    face_setup faces[BATCH];
    open_faces(&constants, stencil, line->speeds.alpha, count, faces);
    for (int n = 0; n < count; n++, stencil.left += LANES) {
        lane increment[COMPONENTS], jumps[COMPONENTS][MAX_WINDOW], flux[COMPONENTS];
        prefetch_ahead(&line->prefetch, first + n);
        unrolled_for (int wind = RIGHTWARD; wind <= LEFTWARD; wind++) {
            upwind_differences(&constants, stencil, &faces[n], wind, BEHIND, WINDOW, jumps);
            unrolled_for (int k = 0; k < COMPONENTS; k++) {
                const lane part = weno5_z(jumps[k], weights_of(&constants));
                increment[k] = wind == RIGHTWARD ? part : increment[k] + part;
            }
        }
        face_flux(&constants, stencil, &faces[n], increment, flux);
        store_cell(line->flux + (first + n) * LANES, LINE, 0, flux);
    }
}

void find_face_fluxes(const face_line *line, int first, int count)
{
    const face_constants constants = line->constants, usual = with_default_splitting(constants);
    if (!is_default_splitting(constants.flux, constants.characteristic))
        find_in_passes(&constants, line, first, count);
    else if (LANE_BYTES < 64 || constants.reconstruction != RECONSTRUCTION_weno5_z)
        find_in_passes(&usual, line, first, count);
    else if (DIMENSIONS == 1 || line->stencil.neighbour_stride == 1)
        find_fused(line, 1, first, count);
    else
        find_fused(line, LANES, first, count);
}

DEFINE_FINISH_ENTRIES
