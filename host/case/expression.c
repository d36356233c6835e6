#include "host/case/expression.h"

#include "kernels/math/evaluate.h"

enum { LARGEST_MULTIPLIED_POWER = 16 };

static bool is_leaf(const term *t) { return t->code == OP_CONSTANT || t->code == OP_VARIABLE; }

static int intern(expression *graph, term wanted)
{
    for (int n = 0; n < graph->count; n++) {
        const term *t = &graph->terms[n];
        if (t->code == wanted.code && memcmp(t->operand, wanted.operand, sizeof t->operand) == 0 &&
            t->constant == wanted.constant && !signbit(t->constant) == !signbit(wanted.constant))
            return n;
    }
    if (graph->count == MAX_TERMS) {
        graph->overflowed = true;
        return 0;
    }
    graph->terms[graph->count] = wanted;
    return graph->count++;
}

int constant_term(expression *graph, double value) { return intern(graph, (term){OP_CONSTANT, {0}, value}); }

int variable_term(expression *graph, int variable)
{
    return intern(graph, (term){OP_VARIABLE, {0}, variable});
}

static int combine(expression *graph, operation code, int a, int b, int c)
{
    const term *x = &graph->terms[a], *y = &graph->terms[b], *z = &graph->terms[c];
    if (x->code == OP_CONSTANT && y->code == OP_CONSTANT && z->code == OP_CONSTANT)
        return constant_term(graph, apply_operation((int)code, x->constant, y->constant, z->constant));
    return intern(graph, (term){code, {a, b, c}, 0});
}

int unary_term(expression *graph, operation code, int a) { return combine(graph, code, a, a, a); }

int if_term(expression *graph, int condition, int yes, int no)
{
    return combine(graph, OP_IF, condition, yes, no);
}

/* Multiplication is faster than pow(), and has the same bits on every device. */
static int whole_power(expression *graph, int base, int power)
{
    if (power == 1)
        return base;
    const int half = whole_power(graph, base, power / 2), even = binary_term(graph, OP_MULTIPLY, half, half);
    return power % 2 ? binary_term(graph, OP_MULTIPLY, even, base) : even;
}

int binary_term(expression *graph, operation code, int a, int b)
{
    const double number = graph->terms[b].constant;
    if (code == OP_POWER && graph->terms[a].code != OP_CONSTANT && graph->terms[b].code == OP_CONSTANT &&
        number >= 1 && number <= LARGEST_MULTIPLIED_POWER && number == floor(number))
        return whole_power(graph, a, (int)number);
    int exponent;
    if (code == OP_DIVIDE && graph->terms[b].code == OP_CONSTANT && frexp(number, &exponent) == 0.5 &&
        isnormal(1 / number))
        return binary_term(graph, OP_MULTIPLY, a, constant_term(graph, 1 / number)); /* exact, and faster */
    return combine(graph, code, a, b, a);
}

int emit_bytecode(const expression *graph, int result, instruction *code)
{
    int last_use[MAX_TERMS] = {0}, free_after[FORMULA_SLOTS] = {0}, length = 0;
    uint8_t slot_of[MAX_TERMS] = {0};
    last_use[result] = result + 1;
    for (int n = result; n >= 0; n--)
        for (int k = 0; k < 3 && last_use[n] && !is_leaf(&graph->terms[n]); k++)
            if (!last_use[graph->terms[n].operand[k]])
                last_use[graph->terms[n].operand[k]] = n;
    for (int n = 0; n <= result; n++) {
        const term *t = &graph->terms[n];
        if (!last_use[n])
            continue;
        int slot = 0;
        while (slot < FORMULA_SLOTS && free_after[slot] > n)
            slot++;
        if (slot == FORMULA_SLOTS)
            return 0;
        free_after[slot] = last_use[n];
        slot_of[n] = (uint8_t)slot;
        code[length] = (instruction){(uint8_t)t->code, (uint8_t)slot, {0}, 0, t->constant};
        for (int k = 0; k < 3; k++)
            code[length].operand[k] = t->code == OP_VARIABLE ? (uint8_t)t->constant : slot_of[t->operand[k]];
        if (t->code == OP_VARIABLE && t->constant >= VARIABLE_COUNT)
            code[length] = (instruction){
                OP_CONSTANT, (uint8_t)slot, {0}, (uint16_t)(t->constant - VARIABLE_COUNT + 1), 0};
        length++;
    }
    return length;
}

void bind_variables(instruction *code, int length, const double *values)
{
    for (int n = 0; n < length; n++)
        if (code[n].random)
            code[n].constant = values[code[n].random - 1];
}
