/* The function noise() of formulas, which has one random value in each cell of the grid. */
#pragma once

#include "host/case/expression.h"
#include "host/case/node.h"
#include "kernels/layout.h"

/* Each call is a field of its own. It is known by the value of the case that it is written in, and by how
 * many calls come before it there. */
typedef struct {
    const node *value;
    int number;
} noise_call;

int noise_term(expression *graph, const uniform_grid *grid, unsigned long long seed, noise_call call);
