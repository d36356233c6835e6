/* How the conserved variables and the flux of a gas change when its primitive variables do. The formulas are
 * exact, and their rounding errors are relative to the change and not to the state, which lets mixed
 * precision use them in single.
 *
 * Needs: what stencil.h needs, for a gas. */
#pragma once

#include "kernels/math/faces/stencil.h"

/* The internal energy and the enthalpy are these multiples of the pressure. */
typedef struct {
    real gamma, internal, enthalpy;
} ideal_gas;

KERNEL_FN ideal_gas gas_of_faces(const face_constants *constants)
{
    const real *numbers = constants->equation.numbers;
    return (ideal_gas){numbers[EULER_GAMMA], numbers[INTERNAL_ENERGY], numbers[ENTHALPY]};
}

/* a . b over the components of the velocity. */
KERNEL_FN lane velocity_dot(const lane a[COMPONENTS], const lane b[COMPONENTS])
{
    lane tangential[2] = {splat(0), splat(0)};
    unrolled_for (int k = TANGENT; k < ENERGY; k++)
        tangential[k - TANGENT] = a[k] * b[k];
    if (DIMENSIONS == 1)
        return a[NORMAL] * b[NORMAL];
    return mul_add(a[NORMAL], b[NORMAL], DIMENSIONS == 2 ? tangential[0] : tangential[0] + tangential[1]);
}

/* Products change by d(a b) = mean(a) db + mean(b) da. These are the means of two primitive states. */
typedef struct {
    lane density, velocity[COMPONENTS], momentum[COMPONENTS];
} mean_state;

KERNEL_FN mean_state mean_of(lane w[2][COMPONENTS])
{
    mean_state mean;
    mean.density = splat(0.5) * (w[0][MASS] + w[1][MASS]);
    unrolled_for (int k = 0; k < COMPONENTS; k++) {
        mean.velocity[k] = splat(0.5) * (w[0][k] + w[1][k]);
        mean.momentum[k] = splat(0.5) * (w[0][MASS] * w[0][k] + w[1][MASS] * w[1][k]);
    }
    return mean;
}

KERNEL_FN lane kinetic_change(const mean_state *mean, const lane primitive[COMPONENTS],
                              const lane conserved[COMPONENTS])
{
    return splat(0.5) * (velocity_dot(mean->momentum, primitive) + velocity_dot(mean->velocity, conserved));
}

/* The change of the conserved variables between two states, from that of the primitive ones. */
KERNEL_FN void conserved_change(ideal_gas gas, lane w[2][COMPONENTS], const lane primitive[COMPONENTS],
                                lane conserved[COMPONENTS])
{
    const mean_state mean = mean_of(w);
    conserved[MASS] = primitive[MASS];
    unrolled_for (int k = NORMAL; k < ENERGY; k++)
        conserved[k] = mul_add(mean.density, primitive[k], mean.velocity[k] * primitive[MASS]);
    conserved[ENERGY] =
        mul_add(splat(gas.internal), primitive[ENERGY], kinetic_change(&mean, primitive, conserved));
}

/* The change of the flux from the state w to w + change, which is `reached`. */
KERNEL_FN void flux_change(ideal_gas gas, const lane w[COMPONENTS], const lane change[COMPONENTS],
                           const lane reached[COMPONENTS], lane flux[COMPONENTS])
{
    const lane momentum = reached[MASS] * reached[NORMAL];
    lane sum[COMPONENTS];
    flux[MASS] = mul_add(reached[MASS], change[NORMAL], w[NORMAL] * change[MASS]);
    flux[NORMAL] = mul_add(momentum, change[NORMAL], mul_add(w[NORMAL], flux[MASS], change[ENERGY]));
    unrolled_for (int k = TANGENT; k < ENERGY; k++)
        flux[k] = mul_add(momentum, change[k], w[k] * flux[MASS]);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        sum[k] = w[k] + reached[k];
    /* The flux of energy is gamma / (gamma - 1) p u + rho u |u|^2 / 2. */
    const lane work = mul_add(reached[ENERGY], change[NORMAL], w[NORMAL] * change[ENERGY]),
               kinetic = mul_add(momentum, velocity_dot(sum, change), velocity_dot(w, w) * flux[MASS]);
    flux[ENERGY] = mul_add(splat(gas.enthalpy), work, splat(0.5) * kinetic);
}

KERNEL_FN void load_two_cells(face_stencil stencil, lane w[2][COMPONENTS])
{
    unrolled_for (int side = 0; side < 2; side++)
        load_group(stencil, PRIMITIVES, side, w[side]);
}

/* These give the changes from a cell of the stencil to the next. */

KERNEL_FN void primitive_step(face_stencil stencil, int cell, lane change[COMPONENTS])
{
    if (MIXED_PRECISION)
        load_group(stencil, STATE_CHANGE, cell, change);
    else
        group_change(stencil, PRIMITIVES, cell, cell + 1, change);
}

KERNEL_FN void flux_step(face_stencil stencil, int cell, lane change[COMPONENTS])
{
    if (MIXED_PRECISION)
        load_group(stencil, FLUX_CHANGE, cell, change);
    else
        group_change(stencil, CELL_FLUX, cell, cell + 1, change);
}

#if MIXED_PRECISION

KERNEL_FN void finish_own_numbers(UNUSED cell_entry entry) {}

/* Turns the change of the conserved variables, from the stencil's cell 0 to the next, into that of the
 * primitive ones. It is the inverse of conserved_change(). */
KERNEL_FN void finish_differences(const face_constants *constants, face_stencil stencil, UNUSED real alpha)
{
    lane w[2][COMPONENTS], conserved[COMPONENTS], primitive[COMPONENTS];
    load_two_cells(stencil, w);
    load_group(stencil, STATE_CHANGE, 0, conserved);
    const mean_state mean = mean_of(w);
    const lane volume = 1 / mean.density;
    unrolled_for (int k = 0; k < ENERGY; k++)
        primitive[k] = volume * mul_add(-mean.velocity[k], conserved[MASS], conserved[k]);
    primitive[ENERGY] = (gas_of_faces(constants).gamma - 1) *
                        (conserved[ENERGY] - kinetic_change(&mean, primitive, conserved));
    unrolled_for (int k = NORMAL; k < COMPONENTS; k++)
        store(entry_number(entry_of(stencil, 0), STATE_CHANGE, k), primitive[k]);
}

#endif
