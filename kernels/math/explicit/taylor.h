/* The approximate Taylor steppers of Carrillo, Pares and Zorio, "Lax-Wendroff approximate Taylor methods with
 * fast and optimized WENO reconstructions", as the passes over cells that kernels/explicit.h lists.
 *
 * Term k of a cell's Taylor polynomial is dt^k / k! times its k-th time derivative, so the polynomial at r is
 * the state r steps later. Differences of the flux over r give the flux's time derivatives, and differences
 * of those in space give the next term. The added terms are treated like one more flux, so the right-hand
 * side has a part for each axis and a part SOURCE.
 *
 * Needs: what stage.h needs. Defines: pass_over_cell(). */
#pragma once

#include "kernels/math/explicit/stage.h"
#include "kernels/math/terms/walls.h"

enum { SOURCE = DIMENSIONS, PARTS };

typedef struct {
    stage_constants stage;
    wall_constants walls;
    taylor_pass_kind kind;
    int order, highest_order, first_time, last_time, half_width;
    bool guarded;
    real dt;
    real in_time[MAX_TAYLOR_ORDER][MAX_TAYLOR_ORDER], at_face[MAX_HALF_WIDTH], in_space[MAX_BLOCK][MAX_BLOCK];
    const real *state;
    real *output, *sums[PARTS], *rates[PARTS], *terms[MAX_TAYLOR_ORDER];
    ptrdiff_t component_stride, stride[MAX_AXES];
} taylor_constants;

/* It leaves unset the registers that the stepper does not have. */
SHARED_FN void fill_taylor_constants(taylor_constants *c, const explicit_plan *plan, const grid_patch *patch,
                                     const explicit_stage *stage, const taylor_pass *pass)
{
    const taylor_plan *taylor = &plan->taylor;
    c->stage = constants_for(plan, patch, stage);
    c->walls = walls_for(plan, patch);
    c->kind = pass->kind;
    c->order = pass->order;
    c->highest_order = taylor->order;
    c->first_time = taylor->first_time;
    c->last_time = taylor->first_time + taylor->order - 1;
    c->half_width = pass->half_width;
    c->guarded = taylor->guarded;
    c->dt = (real)patch->step.dt;
    for (int i = 0; i < taylor->order; i++)
        for (int j = 0; j < taylor->order; j++) {
            c->in_time[i][j] = (real)taylor->in_time[i][j];
            if (taylor->compact)
                c->in_space[i][j] = (real)taylor->in_space[i][j];
        }
    for (int n = 0; n < pass->half_width; n++)
        c->at_face[n] = (real)taylor->at_face[pass->half_width - 1][n];
    c->state = (const real *)register_in(plan, patch, stage->input);
    c->output = (real *)register_in(plan, patch, stage->output);
    for (int part = 0; part < DIMENSIONS + plan->has_terms; part++) {
        c->sums[part] = (real *)register_in(plan, patch, taylor->sums + part);
        c->rates[part] = taylor->compact ? NULL : (real *)register_in(plan, patch, taylor->rates + part);
    }
    for (int n = 0; n < (taylor->compact ? 1 : taylor->order - 1); n++)
        c->terms[n] = (real *)register_in(plan, patch, taylor->terms + n);
    c->component_stride = plan->layout.component_stride;
    for (int axis = 0; axis < MAX_AXES; axis++)
        c->stride[axis] = plan->layout.stride[axis];
}

KERNEL_FN void load_state(const taylor_constants *c, const real *cell, lane q[COMPONENTS])
{
    load_cell(cell, c->component_stride, 0, q);
}

KERNEL_FN void store_state(const taylor_constants *c, real *cell, const lane q[COMPONENTS])
{
    store_cell(cell, c->component_stride, 0, q);
}

KERNEL_FN void add_to(const taylor_constants *c, real *cell, const lane more[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        store(cell + k * c->component_stride, load(cell + k * c->component_stride) + more[k]);
}

KERNEL_FN void clear_parts(lane parts[PARTS][COMPONENTS])
{
    unrolled_for (int part = 0; part < PARTS; part++)
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            parts[part][k] = splat(0);
}

/* The fluxes along all axes, in the stored order of components, and dt times the source. */
KERNEL_FN void all_parts(const taylor_constants *c, const lane q[COMPONENTS], cell_place place,
                         lane parts[PARTS][COMPONENTS])
{
    clear_parts(parts);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
        lane rotated[COMPONENTS], flux[COMPONENTS];
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            rotated[k] = q[stored_component(axis, k)];
        physical_flux(&c->stage.equation, rotated, axis, place, flux);
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            parts[axis][stored_component(axis, k)] = flux[k];
    }

    add_terms(&c->stage.terms, &c->stage.equation, q, place, parts[SOURCE]);
}

/* Gives what time derivative number `known` of each part adds to that part's mean over the step, from so many
 * Taylor terms. A guarded stepper drops it where the polynomial leaves the safe range. */
KERNEL_FN void part_rates(const taylor_constants *c, const lane q[COMPONENTS], lane terms[][COMPONENTS],
                          int known, cell_place place, lane rates[PARTS][COMPONENTS])
{
    lane now[PARTS][COMPONENTS], then[PARTS][COMPONENTS];
    mask unsafe = no_lane();
    all_parts(c, q, place, now);
    clear_parts(rates);
    rolled_for (int r = c->first_time; r <= c->last_time; r++) {
        if (r == 0)
            continue;
        const lane steps = splat((real)r), weight = splat(c->in_time[known][r - c->first_time]);
        lane later[COMPONENTS];
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            later[k] = terms[known - 1][k];
        rolled_for (int n = known - 2; n >= 0; n--)
            unrolled_for (int k = 0; k < COMPONENTS; k++)
                later[k] = mul_add(steps, later[k], terms[n][k]);
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            later[k] = mul_add(steps, later[k], q[k]);
        unsafe = mask_or(unsafe, leaves_safe_range(q, later));
        place.time = c->stage.time + (real)r * c->dt;
        all_parts(c, later, place, then);
        unrolled_for (int part = 0; part < PARTS; part++)
            unrolled_for (int k = 0; k < COMPONENTS; k++)
                rates[part][k] = mul_add(weight, then[part][k] - now[part][k], rates[part][k]);
    }
    if (c->guarded && any_of(unsafe))
        unrolled_for (int part = 0; part < PARTS; part++)
            unrolled_for (int k = 0; k < COMPONENTS; k++)
                rates[part][k] = lane_select(unsafe, splat(0), rates[part][k]);
}

/* The change that a source and the flux differences along the axes make. */
KERNEL_FN void net_change(const taylor_constants *c, lane parts[PARTS][COMPONENTS], lane change[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        lane outflow[DIMENSIONS];
        unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
            outflow[axis] = c->stage.ratio[axis] * parts[axis][k];
        change[k] = -symmetric_sum(outflow, DIMENSIONS);
        if (has_terms(&c->stage.terms))
            change[k] += parts[SOURCE][k];
    }
}

/* The numerical flux at a face, in the sense of conservative finite differences, from point values that lie
 * `step` apart. `right` is the nearest on its right. */
KERNEL_FN lane face_value(const taylor_constants *c, const real *right, ptrdiff_t step)
{
    lane sum = splat(0);
    rolled_for (int n = c->half_width - 1; n >= 0; n--)
        sum = mul_add(splat(c->at_face[n]), load(right + n * step) + load(right - (n + 1) * step), sum);
    return sum;
}

/* ---- The passes ---- */

KERNEL_FN void first_term(const taylor_constants *c, ptrdiff_t cell, cell_place place)
{
    lane parts[PARTS][COMPONENTS], low[COMPONENTS], q[COMPONENTS];
    clear_parts(parts);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
        load_state(c, c->sums[axis] + cell, low);
        load_state(c, c->sums[axis] + cell + c->stride[axis], parts[axis]);
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            parts[axis][k] -= low[k];
    }

    if (has_terms(&c->stage.terms)) {
        load_state(c, c->state + cell, q);
        add_terms(&c->stage.terms, &c->stage.equation, q, place, parts[SOURCE]);
        store_state(c, c->sums[SOURCE] + cell, parts[SOURCE]);
    }
    net_change(c, parts, q);
    store_state(c, c->terms[0] + cell, q);
}

KERNEL_FN void cell_rates(const taylor_constants *c, ptrdiff_t cell, cell_place place)
{
    lane q[COMPONENTS], terms[MAX_TAYLOR_ORDER - 1][COMPONENTS], rates[PARTS][COMPONENTS];
    load_state(c, c->state + cell, q);
    load_state(c, c->terms[0] + cell, terms[0]);
    rolled_for (int n = 1; n < c->order - 1; n++)
        load_state(c, c->terms[n] + cell, terms[n]);
    part_rates(c, q, terms, c->order - 1, place, rates);
    unrolled_for (int part = 0; part < PARTS; part++)
        if (part < SOURCE || has_terms(&c->stage.terms))
            store_state(c, c->rates[part] + cell, rates[part]);
}

KERNEL_FN void next_term(const taylor_constants *c, ptrdiff_t cell)
{
    lane parts[PARTS][COMPONENTS], low[COMPONENTS], term[COMPONENTS];
    clear_parts(parts);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
        const ptrdiff_t step = c->stride[axis];
        unrolled_for (int k = 0; k < COMPONENTS; k++) {
            const real *rate = c->rates[axis] + cell + k * c->component_stride;
            low[k] = face_value(c, rate, step);
            parts[axis][k] = face_value(c, rate + step, step) - low[k];
        }
        add_to(c, c->sums[axis] + cell, low);
    }
    if (has_terms(&c->stage.terms)) {
        load_state(c, c->rates[SOURCE] + cell, parts[SOURCE]);
        add_to(c, c->sums[SOURCE] + cell, parts[SOURCE]);
    }
    net_change(c, parts, term);
    if (c->order < c->highest_order)
        store_state(c, c->terms[c->order - 1] + cell, term);
}

/* Limits the flux, in the stored order, through the low face of a cell. */
KERNEL_FN void limit_low_face(const taylor_constants *c, const stage_speeds *speeds, int axis, ptrdiff_t cell,
                              cell_place place, lane flux[COMPONENTS])
{
    lane q[2][COMPONENTS], cell_flux[2][COMPONENTS], rotated[COMPONENTS];
    unrolled_for (int side = 0; side < 2; side++) {
        load_cell(c->state + cell + (side - 1) * c->stride[axis], c->component_stride, axis, q[side]);
        physical_flux(&c->stage.equation, q[side], axis, moved(place, axis, side - 1), cell_flux[side]);
    }
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        rotated[k] = flux[stored_component(axis, k)];
    limit_face_flux(q, cell_flux, speeds->alpha[axis], limiter_reach(&c->stage, speeds), rotated);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[stored_component(axis, k)] = rotated[k];
}

KERNEL_FN void finish_cell(const taylor_constants *c, const stage_speeds *speeds, ptrdiff_t cell,
                           cell_place place, lane fastest[DIMENSIONS])
{
    lane parts[PARTS][COMPONENTS], q[COMPONENTS], change[COMPONENTS];
    clear_parts(parts);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        rolled_for (int high = 0; high < 2; high++) {
            const ptrdiff_t face = cell + high * c->stride[axis];
            load_state(c, c->sums[axis] + face, q);
            if (c->stage.positivity)
                limit_low_face(c, speeds, axis, face, moved(place, axis, high), q);
            if (COMPONENTS > 1 && may_meet_wall(&c->walls, axis, moved(place, axis, high)))
                close_at_wall(wall_at_face(&c->walls, axis, moved(place, axis, high)),
                              stored_component(axis, 1), COMPONENTS, q);
            unrolled_for (int k = 0; k < COMPONENTS; k++)
                parts[axis][k] = high ? q[k] - parts[axis][k] : q[k];
        }
    if (has_terms(&c->stage.terms))
        load_state(c, c->sums[SOURCE] + cell, parts[SOURCE]);
    net_change(c, parts, change);
    load_state(c, c->state + cell, q);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        q[k] += change[k];
    flush_negligible(q);
    store_state(c, c->output + cell, q);
    place.time = c->stage.output_time;
    max_wave_speeds(&c->stage.equation, q, place, fastest);
}

/* Makes any pass but PASS_BLOCKS. Returns whether it wrote the output, and with it `fastest`. */
KERNEL_FN bool pass_over_cell(const taylor_constants *c, const stage_speeds *speeds, ptrdiff_t cell,
                              cell_place place, lane fastest[DIMENSIONS])
{
    if (c->kind == PASS_FIRST_TERM)
        first_term(c, cell, place);
    else if (c->kind == PASS_RATES)
        cell_rates(c, cell, place);
    else if (c->kind == PASS_NEXT_TERM)
        next_term(c, cell);
    else
        finish_cell(c, speeds, cell, place, fastest);
    return c->kind == PASS_FINISH;
}
