#include "testing.h"

#include "host/equations/euler.h"
#include "host/exact/riemann.h"

static riemann_solution solve(const double left[3], const double right[3], double gamma)
{
    const riemann_problem data = {.states = {{left[0], left[1], left[2]}, {right[0], right[1], right[2]}}};
    return solve_riemann(&data, gamma);
}

/* Toro's tests 1 to 5, and Lax's tube. */
TEST(star_states_are_the_published_ones)
{
    static const struct {
        double left[3], right[3], pressure, velocity;
    } tubes[] = {{{1, 0, 1}, {0.125, 0, 0.1}, 0.30313, 0.92745},
                 {{1, -2, 0.4}, {1, 2, 0.4}, 0.0018939, 0},
                 {{1, 0, 1000}, {1, 0, 0.01}, 460.894, 19.5975},
                 {{1, 0, 0.01}, {1, 0, 100}, 46.095, -6.19633},
                 {{5.99924, 19.5975, 460.894}, {5.99242, -6.19633, 46.095}, 1691.65, 8.68977},
                 {{0.445, 0.698, 3.528}, {0.5, 0, 0.571}, 2.4661, 1.5287}};
    for (int n = 0; n < COUNT_OF(tubes); n++) {
        const riemann_solution solution = solve(tubes[n].left, tubes[n].right, 1.4);
        assert_near(solution.star_pressure, tubes[n].pressure, 3e-5 * tubes[n].pressure);
        assert_near(solution.star_velocity[0], tubes[n].velocity, 3e-5 * fabs(tubes[n].velocity));
    }
}

/* Adds `amount` times the conserved variables, and `flow` times their flux. */
static void accumulate(const double state[3], double gamma, double amount, double flow, double sums[3])
{
    const double rho = state[GAS_RHO], u = state[GAS_U], p = state[GAS_P];
    const double energy = p / (gamma - 1) + rho * u * u / 2;
    sums[0] += amount * rho + flow * rho * u;
    sums[1] += amount * rho * u + flow * (rho * u * u + p);
    sums[2] += amount * energy + flow * (energy + p) * u;
}

TEST(random_solutions_conserve_and_some_hold_a_vacuum)
{
    enum { POINTS = 200000 };
    const double reach = 25;
    unsigned short seed[3] = {4, 5, 6};
    int vacuums = 0;
    for (int n = 0; n < 40; n++) {
        double sides[2][3], balance[3] = {0}, state[3];
        for (int side = 0; side < 2; side++) {
            sides[side][0] = uniform(seed, 0.5, 2);
            sides[side][1] = uniform(seed, -3, 7) * (side ? 1 : -1);
            sides[side][2] = uniform(seed, 0.01, 2);
        }
        const double gamma = uniform(seed, 1.2, 2);
        const riemann_solution solution = solve(sides[0], sides[1], gamma);
        vacuums += solution.star_pressure == 0;
        accumulate(solution.data.states[0], gamma, -reach, -1, balance);
        accumulate(solution.data.states[1], gamma, -reach, 1, balance);
        for (int i = 0; i < POINTS; i++) {
            sample_riemann(&solution, reach * ((2 * i + 1.0) / POINTS - 1), 1, state);
            accumulate(state, gamma, 2 * reach / POINTS, 0, balance);
        }
        for (int k = 0; k < 3; k++) /* the midpoint rule misplaces each jump by up to half its spacing */
            assert_near(balance[k], 0, 0.01);
    }
    assert_in_range(vacuums, 1, 39);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(star_states_are_the_published_ones),
                                       cmocka_unit_test(random_solutions_conserve_and_some_hold_a_vacuum)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
