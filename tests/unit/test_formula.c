#include "testing.h"

#include "host/case/formula.h"
#include "kernels/math/evaluate.h"

static ms_error error;

/* At x = 2, y = -3, t = 0.5. Leaves any complaint in `error`. */
static double evaluate_text(const char *text, double u, bool derivative)
{
    static expression graph;
    static instruction code[MAX_TERMS];
    const node source = {.kind = NODE_TEXT, .text = text, .location = {"test", 1}};
    const formula_scope scope = {.variables = ~(1U << VARIABLE_Z), .cell_width = 0.25};
    int result;
    error = (ms_error){0};
    if (parse_formula(&source, &scope, &graph, &result, &error) != MS_OK)
        return NAN;
    if (derivative)
        result = derivative_term(&graph, result, VARIABLE_U);
    const formula program = {0, emit_bytecode(&graph, result, code)};
    assert_true(program.length > 0);
    return evaluate(code, program, (const double[VARIABLE_COUNT]){2, -3, 0, 0.5, u});
}

static double value_of(const char *text) { return evaluate_text(text, 0, false); }

TEST(derivatives_match_differences)
{
    static const char *const examples[] = {"-u^3/x + y",
                                           "sqrt(u)*abs(y*u)",
                                           "sin(x*u) - cos(u)/tan(u)",
                                           "asin(u) + 2*acos(u) + atan(u)",
                                           "sinh(u)*cosh(2*u) + tanh(u) + sech(u)",
                                           "exp(-u)*log(u)",
                                           "erf(u) + 3*erfc(u)",
                                           "u^u + x^u + u^-1.5 + (y*u)^x",
                                           "atan2(u, 1 - u^2)",
                                           "min(u, 0.5)*max(u^2, 0.2)",
                                           "mod(7*u, 1 + u) + floor(u) + sign(u)",
                                           "if(u > 0.5, u^2, -u) + (u < 2)",
                                           "x + t"};
    const double step = 1e-6;
    for (int n = 0; n < COUNT_OF(examples); n++)
        for (int k = 0; k < 2; k++) {
            const double u = 0.3 + 0.4 * k, slope = (evaluate_text(examples[n], u + step, false) -
                                                     evaluate_text(examples[n], u - step, false)) /
                                                    (2 * step);
            assert_true(fabs(evaluate_text(examples[n], u, true) - slope) <= 1e-8 * (1 + fabs(slope)));
        }
}

TEST(formulas_mean_what_they_do_on_paper)
{
    const struct {
        const char *text;
        double value;
    } examples[] = {{"-x^2", -4},
                    {"2^3^2", 512},
                    {"x**-1", 0.5},
                    {"1/6", 1.0 / 6},
                    {"1.0d-3", 1e-3},
                    {"1E+2", 100},
                    {".5 + 5.", 5.5},
                    {"\u22121e\u22123", -1e-3},
                    {"1 - 2 - 3", -4},
                    {"12/x/3", 2},
                    {"y^3", -27},
                    {"x^0.5", M_SQRT2},
                    {"10*h", 2.5},
                    {"1 < x < 3", 1},
                    {"3 < x < 5", 0},
                    {"x >= 2 and y != 0", 1},
                    {"not x > 1 or y > 0", 0},
                    {"x > 3 and y > 0 or t == 0.5", 1},
                    {"if(y < 0, 7, 8)", 7},
                    {"max(y, x, 1)", 2},
                    {"min(x, y)", -3},
                    {"mod(y, x)", 1},
                    {"sign(y)*abs(y)", -3},
                    {"floor(-t)", -1},
                    {"SIN(pi*t)", 1},
                    {"cos(x)", cos(2)},
                    {"tan(x)", tan(2)},
                    {"asin(t) + 2*acos(t)", 5 * M_PI / 6},
                    {"atan(x)", atan(2)},
                    {"atan2(y, x)", atan2(-3, 2)},
                    {"cosh(x) - sinh(x)", exp(-2)},
                    {"tanh(t)^2 + sech(t)^2", 1},
                    {"log(exp(x))", 2},
                    {"erf(t)", erf(0.5)},
                    {"erfc(t)", erfc(0.5)},
                    {"sqrt(8*x)", 4}};
    for (int n = 0; n < COUNT_OF(examples); n++)
        if (!(fabs(value_of(examples[n].text) - examples[n].value) <= 1e-15))
            fail_msg("%s is %.17g %s", examples[n].text, value_of(examples[n].text), error.message);
}

TEST(an_undefined_condition_is_not_false)
{
    assert_true(isnan(value_of("sqrt(y) < 1")));
    assert_true(isnan(value_of("if(log(y) > 0, 1, 2)")));
    assert_true(isnan(value_of("max(sqrt(y), 0)")) && isnan(value_of("min(0, sqrt(y))")));
    assert_near(value_of("y > 0 and sqrt(y) < 1"), 0, 0);
    assert_near(value_of("y < 0 or sqrt(y) < 1"), 1, 0);
    assert_near(value_of("if(y > 0, sqrt(y), 5)"), 5, 0);
}

TEST(slips_are_named)
{
    static const char *const slips[][2] = {{"2x", "is a * missing"},
                                           {"0,125", "with a point"},
                                           {"x = 1", "=="},
                                           {"(x + 1", "')' is missing"},
                                           {"x + 1)", "parentheses"},
                                           {"sqtr(x)", "did you mean 'sqrt'"},
                                           {"x +", "missing at the end"},
                                           {"atan2(x)", "takes 2"},
                                           {"sin x", "with parentheses"},
                                           {"z", "no z axis"},
                                           {"speed", "under 'constants'"},
                                           {"x && y", "write 'and'"}};
    for (int n = 0; n < COUNT_OF(slips); n++) {
        value_of(slips[n][0]);
        assert_contains(error.message, slips[n][1]);
    }
    char deep[4001] = "";
    memset(deep, '(', sizeof deep - 1);
    value_of(deep);
    assert_contains(error.message, "nested more than 200 deep");
}

/* Writes a random formula, and returns what C makes of it. */
static double random_formula(unsigned short seed[3], int depth, text_buffer *text)
{
    static const char *const leaves[] = {"x", "y", "t", "1.5"};
    static const double values[] = {2, -3, 0.5, 1.5};
    const int pick = (int)uniform(seed, 0, 4);
    if (depth == 0) {
        append(text, "%s", leaves[pick]);
        return values[pick];
    }
    append(text, pick == 3 ? "max(" : "(");
    const double a = random_formula(seed, depth - 1, text);
    append(text, "%c", "+-*,"[pick]);
    const double b = random_formula(seed, (int)uniform(seed, 0, depth), text);
    append(text, ")");
    return pick == 0 ? a + b : pick == 1 ? a - b : pick == 2 ? a * b : fmax(a, b);
}

TEST(shared_terms_and_reused_slots_change_no_bit)
{
    unsigned short seed[3] = {1, 2, 3};
    for (int n = 0; n < 500; n++) {
        text_buffer text = {0};
        const double expected = random_formula(seed, 1 + n % 9, &text);
        assert_near(value_of(text.data), expected, 0);
        text_free(&text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(formulas_mean_what_they_do_on_paper),
                                       cmocka_unit_test(an_undefined_condition_is_not_false),
                                       cmocka_unit_test(slips_are_named),
                                       cmocka_unit_test(derivatives_match_differences),
                                       cmocka_unit_test(shared_terms_and_reused_slots_change_no_bit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
