/* Formulas as graphs of terms, between parsing and bytecode. Equal terms are shared, and constant ones are
 * folded. A term is known by its index; operands come before their users. */
#pragma once

#include <stdbool.h>

#include "kernels/bytecode.h"

enum { MAX_TERMS = 2000 };

/* The sum of a_n cos(n angle) + b_n sin(n angle), or one of its derivatives by the angle. Its coefficients
 * a_0, a_1, b_1, a_2 and so on are the random variables from `first` on. It is a single term however long it
 * is, and becomes ordinary arithmetic in the bytecode. */
typedef struct {
    int first, harmonics, derivatives;
} random_series;

/* Only terms have this code. Its operands are the angle, its cosine and its sine. */
enum { OP_SERIES = OP_IF + 1 };

typedef struct {
    int code;        /* an operation, or OP_SERIES */
    int operand[3];  /* unused ones repeat the first */
    double constant; /* for OP_VARIABLE, its index; random ones follow MAX_VARIABLES */
    random_series series;
    bool of_state; /* whether it depends on a variable from VARIABLE_TEMPERATURE on that is not random */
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
int ternary_term(expression *graph, operation code, int a, int b, int c);
int if_term(expression *graph, int condition, int yes, int no);
int series_term(expression *graph, random_series series, int angle);

/* Differentiates a term. Step functions, such as floor() and comparisons, have the derivative 0. */
int derivative_term(expression *graph, int of, int variable);

/* Returns how many instructions any term of a graph can need. Without a series, that is graph->count. */
int most_instructions(const expression *graph);

/* Writes the instructions for a term. Random variables become constants that
 * await bind_variables(). Returns how many, or 0 if they need more than FORMULA_SLOTS. */
int emit_bytecode(const expression *graph, int result, instruction *code);

void bind_variables(instruction *code, int length, const double *values);
