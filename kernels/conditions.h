/* Initial and boundary conditions, as a case gives them: a list of regions, each with what holds there. */
#pragma once

#include "kernels/bytecode.h"
#include "kernels/layout.h"

typedef enum { CONDITION_PERIODIC, CONDITION_OUTFLOW, CONDITION_WALL, CONDITION_STATE } condition_kind;

/* A later condition of a list overrides the earlier ones `where` it applies. A CONDITION_STATE has a formula
 * for each primitive variable of the equation. */
typedef struct {
    condition_kind kind;
    formula where, state[MAX_COMPONENTS];
} region_condition;

/* Consecutive entries of the condition_table. */
typedef struct {
    int first, count;
} condition_list;

/* All the conditions of a case, and the bytecode of all its formulas. */
typedef struct {
    const instruction *code;
    const region_condition *entries;
    int code_length, count;
} condition_table;
