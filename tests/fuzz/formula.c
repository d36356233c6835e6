/* A formula, and its first two derivatives: the bytecode gives what the graph does. */
#include "host/case/formula.h"
#include "host/base/encoding.h"
#include "host/case/yaml.h"
#include "kernels/math/evaluate.h"
#include "tests/fuzz/fuzzing.h"

static void compare_with_bytecode(const expression *graph, int result)
{
    static const double variables[MAX_VARIABLES + 1] = {0.3, -1.5, 0, 2, 0.7, [MAX_VARIABLES] = 4};
    static instruction code[MAX_TERMS];
    static double values[MAX_TERMS];
    for (int n = 0; n <= result; n++) {
        const term *t = &graph->terms[n];
        values[n] = t->code == OP_CONSTANT   ? t->constant
                    : t->code == OP_VARIABLE ? variables[(int)t->constant]
                                             : apply_operation(t->code, values[t->operand[0]],
                                                               values[t->operand[1]], values[t->operand[2]]);
    }
    const int length = emit_bytecode(graph, result, code);
    bind_variables(code, length, variables + MAX_VARIABLES);
    const double value = length ? evaluate(code, (formula){0, length}, variables) : values[result];
    PROMISE(value == values[result] || (isnan(value) && isnan(values[result])));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static expression graph;
    static arena memory;
    static node *names;
    const source_location location = {"formula", 1};
    if (!names)
        PROMISE(read_yaml(&memory, "[{a: 2, r: sqrt(x^2 + y^2), b: a*r*k}, {k: 0}]", location, &names,
                          NULL) == MS_OK);
    const formula_scope scope = {
        .variables = ~0U, .cell_width = 0.1, .constants = names->first, .random = names->last};
    text_buffer text = {0};
    ms_error error;
    int result;
    append_bytes(&text, (const char *)data, size);
    if (accepted(decode_text(location.source, &text, &error), &error, location.source)) {
        const node source = {.kind = NODE_TEXT, .text = text.data, .location = location};
        const bool parsed =
            accepted(parse_formula(&source, &scope, &graph, &result, &error), &error, location.source);
        for (int order = 0; parsed && order <= 2 && !graph.overflowed; order++) {
            compare_with_bytecode(&graph, result);
            result = order < 2 ? derivative_term(&graph, result, VARIABLE_U) : result;
        }
    }
    text_free(&text);
    return 0;
}
