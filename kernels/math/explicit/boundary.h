/* Fills the ghost cells of a patch. Boundary states are worked out in double precision, whatever the
 * precision of the registers, so this is compiled once for each model.
 *
 * Needs: what equation.h needs, with a lane of one double. Defines: fill_ghost(). */
#pragma once

#include "kernels/math/conditions.h"
#include "kernels/math/equation.h"

/* Gives a ghost cell's state from its condition. It is NaN where the choice of condition is undefined. */
KERNEL_FN void given_conserved(const explicit_plan *plan, const grid_patch *patch, const ghost_source *source,
                               double time, double q[COMPONENTS])
{
    const condition_table conditions = conditions_of(plan, patch);
    const equation_constants equation = equation_constants_for(plan, patch);
    double place[VARIABLE_COUNT], state[COMPONENTS];
    place_in_patch(patch, source->index, time, place);
    state_of_condition(&conditions, source->given, place, COMPONENTS, state);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        state[k] =
            source->undefined ? (double)NAN : state[k] / unit_of(patch->units, plan->primitive_units[k]);
    to_conserved(&equation, state, q);
}

/* A given state may have faster waves than any cell inside. */
KERNEL_FN void include_given_speeds(const explicit_plan *plan, const grid_patch *patch, cell_place place,
                                    const double q[COMPONENTS], double speeds[MAX_AXES])
{
    const equation_constants equation = equation_constants_for(plan, patch);
    double fastest[DIMENSIONS];
    max_wave_speeds(&equation, q, place, fastest);
    unrolled_for (int axis = 0; axis < DIMENSIONS; axis++)
        speeds[axis] =
            lane_max(plan->layout.single ? (double)(float)fastest[axis] : fastest[axis], speeds[axis]);
}

/* Turns a given state into its Taylor term. It has only the first, which is its change over the step, because
 * higher differences would blow up where it jumps. */
KERNEL_FN void given_term(const explicit_plan *plan, const grid_patch *patch, const int ghost[MAX_AXES],
                          int term, double q[COMPONENTS])
{
    double later[COMPONENTS];
    const ghost_source source = trace_ghost(plan, patch, ghost, patch->step.end);
    const bool changes = term == 1 && source.given;
    if (changes)
        given_conserved(plan, patch, &source, patch->step.end, later);
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        q[k] = changes ? later[k] - q[k] : 0;
}

/* Fills one ghost cell of `target`. For a state it also raises `speeds` to the fastest waves there. */
KERNEL_FN void fill_ghost(const explicit_plan *plan, const grid_patch *patch, void *target,
                          const int ghost[MAX_AXES], ghost_request request, double speeds[MAX_AXES])
{
    const register_layout *layout = &plan->layout;
    const double time = time_within(&patch->step, request.time);
    const ghost_source source = trace_ghost(plan, patch, ghost, time);
    double q[COMPONENTS];
    if (source.given) {
        given_conserved(plan, patch, &source, time, q);
        if (request.term)
            given_term(plan, patch, ghost, request.term, q);
        else
            include_given_speeds(plan, patch, place_at(source.index, time), q, speeds);
    } else {
        unrolled_for (int k = 0; k < COMPONENTS; k++)
            q[k] = read_component(layout, target, cell_offset(layout, source.index), k);
    }
    unrolled_for (int k = 0; k < COMPONENTS; k++)
        write_component(layout, target, cell_offset(layout, ghost), k,
                        source.negated >> k & 1 ? -q[k] : q[k]);
}
