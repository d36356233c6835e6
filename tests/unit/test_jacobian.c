/* The finite-volume Jacobian against finite differences of the residual. */
#include "testing.h"

#include "host/run/simulation.h"
#include "host/solvers/volumes/volumes.h"

static ms_simulation *simulate(const char *equation, const char *grid, const char *scheme)
{
    char yaml[1000];
    ms_case *description = NULL;
    ms_simulation *simulation = NULL;
    ms_error error;
    print_into(yaml, sizeof yaml, "%s\ngrid: {x: [0, 1], %s}\nscheme: {%s}\ntime: {end: 1}\n", equation, grid,
               scheme);
    if (ms_case_parse(yaml, "trial", &description, &error) != MS_OK ||
        ms_simulation_create(description, &(ms_options){.backend = MS_BACKEND_CPU, .threads = 1}, &simulation,
                             &error) != MS_OK)
        fail_msg("%s", error.message);
    ms_case_free(description);
    return simulation;
}

static double entry_of(const sparse_matrix *matrix, int row, int column)
{
    const int block = matrix->block, cell = row / block;
    for (int n = 0; n < row_blocks(matrix, cell); n++)
        if (matrix->columns[matrix->starts[cell] + n] == column / block)
            return matrix->values[row_offset(matrix, block, cell, row % block) + (ptrdiff_t)n * block +
                                  column % block];
    return 0;
}

/* Every entry, those outside the pattern too, at stages that are the old state with some noise. */
static void check_jacobian(const char *equation, const char *grid, const char *scheme)
{
    enum { MAX_UNKNOWNS = 120 };
    static unsigned short seed[3] = {11};
    ms_simulation *simulation = simulate(equation, grid, scheme);
    volume_solver *self = (volume_solver *)simulation->method;
    volume_sweep *sweep = &self->sweeps[self->sweep_count - 1];
    volume_task step = {.from = self->register_of[0], .times = {0.1}, .dt = 0.2};
    const int count = sweep->system.cells * sweep->system.matrix.block;
    double *unknowns = vector_of(&sweep->system, VECTOR_UNKNOWNS),
           *residual = vector_of(&sweep->system, VECTOR_RESIDUAL), above[MAX_UNKNOWNS];
    assert_in_range(count, 1, MAX_UNKNOWNS);
    assert_int_equal(begin_step(self, sweep, &step, NULL), MS_OK);
    assert_int_equal(run_task(self, sweep, TASK_guess_unknowns, step, NULL), MS_OK);
    for (int n = 0; n < count; n++)
        unknowns[n] += uniform(seed, -0.1, 0.1);
    assert_int_equal(evaluate_residual(self, sweep, step, true, NULL), MS_OK);
    for (int column = 0; column < count; column++) {
        const double h = 1e-6;
        unknowns[column] += h;
        assert_int_equal(evaluate_residual(self, sweep, step, false, NULL), MS_OK);
        memcpy(above, residual, count * sizeof *residual);
        unknowns[column] -= 2 * h;
        assert_int_equal(evaluate_residual(self, sweep, step, false, NULL), MS_OK);
        unknowns[column] += h;
        for (int row = 0; row < count; row++) {
            const double entry = entry_of(&sweep->system.matrix, row, column),
                         difference = (above[row] - residual[row]) / (2 * h);
            if (!(fabs(entry - difference) <= 1e-7 * (1 + fabs(entry))))
                fail_msg("with %s and %s, entry (%d, %d) is %.9g, not %.9g", grid, scheme, row, column, entry,
                         difference);
        }
    }
    ms_simulation_free(simulation);
}

#define LAW_1D                                                                                               \
    "equation: {type: scalar, flux: (1 + x*t)*u^2/2, diffusion: 0.01*(1 + u^2), source: x*u^3 + "            \
    "t}\ninitial: {u: sin(7*x)}\n"
#define LAW_2D                                                                                               \
    "equation: {type: scalar, flux: [u^2/2, t*x*u^3], diffusion: 0.01*exp(u), source: y*u^2}\ninitial: {u: " \
    "sin(7*x + 3*y)}\n"
#define GAS "equation: {type: euler}\ninitial: {rho: 2 + sin(7*x), u: cos(5*x), p: 2 + x}\n"

TEST(every_stepper_and_reconstruction_along_a_line)
{
    for (int n = 0; n < IMPLICIT_STEPPER_COUNT * CELL_RECONSTRUCTION_COUNT; n++) {
        char scheme[100];
        if (implicit_steppers[n / CELL_RECONSTRUCTION_COUNT].tableau.self_adaptive)
            continue;
        print_into(scheme, sizeof scheme, "stepper: %s, reconstruction: %s, epsilon: 0.01",
                   implicit_steppers[n / CELL_RECONSTRUCTION_COUNT].name,
                   cell_reconstructions[n % CELL_RECONSTRUCTION_COUNT].name);
        check_jacobian(n % 2 ? LAW_1D "boundary: {all: periodic}"
                             : LAW_1D "boundary: {left: {u: t}, right: outflow}",
                       n % 3 ? "cells: 9, perturb: 0.3" : "cells: 4", scheme);
    }
}

TEST(every_scalar_flux_and_indicator)
{
    static const char *const schemes[] = {
        "stepper: radau, flux: local-lax-friedrichs",
        "stepper: radau, flux: roe",
        "stepper: radau, flux: godunov",
        "stepper: radau, flux: engquist-osher",
        "stepper: radau-adaptive, indicator: [upstream, downstream, third]",
        "stepper: radau-adaptive, indicator: [upstream-stages, downstream-stages]"};
    for (int n = 0; n < COUNT_OF(schemes); n++) {
        check_jacobian(LAW_1D "boundary: {all: outflow}", "cells: 12", schemes[n]);
        if (n >= 2)
            check_jacobian("equation: {type: scalar, flux: sin(4*u)}\ninitial: {u: sin(17*x)}\nboundary: "
                           "{all: periodic}",
                           "cells: 12", schemes[n]);
    }
    check_jacobian("equation: {type: scalar, flux: exp(u)}\ninitial: {u: x}\nboundary: {all: periodic}",
                   "cells: 7", "stepper: radau, flux: upwind");
}

TEST(quadrilaterals_and_split_lines)
{
    check_jacobian(LAW_2D "boundary: {all: periodic}", "y: [0, 2], cells: [7, 6], perturb: 0.25",
                   "stepper: siweno3");
    check_jacobian(LAW_2D "boundary: {all: outflow, top: {u: x}}", "y: [0, 1], cells: [5, 4], perturb: 0.25",
                   "stepper: radau-adaptive");
    check_jacobian(LAW_2D "boundary: {all: outflow, left: {u: y}}", "y: [0, 1], cells: [3, 4]",
                   "stepper: crank-nicolson, reconstruction: constant");
    check_jacobian(LAW_2D "boundary: {all: periodic}", "y: [0, 1], cells: [3, 8]",
                   "stepper: siweno5, splitting: strang");
}

TEST(the_self_adaptive_theta_scheme)
{
    check_jacobian("equation: {type: scalar, flux: u^2/2}\ninitial: {u: sin(7*x)}\nboundary: {all: outflow}",
                   "cells: 30", "stepper: sath, reconstruction: weno3-p1, theta_min: 0, epsilon: 0.01");
    check_jacobian("equation: {type: scalar, flux: exp(u)}\ninitial: {u: x}\nboundary: {all: periodic}",
                   "cells: 20, perturb: 0.2",
                   "stepper: sath, reconstruction: weno5-ao, flux: upwind, theta_min: 0, epsilon: 0.01");
}

TEST(a_gas)
{
    check_jacobian(GAS "boundary: {all: wall}", "cells: 8", "stepper: siweno3, flux: roe");
    check_jacobian(GAS "boundary: {all: periodic}", "cells: 9, perturb: 0.2", "stepper: siweno5");
    check_jacobian(GAS "boundary: {left: {rho: 1, p: 1}, right: outflow}", "cells: 7",
                   "stepper: radau-adaptive, flux: local-lax-friedrichs");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_stepper_and_reconstruction_along_a_line),
        cmocka_unit_test(every_scalar_flux_and_indicator), cmocka_unit_test(quadrilaterals_and_split_lines),
        cmocka_unit_test(the_self_adaptive_theta_scheme), cmocka_unit_test(a_gas)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
