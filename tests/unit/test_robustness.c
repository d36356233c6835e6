/* Violent Riemann problems, solved with the defaults through the public interface. */
#include "host/base/text.h"
#include "testing.h"

#ifdef __SANITIZE_ADDRESS__
enum { PROBLEMS = 40 };
#else
enum { PROBLEMS = 2000 };
#endif
enum { CELLS = 50, RHO = 0, U, P, VARIABLES };

static const double gas_gamma = 1.4, largest_ratio = 1e8, largest_mach = 50;

/* Some draws lie at the very ends of the range, so that its corners are met. */
static double spread(unsigned short seed[3]) { return fmax(-1, fmin(1, uniform(seed, -1.2, 1.2))); }

/* Periodic, so that the totals must stay, and the states also meet the other way round. The fastest wave of
 * the two states has time to cross half of the domain. */
static void draw_problem(unsigned short seed[3], char *yaml, size_t size)
{
    double states[2][VARIABLES] = {{1, 0, 1}}, fastest = 0;
    states[1][RHO] = pow(largest_ratio, spread(seed));
    states[1][P] = pow(largest_ratio, spread(seed));
    for (double(*state)[VARIABLES] = states; state < states + 2; state++) {
        const double sound = sqrt(gas_gamma * (*state)[P] / (*state)[RHO]);
        (*state)[U] = largest_mach * pow(spread(seed), 3) * sound;
        fastest = fmax(fastest, fabs((*state)[U]) + sound);
    }
    print_into(
        yaml, size,
        "{equation: {type: euler}, grid: {x: [0, 1], cells: %d}, boundary: {all: periodic}, initial: "
        "[{rho: 1, u: %.17g, p: 1}, {where: x > 0.5, rho: %.17g, u: %.17g, p: %.17g}], time: {end: %.17g}}",
        CELLS, states[0][U], states[1][RHO], states[1][U], states[1][P], 0.5 / fastest);
}

/* Mass, momentum and energy. False unless density and pressure are positive. */
static bool allreduce_sum(ms_simulation *simulation, double totals[VARIABLES])
{
    static const char *const names[] = {"rho", "u", "p"};
    double fields[VARIABLES][CELLS];
    bool positive = true;
    for (int n = 0; n < VARIABLES; n++)
        assert_int_equal(ms_read_field(simulation, names[n], fields[n], CELLS, NULL), MS_OK);
    for (int i = 0; i < CELLS; i++) {
        const double rho = fields[RHO][i], u = fields[U][i], p = fields[P][i];
        positive &= rho > 0 && p > 0;
        totals[RHO] += rho;
        totals[U] += rho * u;
        totals[P] += p / (gas_gamma - 1) + rho * u * u / 2;
    }
    return positive;
}

static ms_status solve(ms_simulation *simulation, ms_error *error)
{
    double before[VARIABLES] = {0}, after[VARIABLES] = {0};
    ms_statistics start;
    ms_get_statistics(simulation, &start);
    assert_true(allreduce_sum(simulation, before));
    TRY(ms_advance(simulation, start.end_time, error));
    if (!allreduce_sum(simulation, after))
        return FAIL(error, MS_SOLUTION_FAILED, "the gas is not positive");
    const double scales[] = {before[RHO], sqrt(before[RHO] * before[P]), before[P]};
    for (int n = 0; n < VARIABLES; n++)
        if (!(fabs(after[n] - before[n]) <= 1e-13 * scales[n]))
            return FAIL(error, MS_SOLUTION_FAILED, "total %d changed by %g", n,
                        (after[n] - before[n]) / scales[n]);
    return MS_OK;
}

static void solve_all(ms_precision precision)
{
    const ms_options options = {.backend = MS_BACKEND_CPU, .precision = precision, .threads = 1};
    unsigned short seed[3] = {1, 2, 3};
    int failures = 0;
    for (int n = 0; n < PROBLEMS; n++) {
        char yaml[400];
        ms_case *description = NULL;
        ms_simulation *simulation = NULL;
        ms_error error;
        draw_problem(seed, yaml, sizeof yaml);
        assert_int_equal(ms_case_parse(yaml, "riemann", &description, NULL), MS_OK);
        if (ms_simulation_create(description, &options, &simulation, &error) != MS_OK ||
            solve(simulation, &error) != MS_OK) {
            print_error("%s\n  %s\n", yaml, error.message);
            failures++;
        }
        ms_simulation_free(simulation);
        ms_case_free(description);
    }
    assert_int_equal(failures, 0);
}

TEST(random_riemann_problems_end_positive_and_conservative) { solve_all(MS_DOUBLE); }

TEST(so_they_do_in_mixed_precision) { solve_all(MS_MIXED); }

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_riemann_problems_end_positive_and_conservative),
        cmocka_unit_test(so_they_do_in_mixed_precision)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
