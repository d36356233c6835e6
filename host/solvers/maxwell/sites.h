/* Yee's sites as a checkpoint has them: (mode, row, column) in the user's units, for the rows of nodes. */
#pragma once

#include "host/solvers/maxwell/batch.h"

void read_sites(const maxwell_batch *batch, int component, const cell_box *box, double *values);

/* Saves from the staging buffer, or restores into it. `reader` must lead to read_sites(). */
void serialise_sites(maxwell_batch *batch, grid_reader reader, serialiser *store);
