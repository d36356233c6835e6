/* The approximate Taylor steppers of Carrillo, Pares and Zorio, as passes over cells; see `taylor_pass`.
 *
 * Term k of a cell's Taylor polynomial is dt^k / k! times its k-th time derivative, so the polynomial at r is
 * the state r steps on. Differences of the flux over r give the flux's time derivatives, and differences of
 * those in space give the next term. The source is treated like one more flux, after those of the axes. */
#pragma once

#include "kernels/math/stage.h"

enum { SOURCE = DIMENSIONS, PARTS };

typedef struct {
    stage_constants stage;
    taylor_pass_kind kind;
    int order, highest_order, first_time, last_time, half_width;
    bool guarded;
    real dt;
    real in_time[MAX_TAYLOR_ORDER][MAX_TAYLOR_ORDER], at_face[MAX_HALF_WIDTH], in_space[MAX_BLOCK][MAX_BLOCK];
    const real *state;
    real *output, *sums[PARTS], *rates[PARTS], *terms[MAX_TAYLOR_ORDER];
    ptrdiff_t component_stride, stride[MAX_AXES];
} taylor_constants;

SHARED_FN taylor_constants taylor_constants_for(const explicit_plan *plan, const explicit_stage *stage,
                                                taylor_pass pass, void *const registers[])
{
    const taylor_plan *taylor = &plan->taylor;
    taylor_constants constants;
    memset(&constants, 0, sizeof constants);
    constants.stage = constants_for(plan, stage);
    constants.kind = pass.kind;
    constants.order = pass.order;
    constants.highest_order = taylor->order;
    constants.first_time = taylor->first_time;
    constants.last_time = taylor->first_time + taylor->order - 1;
    constants.half_width = pass.half_width;
    constants.guarded = taylor->guarded;
    constants.dt = (real)stage->dt;
    for (int k = 0; k < MAX_TAYLOR_ORDER; k++)
        for (int r = 0; r < MAX_TAYLOR_ORDER; r++)
            constants.in_time[k][r] = (real)taylor->in_time[k][r];
    for (int n = 0; n < pass.half_width; n++)
        constants.at_face[n] = (real)taylor->at_face[pass.half_width - 1][n];
    for (int i = 0; i < MAX_BLOCK; i++)
        for (int j = 0; j < MAX_BLOCK; j++)
            constants.in_space[i][j] = (real)taylor->in_space[i][j];
    constants.state = (const real *)registers[stage->input];
    constants.output = (real *)registers[stage->output];
    for (int part = 0; part < DIMENSIONS + plan->has_source; part++) {
        constants.sums[part] = (real *)registers[taylor->sums + part];
        constants.rates[part] = taylor->compact ? NULL : (real *)registers[taylor->rates + part];
    }
    for (int n = 0; n < (taylor->compact ? 1 : taylor->order - 1); n++)
        constants.terms[n] = (real *)registers[taylor->terms + n];
    constants.component_stride = plan->layout.component_stride;
    for (int axis = 0; axis < MAX_AXES; axis++)
        constants.stride[axis] = plan->layout.stride[axis];
    return constants;
}

KERNEL_FN void get(const taylor_constants *c, const real *cell, lane q[COMPONENTS])
{
    load_cell(cell, c->component_stride, 0, q);
}

KERNEL_FN void put(const taylor_constants *c, real *cell, const lane q[COMPONENTS])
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
        lane turned[COMPONENTS], flux[COMPONENTS];
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            turned[k] = q[stored_component(axis, k)];
        law_flux(&c->stage.law, turned, axis, place, flux);
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            parts[axis][stored_component(axis, k)] = flux[k];
    }

    if (c->stage.law.has_source)
        law_gain(&c->stage.law, q, place, parts[SOURCE]);
}

/* What time derivative `known` of each part adds to that part's mean over the step, given so many terms. Zero
 * where the polynomial strays. */
KERNEL_FN void part_rates(const taylor_constants *c, const lane q[COMPONENTS], lane terms[][COMPONENTS],
                          int known, cell_place place, lane rates[PARTS][COMPONENTS])
{
    lane now[PARTS][COMPONENTS], then[PARTS][COMPONENTS];
    mask strayed = below(q[0], q[0]);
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
        strayed = either(strayed, law_strays(q, later));
        place.time = c->stage.time + (real)r * c->dt;
        all_parts(c, later, place, then);
        unrolled_for (int part = 0; part < PARTS; part++)
            unrolled_for (int k = 0; k < COMPONENTS; k++)
                rates[part][k] = mul_add(weight, then[part][k] - now[part][k], rates[part][k]);
    }
    if (c->guarded && any_of(strayed))
        unrolled_for (int part = 0; part < PARTS; part++)
            unrolled_for (int k = 0; k < COMPONENTS; k++)
                rates[part][k] = choose(strayed, splat(0), rates[part][k]);
}

/* The change that a source and the flux differences along the axes make. */
KERNEL_FN void net_change(const taylor_constants *c, lane parts[PARTS][COMPONENTS], lane change[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        lane outflow[DIMENSIONS];
        unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
            outflow[axis] = c->stage.ratio[axis] * parts[axis][k];
        change[k] = -symmetric_sum(outflow, DIMENSIONS);
        if (c->stage.law.has_source)
            change[k] += parts[SOURCE][k];
    }
}

/* The value at a face whose differences are derivatives, from values `step` apart; `right` is the nearest on
 * its right. */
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
        get(c, c->sums[axis] + cell, low);
        get(c, c->sums[axis] + cell + c->stride[axis], parts[axis]);
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            parts[axis][k] -= low[k];
    }

    if (c->stage.law.has_source) {
        get(c, c->state + cell, q);
        law_gain(&c->stage.law, q, place, parts[SOURCE]);
        put(c, c->sums[SOURCE] + cell, parts[SOURCE]);
    }
    net_change(c, parts, q);
    put(c, c->terms[0] + cell, q);
}

KERNEL_FN void cell_rates(const taylor_constants *c, ptrdiff_t cell, cell_place place)
{
    lane q[COMPONENTS], terms[MAX_TAYLOR_ORDER - 1][COMPONENTS], rates[PARTS][COMPONENTS];
    get(c, c->state + cell, q);
    get(c, c->terms[0] + cell, terms[0]);
    rolled_for (int n = 1; n < c->order - 1; n++)
        get(c, c->terms[n] + cell, terms[n]);
    part_rates(c, q, terms, c->order - 1, place, rates);
    unrolled_for (int part = 0; part < PARTS; part++)
        if (part < SOURCE || c->stage.law.has_source)
            put(c, c->rates[part] + cell, rates[part]);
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
    if (c->stage.law.has_source) {
        get(c, c->rates[SOURCE] + cell, parts[SOURCE]);
        add_to(c, c->sums[SOURCE] + cell, parts[SOURCE]);
    }
    net_change(c, parts, term);
    if (c->order < c->highest_order)
        put(c, c->terms[c->order - 1] + cell, term);
}

/* Limits the flux, in the stored order, through the low face of a cell. */
KERNEL_FN void limit_low_face(const taylor_constants *c, const stage_speeds *speeds, int axis, ptrdiff_t cell,
                              cell_place place, lane flux[COMPONENTS])
{
    lane halves[2][2][COMPONENTS], q[COMPONENTS], turned[COMPONENTS];
    unrolled_for (int side = 0; side < 2; side++) {
        load_cell(c->state + cell + (side - 1) * c->stride[axis], c->component_stride, axis, q);
        law_flux(&c->stage.law, q, axis, moved(place, axis, side - 1), turned);
        split_flux(turned, q, speeds->alpha[axis], halves[side]);
    }
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        turned[k] = flux[stored_component(axis, k)];
    keep_positive(halves, limiter_reach(&c->stage, speeds), turned);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[stored_component(axis, k)] = turned[k];
}

KERNEL_FN void finish_cell(const taylor_constants *c, const stage_speeds *speeds, ptrdiff_t cell,
                           cell_place place, lane fastest[DIMENSIONS])
{
    lane parts[PARTS][COMPONENTS], q[COMPONENTS], change[COMPONENTS];
    clear_parts(parts);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        rolled_for (int high = 0; high < 2; high++) {
            const ptrdiff_t face = cell + high * c->stride[axis];
            get(c, c->sums[axis] + face, q);
            if (c->stage.positivity)
                limit_low_face(c, speeds, axis, face, moved(place, axis, high), q);
            unrolled_for (int k = 0; k < COMPONENTS; k++)
                parts[axis][k] = high ? q[k] - parts[axis][k] : q[k];
        }
    if (c->stage.law.has_source)
        get(c, c->sums[SOURCE] + cell, parts[SOURCE]);
    net_change(c, parts, change);
    get(c, c->state + cell, q);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        q[k] += change[k];
    law_tidy(q);
    put(c, c->output + cell, q);
    place.time = c->stage.output_time;
    law_speeds(&c->stage.law, q, place, fastest);
}

/* Any pass but PASS_BLOCKS. Returns whether it wrote the output, and so gave its fastest waves. */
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
