/* Formulas as graphs of terms, between parsing and bytecode. Equal terms are shared, and constant ones are
 * folded. A term is known by its index; operands come before their users. */
#pragma once

#include <stdbool.h>

#include "kernels/bytecode.h"

enum { MAX_TERMS = 2000 };

typedef struct {
    operation code;
    int operand[3];  /* unused ones repeat the first */
    double constant; /* for OP_VARIABLE, its index; random ones follow VARIABLE_COUNT */
} term;

typedef struct {
    term terms[MAX_TERMS];
    int count;
    bool overflowed; /* once set, the terms mean nothing */
} expression;

int constant_term(expression *graph, double value);
int variable_term(expression *graph, int variable);
int unary_term(expression *graph, operation code, int a);
int binary_term(expression *graph, operation code, int a, int b);
int if_term(expression *graph, int condition, int yes, int no);

/* Differentiates a term. Step functions, such as floor() and comparisons, have the derivative 0. */
int derivative_term(expression *graph, int of, int variable);

/* Writes the instructions for a term, at most graph->count of them. Random variables become constants that
 * await bind_variables(). Returns how many, or 0 if they need more than FORMULA_SLOTS. */
int emit_bytecode(const expression *graph, int result, instruction *code);

void bind_variables(instruction *code, int length, const double *values);
