/* Symbolic differentiation of a graph of terms. */
#include "host/case/expression.h"

#include <math.h>

static bool equals(const expression *graph, int a, double value)
{
    return graph->terms[a].code == OP_CONSTANT && graph->terms[a].constant == value;
}

/* These three drop zeros and ones, so that what does not depend on the variable costs nothing. */
static int plus(expression *graph, int a, int b)
{
    return equals(graph, a, 0) ? b : equals(graph, b, 0) ? a : binary_term(graph, OP_ADD, a, b);
}

static int minus(expression *graph, int a, int b)
{
    return equals(graph, b, 0) ? a : binary_term(graph, OP_SUBTRACT, a, b);
}

static int times(expression *graph, int a, int b)
{
    if (equals(graph, a, 0) || equals(graph, b, 1))
        return a;
    return equals(graph, b, 0) || equals(graph, a, 1) ? b : binary_term(graph, OP_MULTIPLY, a, b);
}

#define NUMBER(value) constant_term(graph, value)
#define APPLY(code, a) unary_term(graph, code, a)
#define OVER(a, b) binary_term(graph, OP_DIVIDE, a, b)
#define SQUARE(a) times(graph, a, a)

/* The derivative of a function with respect to its one operand, `a`; `self` is its value. */
static int slope_of(expression *graph, operation code, int self, int a)
{
    const int one = NUMBER(1);
    // clang-format off
    switch (code) {
    case OP_NEGATE: return NUMBER(-1);
    case OP_SQRT:   return OVER(NUMBER(0.5), self);
    case OP_ABS:    return APPLY(OP_SIGN, a);
    case OP_SIN:    return APPLY(OP_COS, a);
    case OP_COS:    return APPLY(OP_NEGATE, APPLY(OP_SIN, a));
    case OP_TAN:    return plus(graph, one, SQUARE(self));
    case OP_ASIN:   return OVER(one, APPLY(OP_SQRT, minus(graph, one, SQUARE(a))));
    case OP_ACOS:   return APPLY(OP_NEGATE, slope_of(graph, OP_ASIN, self, a));
    case OP_ATAN:   return OVER(one, plus(graph, one, SQUARE(a)));
    case OP_SINH:   return APPLY(OP_COSH, a);
    case OP_COSH:   return APPLY(OP_SINH, a);
    case OP_TANH:   return minus(graph, one, SQUARE(self));
    case OP_SECH:   return times(graph, APPLY(OP_NEGATE, self), APPLY(OP_TANH, a));
    case OP_EXP:    return self;
    case OP_LOG:    return OVER(one, a);
    case OP_ERF:    return times(graph, NUMBER(M_2_SQRTPI), APPLY(OP_EXP, APPLY(OP_NEGATE, SQUARE(a))));
    case OP_ERFC:   return APPLY(OP_NEGATE, slope_of(graph, OP_ERF, self, a));
    default:        return NUMBER(0);
    }
    // clang-format on
}

/* `slopes` holds the derivatives of the terms before `self`. */
static int chain_rule(expression *graph, int self, const int *slopes)
{
    const term t = graph->terms[self];
    const int a = t.operand[0], b = t.operand[1], da = slopes[a], db = slopes[b], dc = slopes[t.operand[2]];
    if (equals(graph, da, 0) && equals(graph, db, 0) && equals(graph, dc, 0))
        return da;
    switch (t.code) {
    case OP_ADD:
        return plus(graph, da, db);
    case OP_SUBTRACT:
        return minus(graph, da, db);
    case OP_MULTIPLY:
        return plus(graph, times(graph, da, b), times(graph, a, db));
    case OP_DIVIDE:
        return OVER(minus(graph, da, times(graph, self, db)), b);
    case OP_POWER:
        return plus(
            graph,
            times(graph, times(graph, b, binary_term(graph, OP_POWER, a, minus(graph, b, NUMBER(1)))), da),
            times(graph, times(graph, self, APPLY(OP_LOG, a)), db));
    case OP_ATAN2:
        return OVER(minus(graph, times(graph, b, da), times(graph, a, db)),
                    plus(graph, SQUARE(a), SQUARE(b)));
    case OP_MIN:
        return if_term(graph, binary_term(graph, OP_LESS, a, b), da, db);
    case OP_MAX:
        return if_term(graph, binary_term(graph, OP_LESS, b, a), da, db);
    case OP_MOD:
        return minus(graph, da, times(graph, APPLY(OP_FLOOR, OVER(a, b)), db));
    case OP_IF:
        return db == dc ? db : if_term(graph, a, db, dc);
    case OP_SERIES:
        return times(
            graph,
            series_term(graph, (random_series){t.series.first, t.series.harmonics, t.series.derivatives + 1},
                        a),
            da);
    default:
        return times(graph, slope_of(graph, (operation)t.code, self, a), da);
    }
}

int derivative_term(expression *graph, int of, int variable)
{
    int slopes[MAX_TERMS] = {0};
    for (int n = 0; n <= of; n++) {
        const term t = graph->terms[n];
        slopes[n] = t.code == OP_CONSTANT   ? NUMBER(0)
                    : t.code == OP_VARIABLE ? NUMBER(t.constant == variable)
                                            : chain_rule(graph, n, slopes);
    }
    return slopes[of];
}
