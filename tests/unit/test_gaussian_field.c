/* Random functions are linear in their variables, so their covariance can be summed exactly. */
#include "testing.h"

#include "host/case/expression.h"
#include "host/case/problem.h"
#include "kernels/math/evaluate.h"

static const double lower = 1000.1, upper = 1003.4, deviation = 0.3;

static problem *rough_state(const char *boundary, double length, int cells)
{
    char yaml[400];
    print_into(yaml, sizeof yaml,
               "{equation: {type: scalar, flux: u}, grid: {x: [%.17g, %.17g], cells: %d}, initial: {u: f},"
               " boundary: {all: %s}, time: {end: 1}, uncertainty: {variables:"
               " {f: {gaussian_field: {deviation: %g, correlation_length: %.17g}}, a: {uniform: [0, 1]}}}}",
               lower, upper, cells, boundary, deviation, length);
    ms_case *description = NULL;
    problem *setup = NULL;
    assert_int_equal(ms_case_parse(yaml, "rough", &description, NULL), MS_OK);
    assert_int_equal(problem_create(description, NULL, &setup, NULL), MS_OK);
    ms_case_free(description);
    return setup;
}

/* The function when one variable is a deviation from its mean, and the others are 0. */
static void shape_of(const problem *setup, int variable, int points, double *shape)
{
    double values[MAX_RANDOM_VARIABLES] = {0};
    values[variable] = setup->uncertainty.distributions[variable].scale;
    problem *sample = NULL;
    assert_int_equal(problem_of_sample(setup, values, &sample, NULL), MS_OK);
    for (int n = 0; n < points; n++)
        shape[n] = evaluate(sample->conditions.code, sample->conditions.entries[0].state[0],
                            (const double[VARIABLE_COUNT]){lower + (upper - lower) * n / (points - 1)});
    problem_free(sample);
}

static void check_covariance(bool periodic, double lengths)
{
    enum { POINTS = 101 };
    problem *setup = rough_state(periodic ? "[{type: periodic}]" : "outflow", (upper - lower) / lengths, 10);
    double covariance[POINTS][POINTS] = {0}, shape[POINTS];
    for (int k = 0; k < setup->uncertainty.variable_count; k++) {
        shape_of(setup, k, POINTS, shape);
        for (int i = 0; i < POINTS; i++)
            for (int j = 0; j <= i; j++)
                covariance[i][j] += shape[i] * shape[j] / (deviation * deviation);
        if (periodic)
            assert_near(shape[0], shape[POINTS - 1], 1e-11);
    }
    for (int i = 0; i < POINTS; i++)
        for (int j = 0; j <= i; j++) {
            const double share = (double)(i - j) / (POINTS - 1),
                         apart = lengths * (periodic ? fmin(share, 1 - share) : share);
            assert_near(covariance[i][j], exp(-apart * apart), i == j ? 1e-12 : 3e-4);
        }
    problem_free(setup);
}

TEST(the_covariance_is_gaussian)
{
    static const double lengths[] = {0.01, 0.5, 1, 6, 17.3, 60};
    for (int n = 0; n < COUNT_OF(lengths); n++) {
        check_covariance(false, lengths[n]);
        if (lengths[n] > 5)
            check_covariance(true, lengths[n]);
    }
}

/* The numbers come first, then the coefficients by falling share of the variance. */
TEST(a_function_is_the_same_on_every_grid)
{
    problem *coarse = rough_state("outflow", 0.006, 7), *fine = rough_state("outflow", 0.006, 1913);
    const uncertainty_choice *choice = &coarse->uncertainty;
    const random_input *f = &choice->inputs[0];
    assert_true(choice->inputs[1].first == 0 && f->first == 1 && f->count == choice->variable_count - 1);
    assert_int_equal(choice->variable_count, fine->uncertainty.variable_count);
    for (int k = f->first + 1; k < choice->variable_count; k++) {
        assert_true(choice->radius[k] <= choice->radius[k - 1] * (k == f->first + 1 ? M_SQRT2 : 1));
        assert_true(choice->radius[k] == fine->uncertainty.radius[k] && choice->middle[k] == 0);
    }
    double shapes[2][9];
    shape_of(coarse, choice->variable_count - 1, 9, shapes[0]);
    shape_of(fine, choice->variable_count - 1, 9, shapes[1]);
    assert_memory_equal(shapes[0], shapes[1], sizeof *shapes);
    problem_free(coarse);
    problem_free(fine);
}

TEST(a_series_and_its_derivatives_equal_their_sums)
{
    enum { HARMONICS = 499 };
    static expression graph;
    static instruction code[16 * HARMONICS];
    double values[2 * HARMONICS + 1];
    unsigned short seed[3] = {1, 2, 3};
    for (int n = 0; n < COUNT_OF(values); n++)
        values[n] = uniform(seed, -1, 1);
    const int angle =
        binary_term(&graph, OP_MULTIPLY, variable_term(&graph, VARIABLE_Y), constant_term(&graph, 2));
    int result = series_term(&graph, (random_series){0, HARMONICS, 0}, angle);
    for (int order = 0; order < 5; order++, result = derivative_term(&graph, result, VARIABLE_Y)) {
        const double y = uniform(seed, -2, 2), turn = order * M_PI_2;
        double sum = order ? 0 : values[0];
        for (int n = 1, k = 1; n <= HARMONICS; n++, k += 2)
            sum += pow(2 * n, order) *
                   (values[k] * cos(2 * n * y + turn) + values[k + 1] * sin(2 * n * y + turn));
        const formula compiled = {0, emit_bytecode(&graph, result, code)};
        assert_in_range(compiled.length, 1, most_instructions(&graph));
        bind_variables(code, compiled.length, values);
        assert_near(evaluate(code, compiled, (const double[VARIABLE_COUNT]){0, y}), sum,
                    1e-11 * pow(2 * HARMONICS, order));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_covariance_is_gaussian),
                                       cmocka_unit_test(a_function_is_the_same_on_every_grid),
                                       cmocka_unit_test(a_series_and_its_derivatives_equal_their_sums)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
