/* The first state of a patch: checked, scaled and stored. */
#pragma once

#include "host/solvers/explicit/states.h"

/* Checks the initial state and the boundaries' at time 0, and chooses the patch's units from them. Gives the
 * speeds and the extremes of the first variable, as the diagnostics would. */
ms_status inspect_initial_state(patch_view *view, const compute_choice *compute,
                                state_diagnostics *diagnostics, ms_error *error);

/* Stages the initial state, or another that is written like it. */
void fill_states(const patch_view *view, condition_list states);

/* Gives the state that such a list has in a cell. */
given_state state_in_cell(const patch_view *view, condition_list states, const int index[MAX_AXES]);
