/* One Runge-Kutta stage as the cells see it. A back end sweeps each axis with the face scheme, and then calls
 * update_cell(). The steppers are those of Shu and Osher, "Efficient implementation of essentially
 * non-oscillatory shock-capturing schemes", and of Ketcheson, "Highly efficient strong stability-preserving
 * Runge-Kutta methods with low-storage implementations". */
#pragma once

#include "kernels/math/explicit/added_terms.h"
#include "kernels/math/faces/face_constants.h"
#include "kernels/math/faces/positivity.h"

/* The plan, the patch and the stage, in the precision of the kernels. `ratio` is dt over the cell's width. */
typedef struct {
    equation_constants equation;
    term_constants terms;
    face_constants face;
    real ratio[DIMENSIONS], min_speed[DIMENSIONS], blend[2], limited_fraction, time, output_time;
    bool positivity;
} stage_constants;

SHARED_FN stage_constants constants_for(const explicit_plan *plan, const grid_patch *patch,
                                        const explicit_stage *stage)
{
    const patch_step *step = &patch->step;
    const double dt = stage->fraction * step->dt;
    stage_constants constants;
    constants.equation = equation_constants_for(plan, patch);
    constants.terms = terms_for(plan, patch, dt);
    constants.face = face_constants_for(plan, patch);
    constants.blend[0] = (real)stage->blend[0];
    constants.blend[1] = (real)stage->blend[1];
    constants.time = (real)time_within(step, stage->time);
    constants.output_time = (real)time_within(step, stage->output_time);
    /* A Taylor step limits only its final flux. */
    constants.positivity = step->limited_dt > 0 && !stage->fluxes_only;
    /* Near an axis the faces drain a cell faster, so there a halved step keeps the protection of a whole one.
     */
    const double most = plan->terms.curvature ? 16 : 1;
    constants.limited_fraction = constants.positivity ? (real)fmin(most, step->limited_dt / dt) : 0;
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const double known = stage->input == 0 ? step->speeds[axis] : 0;
        constants.ratio[axis] = (real)(dt * patch->units.speed / patch->whole.width[axis]);
        constants.min_speed[axis] = (real)fmax(fmax(step->min_speeds[axis], known), 1e-20);
    }
    return constants;
}

/* The Lax-Friedrichs speed along each axis. */
typedef struct {
    real alpha[DIMENSIONS];
} stage_speeds;

/* `fastest` is from the stage before. The first stage has its speeds in the constants, and may pass NaN. */
KERNEL_FN stage_speeds speeds_for(const stage_constants *constants, const real fastest[DIMENSIONS])
{
    stage_speeds speeds;
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
        const real least = constants->min_speed[axis];
        speeds.alpha[axis] = fastest[axis] > least ? fastest[axis] : least;
    }
    return speeds;
}

KERNEL_FN real courant_number(const stage_constants *constants, const stage_speeds *speeds)
{
    lane courant[DIMENSIONS];
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        courant[axis] = splat(constants->ratio[axis] * speeds->alpha[axis]);
    return lane_element(symmetric_sum(courant, DIMENSIONS), 0);
}

/* Twice the CFL number of the part of the step that the positivity limiter protects. */
KERNEL_FN real limiter_reach(const stage_constants *constants, const stage_speeds *speeds)
{
    return 2 * constants->limited_fraction * courant_number(constants, speeds);
}

KERNEL_FN axis_speeds speeds_along(const stage_constants *constants, const stage_speeds *speeds, int axis,
                                   bool limits_itself)
{
    axis_speeds along = {(face_real)speeds->alpha[axis], 0, 0};
    if (limits_itself) {
        lane alphas[DIMENSIONS];
        unrolled_for (int a = 0; a < DIMENSIONS; a++)
            alphas[a] = splat(speeds->alpha[a]);
        const face_real twice = 2 * (face_real)courant_number(constants, speeds);
        along.stretch = (twice > 1 ? twice : 1) / along.alpha;
        along.fastest = (face_real)lane_element(symmetric_sum(alphas, DIMENSIONS), 0);
    }
    return along;
}

/* A patch's part of the registers that a stage reads and writes. */
typedef struct {
    const real *input, *blended[2];
    real *output;
    real *fluxes[DIMENSIONS]; /* NULL, unless these are all that the stage writes */
    ptrdiff_t component_stride;
} stage_registers;

SHARED_FN stage_registers registers_for(const explicit_plan *plan, const grid_patch *patch,
                                        const explicit_stage *stage)
{
    stage_registers chosen = {(const real *)register_in(plan, patch, stage->input),
                              {(const real *)register_in(plan, patch, stage->blend_with[0]),
                               (const real *)register_in(plan, patch, stage->blend_with[1])},
                              (real *)register_in(plan, patch, stage->output),
                              {NULL},
                              plan->layout.component_stride};
    for (int axis = 0; axis < DIMENSIONS; axis++)
        chosen.fluxes[axis] =
            plan->flux_registers ? (real *)register_in(plan, patch, plan->flux_registers + axis) : NULL;
    return chosen;
}

/* Moves so many components from the forward Euler step toward the states of the other registers. */
KERNEL_FN void blend_in(const stage_constants *constants, const stage_registers *registers, ptrdiff_t first,
                        int count, const lane forward[], lane next[])
{
    unrolled_for (int k = 0; k < count; k++)
        next[k] = forward[k];
    unrolled_for (int n = 0; n < 2; n++)
        if (constants->blend[n] != 0)
            unrolled_for (int k = 0; k < count; k++) {
                const lane other = load(registers->blended[n] + first + k * registers->component_stride);
                next[k] = mul_add(splat(constants->blend[n]), other - forward[k], next[k]);
            }
}

/* Gives a cell's new state from its `old` one. outflow[k][axis] is dt / width times the difference of the
 * fluxes through its two faces. */
KERNEL_FN void update_cell(const stage_constants *constants, const stage_registers *registers, ptrdiff_t cell,
                           cell_place place, const lane old[COMPONENTS], lane outflow[COMPONENTS][DIMENSIONS],
                           lane next[COMPONENTS])
{
    lane forward[COMPONENTS];
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        forward[k] = old[k] - symmetric_sum(outflow[k], DIMENSIONS);
    add_terms(&constants->terms, &constants->equation, old, place, forward);
    blend_in(constants, registers, cell, COMPONENTS, forward, next);
    flush_negligible(next);
}

/* The fastest waves in a cell's new state. */
KERNEL_FN void new_speeds(const stage_constants *constants, cell_place place, const lane next[COMPONENTS],
                          lane speeds[DIMENSIONS])
{
    place.time = constants->output_time;
    max_wave_speeds(&constants->equation, next, place, speeds);
}
