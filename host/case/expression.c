#include "host/case/expression.h"

#include "kernels/math/evaluate.h"

enum { LARGEST_MULTIPLIED_POWER = 16, SERIES_SLOTS = 4, INSTRUCTIONS_PER_HARMONIC = 14 };

static bool is_leaf(const term *t) { return t->code == OP_CONSTANT || t->code == OP_VARIABLE; }

static int intern(expression *graph, term wanted)
{
    for (int n = 0; n < graph->count; n++) {
        const term *t = &graph->terms[n];
        if (t->code == wanted.code && memcmp(t->operand, wanted.operand, sizeof t->operand) == 0 &&
            memcmp(&t->series, &wanted.series, sizeof t->series) == 0 && t->constant == wanted.constant &&
            !signbit(t->constant) == !signbit(wanted.constant))
            return n;
    }
    if (graph->count == MAX_TERMS) {
        graph->overflowed = true;
        return 0;
    }
    graph->terms[graph->count] = wanted;
    return graph->count++;
}

int constant_term(expression *graph, double value)
{
    return intern(graph, (term){.code = OP_CONSTANT, .constant = value});
}

int variable_term(expression *graph, int variable)
{
    return intern(graph, (term){.code = OP_VARIABLE,
                                .constant = variable,
                                .of_state = variable >= VARIABLE_TEMPERATURE && variable < MAX_VARIABLES});
}

int ternary_term(expression *graph, operation code, int a, int b, int c)
{
    const term *x = &graph->terms[a], *y = &graph->terms[b], *z = &graph->terms[c];
    if (x->code == OP_CONSTANT && y->code == OP_CONSTANT && z->code == OP_CONSTANT)
        return constant_term(graph, apply_operation((int)code, x->constant, y->constant, z->constant));
    return intern(
        graph,
        (term){.code = code, .operand = {a, b, c}, .of_state = x->of_state || y->of_state || z->of_state});
}

int unary_term(expression *graph, operation code, int a) { return ternary_term(graph, code, a, a, a); }

int if_term(expression *graph, int condition, int yes, int no)
{
    return ternary_term(graph, OP_IF, condition, yes, no);
}

int series_term(expression *graph, random_series series, int angle)
{
    const int cosine = unary_term(graph, OP_COS, angle), sine = unary_term(graph, OP_SIN, angle);
    return intern(graph, (term){.code = OP_SERIES, .operand = {angle, cosine, sine}, .series = series});
}

/* Multiplication is faster than pow(), and has the same bits on every device. */
static int whole_power(expression *graph, int base, int power)
{
    if (power == 1)
        return base;
    const int half = whole_power(graph, base, power / 2), even = binary_term(graph, OP_MULTIPLY, half, half);
    return power % 2 ? binary_term(graph, OP_MULTIPLY, even, base) : even;
}

/* Formulas of the state run at every stage, so powers such as Sutherland's 3/2 become roots. The others keep
 * pow(), on whose bits stored runs depend. */
static int power_in_quarters(expression *graph, int base, int quarters)
{
    const int root = unary_term(graph, OP_SQRT, base);
    int power = quarters % 2 ? whole_power(graph, unary_term(graph, OP_SQRT, root), quarters % 4) : root;
    if (quarters > 4)
        power = binary_term(graph, OP_MULTIPLY, whole_power(graph, base, quarters / 4), power);
    return power;
}

int binary_term(expression *graph, operation code, int a, int b)
{
    const double number = graph->terms[b].constant;
    if (code == OP_POWER && graph->terms[a].code != OP_CONSTANT && graph->terms[b].code == OP_CONSTANT &&
        number >= 1 && number <= LARGEST_MULTIPLIED_POWER && number == floor(number))
        return whole_power(graph, a, (int)number);
    if (code == OP_POWER && graph->terms[a].of_state && graph->terms[b].code == OP_CONSTANT && number > 0 &&
        number <= LARGEST_MULTIPLIED_POWER && 4 * number == floor(4 * number))
        return power_in_quarters(graph, a, (int)(4 * number));
    int exponent;
    if (code == OP_DIVIDE && graph->terms[b].code == OP_CONSTANT && frexp(number, &exponent) == 0.5 &&
        isnormal(1 / number))
        return binary_term(graph, OP_MULTIPLY, a, constant_term(graph, 1 / number)); /* exact, and faster */
    return ternary_term(graph, code, a, b, a);
}

int most_instructions(const expression *graph)
{
    int most = graph->count;
    for (int n = 0; n < graph->count; n++)
        if (graph->terms[n].code == OP_SERIES)
            most += INSTRUCTIONS_PER_HARMONIC * (graph->terms[n].series.harmonics + 1);
    return most;
}

static instruction load_constant(uint8_t slot, double value)
{
    return (instruction){.operation = OP_CONSTANT, .target = slot, .constant = value};
}

static instruction load_random(uint8_t slot, int variable)
{
    return (instruction){.operation = OP_CONSTANT, .target = slot, .random = (uint16_t)(variable + 1)};
}

static instruction arithmetic(uint8_t slot, uint8_t a, operation code, uint8_t b)
{
    return (instruction){.operation = (uint8_t)code, .target = slot, .operand = {a, b, a}};
}

/* The series is the real part of a polynomial in exp(i angle), with the coefficients a_n - i b_n. Horner's
 * rule sums it in p - i q, with no further sine or cosine, and with a rounding error that grows only as the
 * number of harmonics does. Each derivative turns (a_n, b_n) into (n b_n, -n a_n). The result is in the first
 * slot. */
static int emit_series(random_series series, uint8_t cosine, uint8_t sine, const uint8_t slots[SERIES_SLOTS],
                       instruction *code)
{
    const uint8_t p = slots[0], q = slots[1], r = slots[2], s = slots[3];
    instruction *next = code;
    *next++ = load_constant(p, 0);
    *next++ = load_constant(q, 0);
    for (int n = series.harmonics; n > 0; n--) {
        for (int part = 0; part < 2; part++) {
            const int turns = part + series.derivatives;
            *next++ = load_random(r, series.first + 2 * n - 1 + turns % 2);
            if (series.derivatives) {
                *next++ = load_constant(s, pow(n, series.derivatives));
                *next++ = arithmetic(r, r, OP_MULTIPLY, s);
            }
            *next++ = arithmetic(slots[part], slots[part], turns % 4 < 2 ? OP_ADD : OP_SUBTRACT, r);
        }
        *next++ = arithmetic(r, q, OP_MULTIPLY, sine);
        *next++ = arithmetic(s, p, OP_MULTIPLY, sine);
        *next++ = arithmetic(q, q, OP_MULTIPLY, cosine);
        *next++ = arithmetic(p, p, OP_MULTIPLY, cosine);
        *next++ = arithmetic(q, q, OP_SUBTRACT, s);
        *next++ = arithmetic(p, p, OP_ADD, r);
    }
    if (!series.derivatives) {
        *next++ = load_random(r, series.first);
        *next++ = arithmetic(p, p, OP_ADD, r);
    }
    return (int)(next - code);
}

static instruction instruction_for(const term *t, uint8_t slot, const uint8_t *slot_of)
{
    if (t->code == OP_VARIABLE && t->constant >= MAX_VARIABLES)
        return load_random(slot, (int)t->constant - MAX_VARIABLES);
    instruction made = {.operation = (uint8_t)t->code, .target = slot, .constant = t->constant};
    for (int k = 0; k < 3; k++)
        made.operand[k] = t->code == OP_VARIABLE ? (uint8_t)t->constant : slot_of[t->operand[k]];
    return made;
}

/* Finds slots whose values are not used after a term. Returns whether there are enough. */
static bool find_slots(const int free_after[FORMULA_SLOTS], int after, int wanted, uint8_t *slots)
{
    int found = 0;
    for (int slot = 0; slot < FORMULA_SLOTS && found < wanted; slot++)
        if (free_after[slot] <= after)
            slots[found++] = (uint8_t)slot;
    return found == wanted;
}

/* One instruction may overwrite its own operands, but a series needs them to its end. */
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
        const bool series = t->code == OP_SERIES;
        uint8_t slots[SERIES_SLOTS] = {0};
        if (!find_slots(free_after, series ? n - 1 : n, series ? SERIES_SLOTS : 1, slots))
            return 0;
        free_after[slots[0]] = last_use[n];
        slot_of[n] = slots[0];
        if (series)
            length +=
                emit_series(t->series, slot_of[t->operand[1]], slot_of[t->operand[2]], slots, code + length);
        else
            code[length++] = instruction_for(t, slots[0], slot_of);
    }
    return length;
}

void bind_variables(instruction *code, int length, const double *values)
{
    for (int n = 0; n < length; n++)
        if (code[n].random)
            code[n].constant = values[code[n].random - 1];
}
