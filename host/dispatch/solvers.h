/* The choice of a solver. Nothing above this folder knows any single one. */
#pragma once

#include "host/stepping/ensemble.h"

/* For a sampled case, this is the solver of one sample. */
const solver_methods *solver_for(const problem *setup);
