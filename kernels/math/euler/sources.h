/* The user's formulas of a gas's state, position and time, which are its sources and its viscosity. They see
 * the user's units. */
#pragma once

#include "kernels/math/equation.h"
#include "kernels/math/evaluate.h"
#include "kernels/math/terms/cell_data.h"

typedef struct {
    const instruction *code;
    real density_unit, speed_unit, temperature_unit;
    real middle[DIMENSIONS], width[DIMENSIONS],
        from_middle[DIMENSIONS]; /* the last is the first cell's, in cells */
    int components;
    bool on, evaluated;
    term_formula of[MAX_COMPONENTS];
    formula stiffness[MAX_COMPONENTS];
    real per_unit[MAX_COMPONENTS], dt;
    cell_data_view table; /* of the first quantity */
    ptrdiff_t table_stride;
} source_constants;

SHARED_FN void fill_sources(source_constants *sources, const explicit_plan *plan, const grid_patch *patch,
                            double dt)
{
    const state_units units = patch->units;
    sources->code = conditions_of(plan, patch).code;
    sources->density_unit = (real)units.amount;
    sources->speed_unit = (real)units.speed;
    sources->temperature_unit =
        (real)(units.speed * units.speed / patch->equation.numbers[EULER_GAS_CONSTANT]);
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        sources->middle[axis] = (real)patch->whole.middle[axis];
        sources->width[axis] = (real)patch->whole.width[axis];
        sources->from_middle[axis] = (real)(patch->first[axis] + 0.5 - 0.5 * patch->whole.cells[axis]);
    }
    sources->components = plan->layout.components;
    sources->on = plan->terms.has_sources;
    sources->evaluated = plan->terms.evaluates_sources;
    for (int k = 0; sources->on && k < sources->components; k++) {
        const unit_powers powers = {1, k == ENERGY ? 2 : k >= NORMAL && k < ENERGY};
        sources->of[k] = plan->terms.sources[k];
        sources->stiffness[k] = plan->terms.stiffness[k];
        sources->per_unit[k] = (real)(1 / unit_of(units, powers));
    }
    sources->dt = (real)dt;
    sources->table = view_if_present(plan, patch, plan->cell_data_layout.components > 0);
    sources->table_stride = plan->cell_data_layout.component_stride;
}

/* Gives the variables of a formula in a lane of cells. Rounding may leave a tracer just below 0, where a root
 * of it would be undefined, so formulas see 0 there. */
CALLED_FN void fill_variables(const source_constants *sources, real gamma, const real *cell,
                              ptrdiff_t component_stride, cell_place place, lane variables[MAX_VARIABLES])
{
    lane q[COMPONENTS];
    if (!sources->evaluated)
        return;
    load_cell(cell, component_stride, 0, q);
    const gas_state gas = gas_of(q, gamma);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
        const lane cells =
            (axis == 0 ? lane_offsets() : splat(0)) + (sources->from_middle[axis] + (real)place.index[axis]);
        variables[axis] = sources->middle[axis] + cells * sources->width[axis];
        variables[FIRST_STATE_VARIABLE + NORMAL + axis] = sources->speed_unit * gas.velocity[NORMAL + axis];
    }
    variables[VARIABLE_T] = splat(place.time);
    variables[VARIABLE_TEMPERATURE] = sources->temperature_unit * (gas.pressure * gas.volume);
    variables[FIRST_STATE_VARIABLE + MASS] = sources->density_unit * q[MASS];
    variables[FIRST_STATE_VARIABLE + ENERGY] =
        sources->density_unit * sources->speed_unit * sources->speed_unit * gas.pressure;
    for (int k = COMPONENTS; k < sources->components; k++)
        variables[FIRST_STATE_VARIABLE + k] = lane_max(load(cell + k * component_stride) / q[MASS], splat(0));
}

/* The source of a component, in scaled units per unit of time. */
KERNEL_FN lane source_of(const source_constants *sources, int k, cell_place place,
                         const lane variables[MAX_VARIABLES])
{
    const term_formula source = sources->of[k];
    if (source.tabulated)
        return load(cell_data_at(&sources->table, place.index) +
                    (source.tabulated - 1) * sources->table_stride);
    return source.value.length ? sources->per_unit[k] * evaluate(sources->code, source.value, variables)
                               : splat(0);
}

/* The viscosity in the user's units, from p / rho. */
CALLED_FN lane viscosity_at(const source_constants *sources, formula viscosity, lane temperature)
{
    lane variables[MAX_VARIABLES];
    variables[VARIABLE_TEMPERATURE] = sources->temperature_unit * temperature;
    return evaluate(sources->code, viscosity, variables);
}
