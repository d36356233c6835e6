/* The energy needs B, of which H is K times. The steps keep the part of H that Kxy has made, which gives B.
 * For an H that a user gives, that part must first be solved for. */
#pragma once

#include "host/solvers/maxwell/batch.h"

/* Finds the part in the host's copy of the spare, where H must be at the time of Ez. */
ms_status solve_cross_part(maxwell_batch *batch, ms_error *error);
