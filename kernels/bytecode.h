/* Users' formulas, compiled: what host/case/ writes and kernels/math/evaluate.h runs. */
#pragma once

#include <stdint.h>

/* How many intermediate values a formula may hold at once. */
enum { FORMULA_SLOTS = 32 };

/* What a formula may depend on. */
enum { VARIABLE_X, VARIABLE_Y, VARIABLE_Z, VARIABLE_T, VARIABLE_U, VARIABLE_COUNT };

/* The terms of a system may also depend on its temperature, and on its primitive variables in their order. */
enum {
    VARIABLE_TEMPERATURE = VARIABLE_COUNT,
    FIRST_STATE_VARIABLE,
    MAX_VARIABLES = FIRST_STATE_VARIABLE + 12
};

typedef enum {
    OP_CONSTANT,
    OP_VARIABLE,
    /* One operand. */
    OP_NEGATE,
    OP_NOT,
    OP_SQRT,
    OP_ABS,
    OP_SIGN,
    OP_FLOOR,
    OP_SIN,
    OP_COS,
    OP_TAN,
    OP_ASIN,
    OP_ACOS,
    OP_ATAN,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_SECH,
    OP_EXP,
    OP_LOG,
    OP_ERF,
    OP_ERFC,
    /* Two operands. */
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_POWER,
    OP_ATAN2,
    OP_MIN,
    OP_MAX,
    OP_MOD,
    OP_LESS,
    OP_LESS_EQUAL,
    OP_EQUAL,
    OP_AND,
    OP_OR,
    /* Three operands. */
    OP_NOISE, /* a random number for a point of whole coordinates */
    OP_IF
} operation;

/* slot[target] = operation(slot[operand[0]], ...). OP_VARIABLE reads variable operand[0]. */
typedef struct {
    uint8_t operation, target, operand[3];
    uint16_t random; /* 1 + the random variable whose value this constant is, or 0 */
    double constant;
} instruction;

/* A run of instructions in a case's code, the last of which gives the value. Empty if there is no formula. */
typedef struct {
    int first, length;
} formula;
