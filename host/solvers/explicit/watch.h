/* Shows the equation a few cells of each member now and then, so that it can warn: those at some stations on
 * the sides, and those along some lines through the grid. They come with the diagnostics of a step. */
#pragma once

#include "host/solvers/explicit/batch.h"

/* How many numbers of a patch are watched, and the memory that this takes for so many members. */
int watched_count(const problem *setup);
memory_need watch_memory(const problem *setup, const compute_choice *compute, int members);

/* Chooses the cells, and gives the offsets of their numbers. The batch's plan must be ready. */
ms_status start_watch(explicit_batch *self, const patch_view *view, ptrdiff_t *offsets, ms_error *error);

/* Takes a member's staged state as the initial one. `sample` is -1 for a deterministic run. */
ms_status watch_from_start(explicit_batch *self, int n, int sample, double time, ms_error *error);

/* Does try_steps(), and looks at the members whose turn it is. */
ms_status try_watched_steps(explicit_batch *self, ms_error *error);

/* Returns NULL if nothing is watched. */
warning_list *warnings_of_member(const explicit_batch *self, int n);

void serialise_watch(explicit_batch *self, serialiser *store);
