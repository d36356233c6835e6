/* The faces' part of the HLLC scheme, from the interpolated fields to the flux. After the steps of
 * hllc_states.h, a back end calls begin_riemann(), prepare_flux() and finish_face(). They are cut so that
 * each has work to do while it waits for its roots and divisions. The cures for shocks act in few faces, and
 * leave the others exactly as they are, so a lane skips each one that it does not need. */
#pragma once

#include "kernels/math/faces/hllc_limiter.h"
#include "kernels/math/faces/hllc_states.h"

/* What those steps hand on to one another. */
typedef struct {
    lane increment[2][COMPONENTS], jump[COMPONENTS], correction[COMPONENTS];
    roe_terms roe;
    wave_fan fan;
} face_progress;

KERNEL_FN face_states states_of(face_stencil stencil, const face_progress *done)
{
    face_states states;
    load_two_cells(stencil, states.cell);
    flux_step(stencil, 0, states.flux_step);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        states.increment[0][k] = done->increment[0][k];
        states.increment[1][k] = done->increment[1][k];
        states.jump[k] = done->jump[k];
    }
    return states;
}

KERNEL_FN void begin_riemann(const face_constants *constants, face_stencil stencil, const face_setup *face,
                             const interpolated_field fields[COMPONENTS], face_progress *done)
{
    face_states states;
    load_two_cells(stencil, states.cell);
    face_increments(__builtin_expect(constants->low_mach, 0), face, states.cell, fields, states.increment);
    primitive_step(stencil, 0, states.jump);
    done->roe = find_roe_terms(gas_of_faces(constants), &states);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        done->increment[0][k] = states.increment[0][k];
        done->increment[1][k] = states.increment[1][k];
        done->jump[k] = states.jump[k] + (states.increment[1][k] - states.increment[0][k]);
    }
}

KERNEL_FN lane flux_in(face_stencil stencil, int cell, int k)
{
    return load(entry_number(entry_of(stencil, cell), CELL_FLUX, k));
}

/* The sum of the fluxes in the n-th pair of cells from the face, less that in the pair within it. */
KERNEL_FN lane pair_excess(face_stencil stencil, int n, int k)
{
    if (MIXED_PRECISION) /* an entry has the change to the next cell */
        return flux_in(stencil, n, k) - flux_in(stencil, -n, k);
    return (flux_in(stencil, -n, k) + flux_in(stencil, n + 1, k)) -
           (flux_in(stencil, 1 - n, k) + flux_in(stencil, n, k));
}

/* `corrected` is what corrected_share() gave. */
KERNEL_FN void prepare_flux(const face_constants *constants, face_stencil stencil, lane corrected,
                            face_progress *done)
{
    const face_states states = states_of(stencil, done);
    done->fan = find_waves(gas_of_faces(constants), &states, &done->roe);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        done->correction[k] =
            corrected * flux_correction(pair_excess(stencil, 1, k), pair_excess(stencil, 2, k));
}

KERNEL_FN void conserved_step(ideal_gas gas, face_stencil stencil, lane step[COMPONENTS])
{
    lane cells[2][COMPONENTS], primitive[COMPONENTS];
    load_two_cells(stencil, cells);
    primitive_step(stencil, 0, primitive);
    conserved_change(gas, cells, primitive, step);
}

/* A sharp contact would let the hot core of a blast empty itself, until its sound speed stopped the run. So
 * where gas expands at an even pressure across a large jump of density, the two cells mix at the speed (u1 -
 * u0) (rho_max / rho_min - 2) (3 - 2 p_max / p_min), with the last two factors clipped to 0 and 1. This gives
 * the first of those two, times rho_min. */
KERNEL_FN lane density_excess(const face_states *states)
{
    const lane left = states->cell[0][MASS], right = states->cell[1][MASS];
    return mul_add(splat(-2), lane_min(left, right), lane_max(left, right));
}

KERNEL_FN void mix_hot_core(ideal_gas gas, face_stencil stencil, const face_states *states,
                            lane term[COMPONENTS])
{
    const lane *left = states->cell[0], *right = states->cell[1];
    const lane pressures = lane_max(left[ENERGY], right[ENERGY]) / lane_min(left[ENERGY], right[ENERGY]),
               speed = lane_max(right[NORMAL] - left[NORMAL], splat(0)) *
                       clipped_share(density_excess(states) / lane_abs(lane_min(left[MASS], right[MASS]))) *
                       clipped_share(mul_add(splat(-2), pressures, splat(3)));
    lane step[COMPONENTS];
    conserved_step(gas, stencil, step);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        term[k] = mul_add(-speed, step[k], term[k]);
}

/* Damps the jump of entropy in a stratified gas. Short waves grow at about (N h)^2 / c, taken as a speed,
 * where N is the buoyancy frequency. In hydrostatic balance (N h / c)^2 is less than the product of the
 * relative steps of the density and the pressure, which is tiny in an atmosphere that the grid resolves. */
KERNEL_FN void damp_entropy(face_stencil stencil, const face_setup *face, const face_states *states,
                            const wave_fan *fan, lane term[COMPONENTS])
{
    lane step[COMPONENTS], mean[COMPONENTS];
    primitive_step(stencil, 0, step);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        mean[k] = splat(0.5) * (states->cell[0][k] + states->cell[1][k]);
    const lane share = lane_min(4 * lane_abs(step[MASS] * step[ENERGY]) / (mean[MASS] * mean[ENERGY]),
                                splat(0.25)),
               mass = splat(-0.25) * share * (fan->sound[0] + fan->sound[1]) *
                      mul_add(-face->per_sound_squared, states->jump[ENERGY], states->jump[MASS]);
    term[MASS] += mass;
    unrolled_for (int k = NORMAL; k < ENERGY; k++)
        term[k] = mul_add(mass, mean[k], term[k]);
    term[ENERGY] = mul_add(splat(0.5) * mass, velocity_dot(mean, mean), term[ENERGY]);
}

/* Rusanov's flux takes over by this share, in slow shocks and along strong ones. */
KERNEL_FN lane rusanov_share(face_stencil stencil, const face_setup *face)
{
    lane share = face->slow_shock;
    unrolled_for (int side = 0; side < 2 * (DIMENSIONS > 1); side++)
        share = lane_max(load(entry_number(entry_of(stencil, side), SHOCK_SENSOR, 0)), share);
    return share;
}

KERNEL_FN bool has_tie(const wave_fan *fan) { return any_of(lane_at_most(lane_abs(fan->contact), splat(0))); }

RARE_FN void cure_term(const face_constants *constants, face_stencil stencil, const face_setup *face,
                       const face_progress *done, lane term[COMPONENTS])
{
    const ideal_gas gas = gas_of_faces(constants);
    const face_states states = states_of(stencil, done);
    const lane share = rusanov_share(stencil, face);
    if (has_tie(&done->fan))
        break_tie(gas, &states, &done->fan, term);
    if (constants->low_mach)
        ease_for_low_mach(&states, &done->fan, term);
    if (any_of(lane_less(splat(0), share)))
        blend_with_rusanov(gas, &states, &done->fan, share, term);
    if (any_of(lane_less(splat(0), density_excess(&states))))
        mix_hot_core(gas, stencil, &states, term);
}

/* Limits the faces where `spare` is negative, if they need it. */
RARE_FN void keep_cells_positive(const face_constants *constants, face_stencil stencil, real stretch,
                                 lane spare, lane term[COMPONENTS])
{
    const ideal_gas gas = gas_of_faces(constants);
    face_states states;
    load_two_cells(stencil, states.cell);
    flux_step(stencil, 0, states.flux_step);
    const lane room = lane_max(spare, room_above_floors(gas, &states, stretch, term));
    if (any_of(lane_less(room, splat(0)))) {
        lane step[COMPONENTS];
        conserved_step(gas, stencil, step);
        limit_term(gas, &states, stretch, step, room, term);
    }
}

/* The flux of a face from its term. In mixed precision the cells add their mean flux later. */
KERNEL_FN void add_cell_fluxes(face_stencil stencil, lane flux[COMPONENTS])
{
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[k] = MIXED_PRECISION
                      ? flux[k]
                      : mul_add(splat(0.5), flux_in(stencil, 0, k) + flux_in(stencil, 1, k), flux[k]);
}

KERNEL_FN void finish_face(const face_constants *constants, face_stencil stencil, const face_setup *face,
                           const face_progress *done, axis_speeds speeds, lane flux[COMPONENTS])
{
    const ideal_gas gas = gas_of_faces(constants);
    const face_states states = states_of(stencil, done);
    const lane trouble = lane_max(rusanov_share(stencil, face), density_excess(&states));
    flux_beside_contact(gas, &states, &done->fan, lane_less(splat(0), done->fan.contact), flux);
    if (__builtin_expect(any_of(lane_less(splat(0), trouble)) || has_tie(&done->fan) || constants->low_mach,
                         0))
        cure_term(constants, stencil, face, done, flux);
    if (__builtin_expect(constants->stratified, 0))
        damp_entropy(stencil, face, &states, &done->fan, flux);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        flux[k] += done->correction[k];
    const lane spare = surely_spare(gas, &states, speeds, flux);
    if (__builtin_expect(any_of(lane_less(spare, splat(0))) && constants->limits_itself, 0))
        keep_cells_positive(constants, stencil, speeds.stretch, spare, flux);
    add_cell_fluxes(stencil, flux);
}
