/* A batch of one member as a checkpoint has it. Yee's sites are (mode, row, column), for the rows of nodes.
 */
#pragma once

#include "host/solvers/maxwell/batch.h"

void read_sites(const maxwell_batch *batch, int plane, const cell_box *box, double *values);

/* Saves from the host's copies of the buffers, or restores into them. `reader` must lead to read_sites(). */
void serialise_batch(maxwell_batch *batch, grid_reader reader, serialiser *store);
