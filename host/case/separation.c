#include "host/case/separation.h"

enum { ALONG_X = 1U << VARIABLE_X, ALONG_Y = 1U << VARIABLE_Y, FUNCTION_COST = 20, COST_WORTH_HOISTING = 4 };

/* For each term, the variables that it depends on, and about how many additions it costs. */
typedef struct {
    unsigned uses[MAX_TERMS];
    double costs[MAX_TERMS];
} term_facts;

static bool has_operands(const term *t) { return t->code != OP_CONSTANT && t->code != OP_VARIABLE; }

static void study_terms(const expression *graph, term_facts *facts)
{
    for (int n = 0; n < graph->count; n++) {
        const term *t = &graph->terms[n];
        facts->uses[n] = t->code == OP_VARIABLE && t->constant < VARIABLE_COUNT ? 1U << (int)t->constant : 0;
        facts->costs[n] = t->code == OP_SERIES                    ? 10.0 * t->series.harmonics
                          : t->code >= OP_SIN && t->code < OP_ADD ? FUNCTION_COST
                                                                  : 1;
        for (int k = 0; k < 3 && has_operands(t); k++) {
            facts->uses[n] |= facts->uses[t->operand[k]];
            facts->costs[n] += k && t->operand[k] == t->operand[0] ? 0 : facts->costs[t->operand[k]];
        }
    }
}

/* Returns the costliest term of one axis that the result needs, or -1. */
static int best_profile(const expression *graph, const term_facts *facts, int result)
{
    bool needed[MAX_TERMS] = {0};
    int best = -1;
    needed[result] = true;
    for (int n = result; n >= 0; n--) {
        if (!needed[n] || !has_operands(&graph->terms[n]))
            continue;
        if ((facts->uses[n] == ALONG_X || facts->uses[n] == ALONG_Y) &&
            facts->costs[n] > (best < 0 ? COST_WORTH_HOISTING : facts->costs[best]))
            best = n;
        for (int k = 0; k < 3; k++)
            needed[graph->terms[n].operand[k]] = true;
    }
    return best;
}

hoisted_formula read_hoisted(case_reader *reader, const node *value)
{
    hoisted_formula hoisted = {0};
    expression *graph = reader->graph;
    const int result = read_term(reader, value, ALONG_X | ALONG_Y);
    for (; hoisted.count < MAX_PROFILES && reader->status == MS_OK; hoisted.count++) {
        term_facts facts;
        study_terms(graph, &facts);
        const int best = best_profile(graph, &facts, result);
        if (best < 0)
            break;
        hoisted.axes[hoisted.count] = facts.uses[best] == ALONG_Y;
        hoisted.profiles[hoisted.count] = compile_term(reader, value, best);
        graph->terms[best] = (term){.code = OP_VARIABLE, .constant = VARIABLE_Z + hoisted.count};
    }
    hoisted.rest = compile_term(reader, value, result);
    return hoisted;
}

typedef struct {
    int space, time; /* or -1 if the term is no product */
} factors;

static factors factors_of(expression *graph, const term_facts *facts, int n, int *budget)
{
    const term t = graph->terms[n];
    if (!(facts->uses[n] & USES_T))
        return (factors){n, constant_term(graph, 1)};
    if (!(facts->uses[n] & USES_SPACE))
        return (factors){constant_term(graph, 1), n};
    if (--*budget < 0 || (t.code != OP_NEGATE && t.code != OP_MULTIPLY && t.code != OP_DIVIDE))
        return (factors){-1, -1};
    const factors a = factors_of(graph, facts, t.operand[0], budget);
    if (a.space < 0 || t.code == OP_NEGATE)
        return a.space < 0 ? a : (factors){a.space, unary_term(graph, OP_NEGATE, a.time)};
    const factors b = factors_of(graph, facts, t.operand[1], budget);
    return b.space < 0 ? b
                       : (factors){binary_term(graph, (operation)t.code, a.space, b.space),
                                   binary_term(graph, (operation)t.code, a.time, b.time)};
}

void read_product(case_reader *reader, const node *value, formula *in_space, formula *in_time)
{
    expression *graph = reader->graph;
    const int result = read_term(reader, value, ALONG_X | ALONG_Y | USES_T);
    if (reader->status != MS_OK)
        return;
    term_facts facts;
    study_terms(graph, &facts);
    const int one = constant_term(graph, 1);
    const factors found = factors_of(graph, &facts, result, &(int){100});
    if (!require(reader, !graph->overflowed, value, "the formula has more than %d terms", MAX_TERMS))
        return;
    *in_space = compile_term(reader, value, found.space < 0 ? result : found.space);
    *in_time = compile_term(reader, value, found.space < 0 ? one : found.time);
}
