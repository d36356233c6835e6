/* A recursive-descent parser. From loosest to tightest: or, and, not, comparisons, + -, * /, sign, ^. */
#include "host/case/formula.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "host/base/names.h"
#include "host/case/noise.h"

enum {
    MAX_LENGTH = 100000,
    MAX_NESTING = 200,
    MAX_NAME = 63,
    MAX_CONSTANTS_USED = 256,
    MAX_ARGUMENTS = 16,
    SEVERAL = 0
};

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"

static const char *const variable_names[VARIABLE_COUNT] = {"x", "y", "z", "t", "u"};
static const char *const other_reserved_names[] = {"pi", "h", "and", "or", "not"};

static const struct {
    const char *name;
    operation code;
    int arguments;
} functions[] = {
    {"sin", OP_SIN, 1},       {"cos", OP_COS, 1},       {"tan", OP_TAN, 1},     {"asin", OP_ASIN, 1},
    {"acos", OP_ACOS, 1},     {"atan", OP_ATAN, 1},     {"atan2", OP_ATAN2, 2}, {"sinh", OP_SINH, 1},
    {"cosh", OP_COSH, 1},     {"tanh", OP_TANH, 1},     {"sech", OP_SECH, 1},   {"exp", OP_EXP, 1},
    {"log", OP_LOG, 1},       {"sqrt", OP_SQRT, 1},     {"abs", OP_ABS, 1},     {"floor", OP_FLOOR, 1},
    {"min", OP_MIN, SEVERAL}, {"max", OP_MAX, SEVERAL}, {"mod", OP_MOD, 2},     {"sign", OP_SIGN, 1},
    {"erf", OP_ERF, 1},       {"erfc", OP_ERFC, 1},     {"if", OP_IF, 3}};

typedef struct {
    const node *user;   /* the value whose formula is wanted */
    const node *source; /* that value, or a constant that it uses */
    const char *next;
    const formula_scope *scope;
    expression *graph;
    struct {
        const node *constant;
        int term;
    } expanded[MAX_CONSTANTS_USED];
    int expanded_count, nesting;
    int noise_calls; /* so far, in the text of the source */
    bool failed;
    ms_error *error;
} parser;

/* Keeps the first complaint and skips the rest of the text. Returns a term, for the caller to go on with. */
PRINTF_LIKE(2) static int complain(parser *p, const char *format, ...)
{
    char cause[700];
    va_list arguments;
    va_start(arguments, format);
    format_into(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (!p->failed && p->source != p->user)
        describe_node(p->error, p->user, "through the constant '%s': %s", p->source->key, cause);
    else if (!p->failed)
        describe_node(p->error, p->user, "in '%.100s': %s", p->source->text, cause);
    p->failed = true;
    p->next = "";
    return constant_term(p->graph, 0);
}

static bool accept(parser *p, const char *symbol)
{
    p->next += strspn(p->next, " \t\n");
    const size_t length = strlen(symbol);
    const bool word = strchr(LETTERS, symbol[0]);
    if (strncasecmp(p->next, symbol, length) != 0 || (word && strspn(p->next + length, LETTERS DIGITS)))
        return false;
    p->next += length;
    return true;
}

static bool accept_minus(parser *p)
{
    p->next += strspn(p->next, " \t\n");
    const size_t length = minus_length(p->next);
    p->next += length;
    return length;
}

static int unexpected(parser *p, const char *wanted)
{
    static const char *const fixes[][2] = {
        {",'_", "write decimals with a point, and no separator between thousands"},
        {"=", "write == to compare"},
        {"&", "write 'and'"},
        {"|", "write 'or', or abs()"},
        {"%", "write mod(a, b)"},
        {"?", "write if(condition, a, b)"},
        {")", "check the parentheses"},
        {"#", "put a space before a comment"},
        {"[{", "group with parentheses"},
        {LETTERS "(", "is a * missing? Numbers take no units"},
        {DIGITS, "is a * missing, or is there a space within a number?"}};
    p->next += strspn(p->next, " \t\n");
    if (!*p->next)
        return complain(p, "%s is missing at the end", wanted);
    const char *fix = (unsigned char)*p->next > '~' ? "retype it, and any quotes, in plain ASCII" : NULL;
    for (int n = COUNT_OF(fixes) - 1; n >= 0; n--)
        fix = strchr(fixes[n][0], *p->next) ? fixes[n][1] : fix;
    return complain(p, "expected %s before '%.20s'%s%s", wanted, p->next, fix ? "; " : "", fix ? fix : "");
}

static int parse_or(parser *p);

static int parse_whole(parser *p)
{
    if (strnlen(p->next, MAX_LENGTH + 1) > MAX_LENGTH)
        return complain(p, "it is longer than %d characters", MAX_LENGTH);
    const int result = parse_or(p);
    return p->next[strspn(p->next, " \t\n")] ? unexpected(p, "an operator") : result;
}

static int parse_literal(parser *p)
{
    const char *start = p->next;
    p->next += strspn(p->next, DIGITS);
    if (*p->next == '.')
        p->next += 1 + strspn(p->next + 1, DIGITS);
    const char *end = p->next, *exponent = "0";
    bool negative = false;
    if (*end && strchr("eEdD", *end)) {
        p->next++;
        negative = *p->next != ' ' && accept_minus(p);
        p->next += !negative && *p->next == '+';
        const size_t digits = strspn(p->next, DIGITS);
        exponent = digits ? p->next : exponent;
        p->next = digits ? p->next + digits : end;
    }
    char number[400];
    if (p->next - start > 300)
        return complain(p, "a number has too many digits");
    print_into(number, sizeof number, "%.*se%s%.*s", (int)(end - start), start, negative ? "-" : "",
               (int)strspn(exponent, DIGITS), exponent);
    return constant_term(p->graph, parse_number(number));
}

static int parse_call(parser *p, int function)
{
    const char *name = functions[function].name;
    const operation code = functions[function].code;
    const int wanted = functions[function].arguments;
    int arguments[MAX_ARGUMENTS] = {0}, count = 0;
    if (!accept(p, "("))
        return complain(p, "write %s(...), with parentheses", name);
    do
        arguments[count++] = parse_or(p);
    while (count < MAX_ARGUMENTS && accept(p, ","));
    if (!accept(p, ")"))
        return accept(p, ",") ? complain(p, "%s has more than %d arguments", name, MAX_ARGUMENTS)
                              : unexpected(p, "')'");
    if (wanted == SEVERAL ? count < 2 : count != wanted)
        return complain(p, "%s takes %d argument%s, not %d", name, wanted == SEVERAL ? 2 : wanted,
                        wanted == SEVERAL ? "s or more"
                        : wanted > 1      ? "s"
                                          : "",
                        count);
    if (code == OP_IF)
        return if_term(p->graph, arguments[0], arguments[1], arguments[2]);
    int result = count == 1 ? unary_term(p->graph, code, arguments[0]) : arguments[0];
    for (int n = 1; n < count; n++)
        result = binary_term(p->graph, code, result, arguments[n]);
    return result;
}

static int parse_noise(parser *p)
{
    const formula_scope *scope = p->scope;
    const unsigned axes = ((1U << scope->grid.dimensions) - 1) | 1U << VARIABLE_X;
    if (!accept(p, ")"))
        return complain(p, "noise() takes no argument; grid.seed chooses its values");
    if ((scope->variables & axes) != axes)
        return complain(p, "noise() varies with the position, on which this value cannot depend");
    return noise_term(p->graph, &scope->grid, scope->seed, (noise_call){p->source, p->noise_calls++});
}

static int expand_constant(parser *p, const node *constant)
{
    for (int n = 0; n < p->expanded_count; n++)
        if (p->expanded[n].constant == constant)
            return p->expanded[n].term;
    const node *source = p->source;
    const char *next = p->next;
    const int noise_calls = p->noise_calls;
    p->noise_calls = 0;
    p->source = constant;
    p->next = constant->text;
    const int result = parse_whole(p);
    p->noise_calls = noise_calls;
    p->source = source;
    p->next = p->failed ? "" : next;
    if (p->expanded_count == MAX_CONSTANTS_USED)
        return complain(p, "it uses more than %d constants", MAX_CONSTANTS_USED);
    p->expanded[p->expanded_count].constant = constant;
    p->expanded[p->expanded_count++].term = result;
    return result;
}

static int unknown_name(parser *p, const char *name)
{
    name_hint hint = {.typed = name};
    const bool called = accept(p, "(");
    for (const node *c = p->scope->constants && !called ? p->scope->constants->first : NULL; c; c = c->next) {
        if (strcmp(c->key, name) == 0)
            return complain(p, "'%s' is not defined yet; a constant may use only those above it", name);
        consider_name(&hint, c->key);
    }
    for (const node *r = p->scope->random && !called ? p->scope->random->first : NULL; r; r = r->next)
        consider_name(&hint, r->key);
    for (int n = 0; called && n < COUNT_OF(functions); n++)
        consider_name(&hint, functions[n].name);
    if (called)
        consider_name(&hint, "noise");
    static const char *const foreign[][2] = {{"e", "exp(1)"},
                                             {"ln", "log"},
                                             {"log10", "log(a)/log(10)"},
                                             {"pow", "a^b"},
                                             {"noise", "noise()"},
                                             {"rand", "(1 + noise())/2"},
                                             {"np", "what follows the point alone"},
                                             {"math", "what follows the point alone"}};
    for (int n = 0; n < COUNT_OF(foreign); n++)
        if (strcmp(name, foreign[n][0]) == 0)
            return complain(p, "unknown name '%s'; write %s", name, foreign[n][1]);
    return complain(p, "unknown %s '%s'; %s", called ? "function" : "name", name,
                    called || hint.nearest ? hint_text(&hint)
                    : p->scope->variables & 1U << VARIABLE_U
                        ? "the unknown is u; define other names under 'constants'"
                        : "define it under 'constants'");
}

static int parse_random_function(parser *p, const random_input *input)
{
    const char *axis = variable_names[input->axis], *advice = p->scope->function_advice;
    if (!(p->scope->variables >> input->axis & 1U))
        return complain(p, "'%s' is a function of %s, on which this value cannot depend%s%s", input->name,
                        axis, advice ? "; " : "", advice ? advice : "");
    expression *graph = p->graph;
    const int position = variable_term(graph, input->axis),
              distance = binary_term(graph, OP_SUBTRACT, position, constant_term(graph, input->centre)),
              angle = binary_term(graph, OP_MULTIPLY, distance, constant_term(graph, input->wavenumber));
    return series_term(graph, (random_series){input->first, input->count / 2, 0}, angle);
}

static int parse_random(parser *p, const char *name, int index)
{
    const random_input *input = p->scope->inputs ? &p->scope->inputs[index] : NULL;
    if (p->scope->no_random)
        return complain(p, "'%s' is random; %s", name, p->scope->no_random);
    if (accept(p, "("))
        return complain(
            p, "'%s' takes no argument: write a random function by its name alone, and a product with *",
            name);
    return input && input->kind == INPUT_GAUSSIAN_FIELD
               ? parse_random_function(p, input)
               : variable_term(p->graph, MAX_VARIABLES + (input ? input->first : index));
}

static int state_variable(const parser *p, const char *name)
{
    for (int n = 0; n < STATE_NAMES && p->scope->state_names[n]; n++)
        if (strcmp(name, p->scope->state_names[n]) == 0)
            return VARIABLE_TEMPERATURE + n;
    return -1;
}

/* A constant hides a variable of the state from other constants. In the formula itself the name could mean
 * either. */
static bool is_ambiguous(const parser *p, const char *name)
{
    const int variable = state_variable(p, name);
    return variable >= 0 && p->scope->variables >> variable & 1U && p->source->parent != p->scope->constants;
}

static int parse_name(parser *p)
{
    char name[MAX_NAME + 1];
    const size_t length = strspn(p->next, LETTERS DIGITS);
    print_into(name, sizeof name, "%.*s", (int)length, p->next);
    p->next += length;
    if (strcasecmp(name, "noise") == 0 && accept(p, "(")) /* without parentheses the name is free */
        return parse_noise(p);
    for (const node *c = p->scope->constants ? p->scope->constants->first : NULL; c && c != p->source;
         c = c->next)
        if (strcmp(c->key, name) == 0)
            return is_ambiguous(p, name)
                       ? complain(p, "'%s' is both a constant and part of the state; rename the constant",
                                  name)
                       : expand_constant(p, c);
    int input = 0;
    for (const node *r = p->scope->random ? p->scope->random->first : NULL; r; r = r->next, input++)
        if (strcmp(r->key, name) == 0)
            return is_ambiguous(p, name)
                       ? complain(p, "'%s' is both random and part of the state; rename the random variable",
                                  name)
                       : parse_random(p, name, input);
    const int of_state = state_variable(p, name);
    if (of_state >= 0)
        return p->scope->variables >> of_state & 1U ? variable_term(p->graph, of_state)
                                                    : complain(p, "this value cannot depend on %s", name);
    for (int n = 0; n < COUNT_OF(functions); n++)
        if (strcasecmp(name, functions[n].name) == 0)
            return parse_call(p, n);
    if (strcasecmp(name, "pi") == 0)
        return constant_term(p->graph, M_PI);
    if (strcmp(name, "h") == 0)
        return p->scope->cell_width > 0 ? constant_term(p->graph, p->scope->cell_width)
                                        : complain(p, "the cell width h has no meaning here");
    /* A capital T is more likely to be a forgotten constant than the time. */
    for (int n = 0; n < VARIABLE_COUNT; n++)
        if (n != VARIABLE_T ? strcasecmp(name, variable_names[n]) == 0 : strcmp(name, variable_names[n]) == 0)
            return p->scope->variables >> n & 1U ? variable_term(p->graph, n)
                   : n < VARIABLE_T && p->scope->variables & 1U << VARIABLE_X
                       ? complain(p, "the grid has no %s axis", name)
                       : complain(p, "this value cannot depend on %s", name);
    return unknown_name(p, name);
}

static int parse_primary(parser *p)
{
    if (accept(p, "(")) {
        const int inner = parse_or(p);
        return accept(p, ")") ? inner : unexpected(p, "')'");
    }
    if (accept(p, "\u03C0"))
        return constant_term(p->graph, M_PI);
    if (strspn(p->next + (*p->next == '.'), DIGITS))
        return parse_literal(p);
    return strspn(p->next, LETTERS) ? parse_name(p) : unexpected(p, "a number or a name");
}

static int parse_nested(parser *p, int (*parse)(parser *))
{
    if (p->nesting > MAX_NESTING)
        return complain(p, "it is nested more than %d deep", MAX_NESTING);
    p->nesting++;
    const int result = parse(p);
    p->nesting--;
    return result;
}

static int parse_signed(parser *p)
{
    if (accept_minus(p))
        return unary_term(p->graph, OP_NEGATE, parse_nested(p, parse_signed));
    if (accept(p, "+"))
        return parse_nested(p, parse_signed);
    const int base = parse_nested(p, parse_primary);
    const int power = accept(p, "\u00B2") ? 2 : accept(p, "\u00B3") ? 3 : 0;
    if (power)
        return binary_term(p->graph, OP_POWER, base, constant_term(p->graph, power));
    if (accept(p, "^") || accept(p, "**"))
        return binary_term(p->graph, OP_POWER, base, parse_nested(p, parse_signed));
    return base;
}

static int parse_product(parser *p)
{
    for (int result = parse_signed(p);;) {
        const bool times = accept(p, "*") || accept(p, "\u00D7") || accept(p, "\u00B7");
        if (!times && !accept(p, "/") && !accept(p, "\u00F7"))
            return result;
        result = binary_term(p->graph, times ? OP_MULTIPLY : OP_DIVIDE, result, parse_signed(p));
    }
}

static int parse_sum(parser *p)
{
    for (int result = parse_product(p);;) {
        const bool plus = accept(p, "+");
        if (!plus && !accept_minus(p))
            return result;
        result = binary_term(p->graph, plus ? OP_ADD : OP_SUBTRACT, result, parse_product(p));
    }
}

/* a < b < c means a < b and b < c. */
static int parse_comparisons(parser *p)
{
    static const struct {
        const char *symbol;
        operation code;
        bool swapped, negated;
    } comparisons[] = {{"<=", OP_LESS_EQUAL, false, false}, {"\u2264", OP_LESS_EQUAL, false, false},
                       {">=", OP_LESS_EQUAL, true, false},  {"\u2265", OP_LESS_EQUAL, true, false},
                       {"<", OP_LESS, false, false},        {">", OP_LESS, true, false},
                       {"==", OP_EQUAL, false, false},      {"!=", OP_EQUAL, false, true}};
    for (int left = parse_sum(p), result = -1;;) {
        int n = 0;
        while (n < COUNT_OF(comparisons) && !accept(p, comparisons[n].symbol))
            n++;
        if (n == COUNT_OF(comparisons))
            return result < 0 ? left : result;
        const int right = parse_sum(p);
        int holds = comparisons[n].swapped ? binary_term(p->graph, comparisons[n].code, right, left)
                                           : binary_term(p->graph, comparisons[n].code, left, right);
        if (comparisons[n].negated)
            holds = unary_term(p->graph, OP_NOT, holds);
        result = result < 0 ? holds : binary_term(p->graph, OP_AND, result, holds);
        left = right;
    }
}

static int parse_not(parser *p)
{
    return accept(p, "not") ? unary_term(p->graph, OP_NOT, parse_nested(p, parse_not)) : parse_comparisons(p);
}

static int parse_and(parser *p)
{
    int result = parse_not(p);
    while (accept(p, "and"))
        result = binary_term(p->graph, OP_AND, result, parse_not(p));
    return result;
}

static int parse_or(parser *p)
{
    int result = parse_and(p);
    while (accept(p, "or"))
        result = binary_term(p->graph, OP_OR, result, parse_and(p));
    return result;
}

ms_status parse_further_formula(const node *source, const formula_scope *scope, expression *graph,
                                int *result, ms_error *error)
{
    if (source->kind != NODE_TEXT)
        return FAIL_AT(error, source, "expected a number or a formula%s",
                       source->kind == NODE_EMPTY ? ", but the value is missing"
                                                  : ", not a list or a section");
    parser p = {.user = source,
                .source = source,
                .next = source->text,
                .scope = scope,
                .graph = graph,
                .error = error};
    *result = parse_whole(&p);
    if (graph->overflowed)
        complain(&p, "it has more than %d terms", MAX_TERMS);
    return p.failed ? MS_BAD_INPUT : MS_OK;
}

ms_status parse_formula(const node *source, const formula_scope *scope, expression *graph, int *result,
                        ms_error *error)
{
    graph->count = 0;
    graph->overflowed = false;
    return parse_further_formula(source, scope, graph, result, error);
}

bool is_free_name(const char *name)
{
    bool taken = false;
    for (int n = 0; n < COUNT_OF(functions); n++)
        taken |= strcmp(name, functions[n].name) == 0;
    for (int n = 0; n < VARIABLE_COUNT; n++)
        taken |= strcmp(name, variable_names[n]) == 0;
    for (int n = 0; n < COUNT_OF(other_reserved_names); n++)
        taken |= strcmp(name, other_reserved_names[n]) == 0;
    const size_t length = strlen(name);
    return !taken && strspn(name, LETTERS) && strspn(name, LETTERS DIGITS) == length && length < MAX_NAME;
}
