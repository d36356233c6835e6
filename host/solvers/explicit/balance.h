/* Where a case with gravity is in hydrostatic balance. */
#pragma once

#include "host/solvers/explicit/states.h"

/* Chooses how each outflow side of a patch behaves, and refuses an equilibrium that is not one. */
ms_status inspect_balance(const patch_view *view, communicator *comm, ms_error *error);
