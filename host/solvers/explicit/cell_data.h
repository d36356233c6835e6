/* The cell data of a patch: what its terms need to know of each cell, besides the state. */
#pragma once

#include "host/solvers/explicit/states.h"

/* Evaluates it in every cell and ghost cell, and refuses a formula that is not finite where it is needed. The
 * patch must have its units. If `data` is NULL, this only checks. */
ms_status fill_cell_data(const patch_view *view, void *data, ms_error *error);
