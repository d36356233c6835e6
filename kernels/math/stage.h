/* One Runge-Kutta stage as the cells see it; face.h has the faces' part. For each axis, a back end calls
 * split_cell() for every cell and face.h for every face. update_cell() ends the stage.
 *
 * Mixed precision uses the fact that a face's flux is the mean of its two cells' fluxes, plus a term that
 * depends only on differences between cells:
 *   1. split_cell() and round_differences() work in double precision, and round what they give the faces;
 *   2. face.h finds the term in single precision;
 *   3. add_mean_flux(), the limiter and the update work in double precision again.
 * Rounding errors are then relative to the differences and not to the state. Both cells of a face see the
 * same flux, so totals are conserved as well as in double precision. */
#pragma once

#include "kernels/math/split_arrays.h"

/* The plan and the stage, in the precision of the kernels. */
typedef struct {
    law_constants law;
    face_constants face;
    real ratio[DIMENSIONS], least_speed[DIMENSIONS], blend[2], limited_share, time, output_time;
    bool positivity;
} stage_constants;

SHARED_FN stage_constants constants_for(const explicit_plan *plan, const explicit_stage *stage)
{
    stage_constants constants;
    constants.law = law_for(plan, stage->dt);
    constants.face = face_constants_for(plan);
    constants.blend[0] = (real)stage->blend[0];
    constants.blend[1] = (real)stage->blend[1];
    constants.limited_share = (real)stage->limited_share;
    constants.time = (real)stage->time;
    constants.output_time = (real)stage->output_time;
    constants.positivity = stage->limited_share > 0;
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        constants.ratio[axis] = (real)(stage->dt * plan->units.speed / plan->grid.width[axis]);
        constants.least_speed[axis] = (real)fmax(stage->least_speed[axis], 1e-20);
    }
    return constants;
}

/* The splitting speeds, which follow from the fastest waves of the stage's input. */
typedef struct {
    real alpha[DIMENSIONS];
} stage_speeds;

KERNEL_FN stage_speeds speeds_for(const stage_constants *constants, const real fastest[DIMENSIONS])
{
    stage_speeds speeds;
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
        const real least = constants->least_speed[axis];
        speeds.alpha[axis] = fastest[axis] < least ? least : fastest[axis];
    }
    return speeds;
}

/* What positivity.h calls `reach`. */
KERNEL_FN real limiter_reach(const stage_constants *constants, const stage_speeds *speeds)
{
    lane courant[DIMENSIONS];
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        courant[axis] = splat(constants->ratio[axis] * speeds->alpha[axis]);
    return 2 * constants->limited_share * lane_element(symmetric_sum(courant, DIMENSIONS), 0);
}

KERNEL_FN void split_flux(const lane flux[COMPONENTS], const lane q[COMPONENTS], real alpha,
                          lane halves[2][COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        unrolled_for (int wind = RIGHTWARD; wind <= LEFTWARD; wind++)
            halves[wind][k] = LAX_FRIEDRICHS_HALF(flux[k], q[k], alpha, wind);
}

#if MIXED_PRECISION

KERNEL_FN void store_rounded(split_entry entry, int what, const lane values[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        store_single(split_number_at(entry, what, k), values[k]);
}

/* Writes a cell's weights, and gives its flux, which the back end keeps. */
KERNEL_FN void split_cell(const law_constants *law, const lane q[COMPONENTS], int axis, cell_place place,
                          split_entry entry, lane flux[COMPONENTS])
{
    lane weights[COMPONENTS];
    law_flux(law, q, axis, place, flux);
    law_weights(law, q, axis, place, weights);
    store_rounded(entry, FRAME_WEIGHTS, weights);
}

/* Writes the FLUX_CHANGE or the STATE_CHANGE from a cell to the next. */
KERNEL_FN void round_differences(const lane own[COMPONENTS], const lane next[COMPONENTS], split_entry entry,
                                 int what)
{
    lane change[COMPONENTS];
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        change[k] = next[k] - own[k];
    store_rounded(entry, what, change);
}

/* A face's flux, from its two cells' fluxes and from what face_flux() gave. */
KERNEL_FN lane add_mean_flux(lane left, lane right, const float *term)
{
    return mul_add(splat(0.5), left + right, load_single(term));
}

/* The positivity limiter, for a face between cells with these states and fluxes. */
KERNEL_FN void limit_face(lane q[2][COMPONENTS], lane cell_flux[2][COMPONENTS], real alpha, real reach,
                          lane flux[COMPONENTS])
{
    lane halves[2][2][COMPONENTS];
    unrolled_for (int side = 0; side < 2; side++)
        split_flux(cell_flux[side], q[side], alpha, halves[side]);
    keep_positive(halves, reach, flux);
}

#else

/* Writes a cell's entry in the split arrays. */
KERNEL_FN void split_cell(const law_constants *law, const lane q[COMPONENTS], int axis, cell_place place,
                          real alpha, split_entry entry)
{
    lane flux[COMPONENTS], arrays[3][COMPONENTS];
    law_flux(law, q, axis, place, flux);
    split_flux(flux, q, alpha, arrays);
    law_weights(law, q, axis, place, arrays[FRAME_WEIGHTS]);
    unrolled_for (int what = 0; what < 3; what++)
        store_cell(split_number_at(entry, what, 0), entry.array_stride, 0, arrays[what]);
}

/* The positivity limiter. */
KERNEL_FN void limit_face(face_stencil stencil, real reach, lane flux[COMPONENTS])
{
    lane halves[2][2][COMPONENTS];
    unrolled_for (int side = 0; side < 2; side++)
        unrolled_for (int wind = RIGHTWARD; wind <= LEFTWARD; wind++)
            load_cell(split_number_at(entry_of(stencil, side), wind, 0), stencil.array_stride, 0,
                      halves[side][wind]);
    keep_positive(halves, reach, flux);
}

#endif

/* The registers of a stage. */
typedef struct {
    const real *input, *blended[2];
    real *output;
    real *fluxes[DIMENSIONS]; /* NULL, unless these are all that the stage writes */
    ptrdiff_t component_stride;
} stage_registers;

SHARED_FN stage_registers registers_for(const explicit_plan *plan, const explicit_stage *stage,
                                        void *const registers[])
{
    stage_registers chosen = {
        (const real *)registers[stage->input],
        {(const real *)registers[stage->blend_with[0]], (const real *)registers[stage->blend_with[1]]},
        (real *)registers[stage->output],
        {NULL},
        plan->layout.component_stride};
    for (int axis = 0; stage->fluxes_only && axis < DIMENSIONS; axis++)
        chosen.fluxes[axis] = (real *)registers[plan->taylor.sums + axis];
    return chosen;
}

KERNEL_FN void add_source(const law_constants *law, const lane old[COMPONENTS], cell_place place,
                          lane euler[COMPONENTS])
{
    lane gain[COMPONENTS];
    law_gain(law, old, place, gain);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        euler[k] += gain[k];
}

/* Moves `next` by a share of the way from the forward Euler step to another register's state. */
KERNEL_FN void blend_in(real share, const real *other, ptrdiff_t component_stride,
                        const lane euler[COMPONENTS], lane next[COMPONENTS])
{
    lane q[COMPONENTS];
    load_cell(other, component_stride, 0, q);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        next[k] = mul_add(splat(share), q[k] - euler[k], next[k]);
}

/* A cell's new state, from its state `old` in the input. outflow[k][axis] is dt / width
 * times the difference of its two faces' fluxes. */
KERNEL_FN void update_cell(const stage_constants *constants, const stage_registers *registers, ptrdiff_t cell,
                           cell_place place, const lane old[COMPONENTS], lane outflow[COMPONENTS][DIMENSIONS],
                           lane next[COMPONENTS])
{
    lane euler[COMPONENTS];
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        euler[k] = old[k] - symmetric_sum(outflow[k], DIMENSIONS);
    if (constants->law.has_source)
        add_source(&constants->law, old, place, euler);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        next[k] = euler[k];
    unrolled_for (int n = 0; n < 2; n++)
        if (constants->blend[n] != 0)
            blend_in(constants->blend[n], registers->blended[n] + cell, registers->component_stride, euler,
                     next);
    law_tidy(next);
}

/* The fastest waves in a cell's new state. */
KERNEL_FN void new_speeds(const stage_constants *constants, cell_place place, const lane next[COMPONENTS],
                          lane speeds[DIMENSIONS])
{
    place.time = constants->output_time;
    law_speeds(&constants->law, next, place, speeds);
}
