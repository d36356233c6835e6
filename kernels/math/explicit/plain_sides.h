/* Fills the ghost cells of sides that copy cells or give a state. Each depends on inner cells alone.
 *
 * Needs: what boundary.h needs. Defines: fill_ghost() and only_copies(). */
#pragma once

#include "kernels/math/explicit/boundary.h"

SHARED_FN bool only_copies(UNUSED const explicit_plan *plan, UNUSED const grid_patch *patch, UNUSED int side,
                           condition_kind kind)
{
    return kind != CONDITION_STATE;
}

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
KERNEL_FN void fill_ghost(const explicit_plan *plan, const grid_patch *patch, void *target, UNUSED int side,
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
