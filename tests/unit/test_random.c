/* The basis of chaos, the sample points, and the estimates from them. */
#include "testing.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_legendre.h>

#include "host/random/basis.h"
#include "host/random/moments.h"

/* GSL's tables of this size are exact to rounding. */
enum { GAUSS_POINTS = 64 };

TEST(the_matrix_of_a_step_agrees_with_quadrature)
{
    enum { DEGREE = 40 };
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(GAUSS_POINTS);
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 5; trial++) {
        const double s = uniform(seed, -1, 1);
        double triangle[MAX_TRIANGLE], x, weight;
        project_step(DEGREE, s, triangle);
        for (int i = 0; i <= DEGREE; i++)
            for (int k = 0; k <= i; k++) {
                double integral = 0;
                for (size_t n = 0; n < GAUSS_POINTS; n++) {
                    gsl_integration_glfixed_point(-1, s, n, &x, &weight, rule);
                    integral += weight * gsl_sf_legendre_Pl(i, x) * gsl_sf_legendre_Pl(k, x);
                }
                assert_near(triangle[triangle_at(i, k)] / sqrt((i + 0.5) * (k + 0.5)), integral, 1e-13);
            }
    }
    gsl_integration_glfixed_table_free(rule);
}

TEST(the_basis_lists_each_mode_once)
{
    for (int tensor = 0; tensor < 2; tensor++) {
        const uncertainty_choice choice = {
            .variable_count = 3, .degree = 4, .modes = tensor ? 125 : 35, .tensor = tensor};
        arena memory = {0};
        const uint8_t *degrees = list_degrees(&choice, &memory);
        for (int n = 0; n < 216; n++) {
            const uint8_t wanted[] = {n / 36, n / 6 % 6, n % 6};
            const bool inside = tensor ? wanted[0] < 5 && wanted[1] < 5 && wanted[2] < 5
                                       : wanted[0] + wanted[1] + wanted[2] < 5;
            assert_int_equal(find_mode(&choice, degrees, wanted) >= 0, inside);
        }
        arena_free(&memory);
    }
}

/* Each scrambling has one point in every box of area 1/256 of the first two variables, and in every such
 * interval of the others. */
TEST(scrambled_sobol_points_form_a_net)
{
    enum { BITS = 8, POINTS = 1 << BITS };
    static const uncertainty_choice choice = {.method = METHOD_SOBOL,
                                              .variable_count = MAX_SOBOL_VARIABLES,
                                              .samples = POINTS * SCRAMBLINGS,
                                              .seed = 5};
    random_points points;
    assert_int_equal(prepare_points(&choice, &points, NULL), MS_OK);
    bool boxes[BITS + 1][POINTS] = {0}, intervals[MAX_SOBOL_VARIABLES][POINTS] = {0};
    for (int n = 0; n < POINTS; n++) {
        double values[MAX_SOBOL_VARIABLES];
        int cells[MAX_SOBOL_VARIABLES];
        draw_standard(&points, n * SCRAMBLINGS + 3, values);
        for (int k = 0; k < MAX_SOBOL_VARIABLES; k++) {
            cells[k] = (int)((values[k] + 1) / 2 * POINTS);
            assert_false(intervals[k][cells[k]]);
            intervals[k][cells[k]] = true;
        }
        for (int split = 0; split <= BITS; split++) {
            const int box = (cells[0] >> split << split) + (cells[1] >> (BITS - split));
            assert_false(boxes[split][box]);
            boxes[split][box] = true;
        }
    }
}

/* The sum of the variables is integrated almost exactly, which leaves the small products of the exponential.
 */
TEST(sobol_points_gain_in_many_variables)
{
    enum { VARIABLES = 200, SAMPLES = 1024, SEEDS = 4 };
    const double slope = 0.03, mean = pow(sinh(slope) / slope, VARIABLES);
    uncertainty_choice choices[] = {{.method = METHOD_SOBOL},
                                    {.method = METHOD_SOBOL, .sobol_variables = TABULATED_SOBOL_VARIABLES},
                                    {.method = METHOD_MONTE_CARLO}};
    double scatter[3] = {0};
    for (int k = 0; k < 3; k++)
        for (int seed = 0; seed < SEEDS; seed++) {
            random_points points;
            double means[SCRAMBLINGS] = {0}, values[VARIABLES];
            choices[k].variable_count = VARIABLES;
            choices[k].samples = SAMPLES;
            choices[k].seed = seed;
            assert_int_equal(prepare_points(&choices[k], &points, NULL), MS_OK);
            for (int n = 0; n < SAMPLES; n++) {
                double sum = 0;
                draw_standard(&points, n, values);
                for (int v = 0; v < VARIABLES; v++)
                    sum += values[v];
                means[n % SCRAMBLINGS] += exp(slope * sum) * SCRAMBLINGS / SAMPLES;
            }
            for (int n = 0; n < SCRAMBLINGS; n++)
                scatter[k] += (means[n] - mean) * (means[n] - mean);
        }
    assert_true(scatter[1] > 9 * scatter[0] && scatter[2] > 9 * scatter[0]);
}

/* Over many seeds the estimates are unbiased, and scatter as their standard errors say. */
TEST(standard_errors_are_honest)
{
    enum { SEEDS = 400, SAMPLES = 100 };
    const double mean = 5 + sinh(1),
                 variance = sinh(2) / 2 + 1.0 / 9 - sinh(1) * sinh(1); /* of 5 + e^a + b c */
    for (uncertainty_method method = METHOD_MONTE_CARLO; method <= METHOD_SOBOL; method++) {
        double bias[2] = {0}, scatter[2] = {0}, claimed[2] = {0};
        for (int seed = 0; seed < SEEDS; seed++) {
            const uncertainty_choice choice = {
                .method = method, .variable_count = 3, .samples = SAMPLES, .seed = seed};
            random_points points;
            double sums[MAX_SUMS] = {0}, estimates[STATISTIC_COUNT], v[3];
            assert_int_equal(prepare_points(&choice, &points, NULL), MS_OK);
            for (int n = 0; n < SAMPLES; n++) {
                draw_standard(&points, n, v);
                add_samples(has_groups(&choice), sums, n, 1, &(double){5 + exp(v[0]) + v[1] * v[2]});
            }
            estimate_moments(has_groups(&choice), sums, SAMPLES, estimates);
            for (int k = 0; k < 2; k++) {
                const double miss = estimates[MEAN + k] - (k ? variance : mean);
                bias[k] += miss;
                scatter[k] += miss * miss;
                claimed[k] += estimates[MEAN_ERROR + k] * estimates[MEAN_ERROR + k];
            }
        }
        for (int k = 0; k < 2; k++) {
            assert_near(bias[k] / sqrt(scatter[k]), 0, 3);
            assert_near(sqrt(claimed[k] / scatter[k]), 1, 0.12);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_matrix_of_a_step_agrees_with_quadrature),
        cmocka_unit_test(the_basis_lists_each_mode_once), cmocka_unit_test(scrambled_sobol_points_form_a_net),
        cmocka_unit_test(sobol_points_gain_in_many_variables), cmocka_unit_test(standard_errors_are_honest)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
