/* Uniform gravity g, which adds rho g to the rate of change of momentum, and rho u . g to that of energy. The
 * Taylor steppers take it, and so does a case that turns `balanced` off. The others take
 * kernels/math/euler/potential.h.
 *
 * Needs: the components of a gas. Defines: what added_terms.h asks of a term. */
#pragma once

typedef struct {
    real impulse[DIMENSIONS]; /* g dt */
    bool on;
} gravity_constants;

SHARED_FN gravity_constants gravity_for(const explicit_plan *plan, const grid_patch *patch, double dt)
{
    gravity_constants gravity = {{0}, patch->terms.has_gravity && !(plan->terms.on && plan->terms.balanced)};
    for (int axis = 0; axis < DIMENSIONS; axis++)
        gravity.impulse[axis] = (real)(dt * patch->terms.gravity[axis] / patch->units.speed);
    return gravity;
}

KERNEL_FN void gravity_increment(const gravity_constants *gravity, UNUSED const equation_constants *equation,
                                 const lane q[COMPONENTS], UNUSED cell_place place,
                                 lane increment[COMPONENTS])
{
    lane impulse[COMPONENTS];
    increment[MASS] = splat(0);
    unrolled_for (int k = NORMAL; k < ENERGY; k++) {
        impulse[k] = splat(gravity->impulse[k - NORMAL]);
        increment[k] = impulse[k] * q[MASS];
    }
    increment[ENERGY] = momentum_times_velocity(q, impulse);
}
