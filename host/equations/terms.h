/* The keys of `equation` that add a term to the right-hand side. kernels/math/terms/ has the formulas. */
#pragma once

#include "host/case/equation.h"

void read_source(case_reader *reader, node *section, problem *setup);
