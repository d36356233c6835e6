/* The sizes of things in a Maxwell run: its planes and buffers, how many samples go side by side, and the
 * memory that they take. */
#pragma once

#include "host/solvers/maxwell/lattice.h"
#include "host/stepping/solver.h"

/* Tells whether a buffer differs from sample to sample, so that the back end must evaluate it. */
bool is_random_buffer(const problem *setup, int which);

/* Returns the ranks that share the grid. Samples are never split, so for them it is NULL. */
communicator *grid_communicator(const problem *setup, const compute_choice *compute);

/* Returns a plan of one member, without tables or buffers. Its counts of records and channels are bounds. It
 * has Kxy if the case `may_cross` and has a slanted interface. */
yee_plan outline_plan(const problem *setup, const compute_choice *compute, communicator *comm,
                      bool may_cross);

/* How many members a run takes at once, and whether the sums of their fields fit beside them. */
int members_for(const problem *setup, const compute_choice *compute);
bool sums_fit(const problem *setup, const compute_choice *compute);

void size_buffers(const problem *setup, bool with_sums, yee_plan *plan);

memory_need maxwell_memory(const problem *setup, const compute_choice *compute);
