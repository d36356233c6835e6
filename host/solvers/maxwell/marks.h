/* The sites of Yee's lattice that need more than the update, and the channels that drive them. */
#pragma once

#include "host/solvers/maxwell/model.h"

/* Completes the plan's marks, terms, channels and records. Also gives the source of each channel, which is
 * NULL for a side. */
ms_status list_marks(const maxwell_model *model, arena *memory, yee_plan *plan, const wave_source ***sources,
                     ms_error *error);

/* Returns the sum of the squares of a plane wave's shape along its side, by the rule that the powers use. */
double width_of_wave(const problem *setup, const yee_lattice *lattice);

/* Returns where each row's components begin in a list that is sorted by them, or NULL if memory runs out. The
 * list's entries begin with their component, column and row. */
int *index_lines(const void *list, int count, size_t size, int rows, arena *memory);
