/* Initial and boundary conditions, as a case gives them: a list of regions, each with what holds there. */
#pragma once

#include "kernels/bytecode.h"
#include "kernels/layout.h"

/* From CONDITION_STATE on, a condition has formulas. Those after it are for a gas, and depend on the flow. */
typedef enum {
    CONDITION_PERIODIC,
    CONDITION_OUTFLOW,
    CONDITION_WALL,
    CONDITION_STATE,
    CONDITION_FAR_FIELD,
    CONDITION_MOVING_WALL,
    CONDITION_NO_SLIP,
    CONDITION_OUTLET,
    CONDITION_INLET,
    CONDITION_RESERVOIR /* an inlet whose pressure and temperature are totals */
} condition_kind;

/* A later condition of a list overrides the earlier ones `where` it applies. A CONDITION_STATE has a formula
 * for each primitive variable of the equation, and the later kinds for those that they hold. */
typedef struct {
    condition_kind kind;
    formula where, state[MAX_COMPONENTS];
    formula temperature, acceleration[MAX_AXES]; /* of a wall or an inlet, if it has them */
    unsigned level_along; /* a bit for each axis along which a far field has one pressure */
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
