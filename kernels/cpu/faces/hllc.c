/* The HLLC scheme on a CPU, a batch of faces at a time. Each step is a short loop of its own, so that its
 * values stay in registers and the long waits for roots and divisions overlap. */
#include "kernels/cpu/faces/batch.h"
#include "kernels/math/faces/hllc_flux.h"

/* This loop knows nothing of the stencil, and is compiled only once. */
CALLED_FN void interpolate_fields(lane (*restrict jumps)[STENCIL_STEPS], int count, real epsilon,
                                  interpolated_field *restrict fields)
{
    for (int n = 0; n < count; n++)
        interpolate_field(jumps[n], epsilon, &fields[n]);
}

KERNEL_FN void find_batch(const face_line *restrict line, int neighbour_stride, int first, int count)
{
    const face_constants *constants = &line->constants;
    const face_stencil start = stencil_of(line, first, neighbour_stride);
    face_setup faces[BATCH];
    lane jumps[BATCH * COMPONENTS][STENCIL_STEPS];
    interpolated_field fields[BATCH * COMPONENTS];
    face_progress done[BATCH];
    for (int n = 0; n < count; n++)
        faces[n] = open_face(constants, further_on(start, n));
    for (int n = 0; n < count && constants->low_mach; n++)
        project_stencil(true, further_on(start, n), &faces[n], jumps + n * COMPONENTS);
    for (int n = 0; n < count && !constants->low_mach; n++)
        project_stencil(false, further_on(start, n), &faces[n], jumps + n * COMPONENTS);
    interpolate_fields(jumps, count * COMPONENTS, constants->epsilon, fields);
    for (int n = 0; n < count; n++) {
        prefetch_ahead(&line->prefetch, first + n);
        begin_riemann(constants, further_on(start, n), &faces[n], fields + n * COMPONENTS, &done[n]);
    }
    for (int n = 0; n < count; n++)
        prepare_flux(constants, further_on(start, n), corrected_share(&faces[n], fields + n * COMPONENTS),
                     &done[n]);
    for (int n = 0; n < count; n++) {
        lane flux[COMPONENTS];
        finish_face(constants, further_on(start, n), &faces[n], &done[n], line->speeds, flux);
        store_cell(line->flux + (first + n) * LANES, LINE, 0, flux);
    }
}

void find_face_fluxes(const face_line *restrict line, int first, int count)
{
    if (LANE_BYTES < 32)
        find_batch(line, line->stencil.neighbour_stride, first, count);
    else if (DIMENSIONS == 1 || line->stencil.neighbour_stride == 1)
        find_batch(line, 1, first, count);
    else
        find_batch(line, LANES, first, count);
}

DEFINE_FINISH_ENTRIES
