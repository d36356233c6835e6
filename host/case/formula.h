/* The language of formulas. */
#pragma once

#include "host/case/expression.h"
#include "host/case/node.h"
#include "host/case/uncertainty.h"
#include "kernels/layout.h"

enum { STATE_NAMES = MAX_VARIABLES - VARIABLE_TEMPERATURE };

/* The names that a formula may use, besides pi and the functions. */
typedef struct {
    unsigned variables;          /* a bit for each VARIABLE_ */
    double cell_width;           /* the value of h; 0 where it has no meaning */
    const node *constants;       /* may be NULL; each may use those before it, and any variable */
    const node *random;          /* a map whose keys are the random variables; may be NULL */
    const char *no_random;       /* the reason to refuse them here, or NULL */
    const random_input *inputs;  /* what those keys stand for; until that is known, each is one variable */
    const char *function_advice; /* where to write a random function that cannot stand here, or NULL */
    uniform_grid grid;           /* for noise(); it has no axes until the grid has been read */
    unsigned long long seed;     /* likewise */
    /* The names of the variables from VARIABLE_TEMPERATURE on, where an equation has them, and NULL after
     * those. */
    const char *state_names[STATE_NAMES];
} formula_scope;

/* Parses the text of a node into an empty graph. */
ms_status parse_formula(const node *source, const formula_scope *scope, expression *graph, int *result,
                        ms_error *error);

/* Does the same, but keeps the terms that the graph has. */
ms_status parse_further_formula(const node *source, const formula_scope *scope, expression *graph,
                                int *result, ms_error *error);

/* Whether a name is well formed and free to be a constant's. */
bool is_free_name(const char *name);
