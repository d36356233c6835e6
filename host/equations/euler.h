/* What the methods that are made for a gas alone need to know of it. */
#pragma once

#include "host/case/problem.h"

/* The primitive variables in one dimension. */
enum { GAS_RHO, GAS_U, GAS_P };

double gamma_of(const problem *setup);
