/* A scalar conservation law, u_t + div f(u, x, y, t) = 0, whose flux f is the user's formula.
 *
 * Needs: DIMENSIONS. Include it through equation.h and eigensystem.h, which list what it defines. */
#ifndef FOR_THE_FACES

#include "kernels/math/evaluate.h"

enum { COMPONENTS = 1, FLUX_IS_AUTONOMOUS = false };

/* The equation's formulas are the flux along each axis, and then its derivative in u along each. */
enum { SCALAR_FLUX, SCALAR_SPEED = MAX_AXES };

KERNEL_FN int stored_component(UNUSED int axis, int k) { return k; }

typedef struct {
    const instruction *code;
    formula flux[DIMENSIONS], speed[DIMENSIONS];
    real unit, per_flux_unit, per_speed_unit;
    real middle[DIMENSIONS], width[DIMENSIONS], cells[DIMENSIONS];
    int first[DIMENSIONS];
    bool periodic[DIMENSIONS], needs_local_speeds;
} equation_constants;

SHARED_FN equation_constants equation_constants_for(const explicit_plan *plan, const grid_patch *patch)
{
    equation_constants law;
    law.code = conditions_of(plan, patch).code;
    law.unit = (real)patch->units.amount;
    law.per_flux_unit = (real)(1 / (patch->units.amount * patch->units.speed));
    law.per_speed_unit = (real)(1 / patch->units.speed);
    law.needs_local_speeds = plan->flux != FLUX_LAX_FRIEDRICHS;
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        law.flux[axis] = patch->equation.formulas[SCALAR_FLUX + axis];
        law.speed[axis] = patch->equation.formulas[SCALAR_SPEED + axis];
        law.middle[axis] = (real)patch->whole.middle[axis];
        law.width[axis] = (real)patch->whole.width[axis];
        law.cells[axis] = (real)patch->whole.cells[axis];
        law.first[axis] = patch->first[axis];
        law.periodic[axis] = plan->periodic[axis];
    }
    return law;
}

SHARED_FN eigen_constants eigen_constants_for(UNUSED const grid_patch *patch)
{
    const eigen_constants none = {{0}};
    return none;
}

/* A periodic ghost cell takes the position of the cell that it copies, so that what leaves comes back. */
KERNEL_FN lane evaluate_at(const equation_constants *law, formula program, lane q, cell_place place)
{
    lane variables[VARIABLE_COUNT];
    variables[VARIABLE_Y] = variables[VARIABLE_Z] = splat(0);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
        const real cells = law->cells[axis];
        lane index = (axis == 0 ? lane_offsets() : splat(0)) +
                     ((real)(place.index[axis] + law->first[axis]) + (real)0.5);
        if (law->periodic[axis])
            index = lane_select(lane_less(index, splat(0)), index + cells,
                                lane_select(lane_less(splat(cells), index), index - cells, index));
        variables[axis] = law->middle[axis] + (index - cells / 2) * law->width[axis];
    }
    variables[VARIABLE_T] = splat(place.time);
    variables[VARIABLE_U] = law->unit * q;
    return evaluate(law->code, program, variables);
}

KERNEL_FN void to_conserved(UNUSED const equation_constants *law, const lane u[1], lane q[1]) { q[0] = u[0]; }

KERNEL_FN void physical_flux(const equation_constants *law, const lane q[1], int axis, cell_place place,
                             lane flux[1])
{
    flux[0] = law->per_flux_unit * evaluate_at(law, law->flux[axis], q[0], place);
}

KERNEL_FN lane wave_speed(const equation_constants *law, lane q, int axis, cell_place place)
{
    return law->per_speed_unit * evaluate_at(law, law->speed[axis], q, place);
}

KERNEL_FN void max_wave_speeds(const equation_constants *law, const lane q[1], cell_place place,
                               lane speeds[DIMENSIONS])
{
    const mask finite = lane_less(lane_abs(q[0]), splat(INFINITY));
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        speeds[axis] = speed_or_infinity(finite, wave_speed(law, q[0], axis, place));
}

/* A scalar is its own characteristic field, so a face needs at most the cell's wave speed. */
KERNEL_FN void averaging_variables(const equation_constants *law, const lane q[1], int axis, cell_place place,
                                   lane z[1])
{
    z[0] = law->needs_local_speeds ? wave_speed(law, q[0], axis, place) : splat(0);
}

KERNEL_FN void monitored_quantities(UNUSED const equation_constants *law, const lane q[1],
                                    lane monitored[MONITORED])
{
    monitored[0] = monitored[1] = q[0];
}

KERNEL_FN void flush_negligible(lane q[1]) { q[0] = flush_to_zero(q[0], splat(0x1p-16)); }

/* A scalar may have any sign, and its flux has no pole that we know of. */
enum { POSITIVE_QUANTITIES = 0 };
KERNEL_FN mask leaves_safe_range(UNUSED const lane q[1], UNUSED const lane later[1]) { return no_lane(); }
KERNEL_FN int floor_component(int n) { return n; }
KERNEL_FN lane positive_quantity(const lane q[1], int n) { return q[n]; }
KERNEL_FN mask may_fall_below(UNUSED const lane q[1], UNUSED const lane floors[]) { return no_lane(); }

#include "kernels/math/terms/source.h"
#define ADDED_TERMS(ROW) ROW(source)

#else

typedef struct {
    bool unused;
} eigensystem;

KERNEL_FN void finish_averaging_variables(UNUSED lane z[1]) {}

KERNEL_FN eigensystem average_eigensystem(UNUSED eigen_constants law, UNUSED const lane left[1],
                                          UNUSED const lane right[1])
{
    return (eigensystem){false};
}

KERNEL_FN void eigenvalues(UNUSED eigen_constants law, const lane z[1], lane speeds[1]) { speeds[0] = z[0]; }
KERNEL_FN void to_characteristic(UNUSED const eigensystem *of, const lane q[1], lane w[1]) { w[0] = q[0]; }
KERNEL_FN void from_characteristic(UNUSED const eigensystem *of, const lane w[1], lane q[1]) { q[0] = w[0]; }

#endif
