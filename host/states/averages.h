/* The unknowns of finite volumes are cell averages of u, or of the conserved variables of a gas in 1D. */
#pragma once

#include "host/mesh/cells.h"
#include "host/states/states.h"

/* Fills in what holds at `given->place`. */
typedef void state_source(const void *context, given_state *given);

/* Averages a state over a cell at the time in `given->place`. If the state is inadmissible somewhere, this
 * returns false and leaves that state in `given`. */
bool average_state(const problem *setup, const cell_shape *shape, state_source *source, const void *context,
                   given_state *given, double *q);

/* A state_source that evaluates the state of `given->condition`. Its context is the problem. */
void state_of_given_condition(const void *setup, given_state *given);

/* Fills [cell][component]. */
ms_status average_initial_state(const problem *setup, int threads, double *q, ms_error *error);
