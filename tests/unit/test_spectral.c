/* The spectral steppers' weights, stage kernel and correctors, against Nguyen's thesis. */
#include "testing.h"

#include "host/solvers/spectral/corrector.h"
#include "kernels/math/spectral.h"

/* u' = rate u + F(u, t), with the thesis's correctors and the exact solution. */
typedef struct {
    double complex rate, start;
    double complex (*slope)(double complex u, double t), (*second_corrector)(double t), (*residual)(double t),
        (*exact)(double t);
} stiff_ode;

/* Equation 6.4.3, with epsilon = 1/4. */
static double complex layer_slope(double complex u, double t)
{
    return u * u + exp(t) + (1 - 2 * u) * exp(t) / 4 + exp(2 * t) / 16;
}
static double complex layer_corrector(double t) { return 1.25 * 1.25 * (exp(-4 * t) - exp(-8 * t)) / 4; }
static double complex layer_residual(double t) { return 1.25 * 1.25 * exp(-8 * t); }
static double complex layer_exact(double t) { return exp(-4 * t) / (1 - (1 - exp(-4 * t)) / 4) + exp(t) / 4; }

/* Equation 6.4.9, with epsilon = 1/100. */
static double complex wave_slope(double complex u, double t) { return (void)t, -I * u * u; }
static double complex wave_corrector(double t) { return (cexp(100 * I * t) - cexp(200 * I * t)) / 100; }
static double complex wave_residual(double t) { return -I * cexp(200 * I * t); }
static double complex wave_exact(double t) { return cexp(100 * I * t) / (1 - (1 - cexp(100 * I * t)) / 100); }

static corrector_samples sample_ode(const stiff_ode *ode, int level, int step, double dt)
{
    corrector_samples theta = {0};
    for (int moment = 0; level && moment < MOMENTS; moment++) {
        const double t = (step + moment / 2.0) * dt;
        theta.value[moment] = ode->start * cexp(ode->rate * t) + (level == 2 ? ode->second_corrector(t) : 0);
        theta.residual[moment] = level == 2 ? ode->residual(t) : 0;
    }
    return theta;
}

/* The relative error at t = 1. The kernel takes the equation as one mode whose forcing is F. */
static double ode_error(const stiff_ode *ode, const spectral_stepper *stepper, int level, int steps)
{
    const double dt = 1.0 / steps;
    const spectral_tableau tableau = tableau_for(stepper);
    const stage_weights weights = weights_for(stepper, ode->rate * dt);
    double complex state = ode->start, slopes[SPECTRAL_STAGES];
    for (int n = 0; n < steps; n++) {
        const corrector_samples theta = sample_ode(ode, level, n, dt);
        double complex value = state, next = NAN;
        for (int s = 0; s < tableau.stages; s++) {
            const double complex slope = ode->slope(value, (n + (s == 0                   ? 0
                                                                 : tableau.halfway[s - 1] ? 0.5
                                                                                          : 1)) *
                                                               dt),
                                 shift = corrector_shift(&tableau, &weights, &theta, dt, s);
            stage_view view = {.state = (real *)&state,
                               .forced = (const real *)&slope,
                               .shift = (const real *)&shift,
                               .slopes = (real *)slopes,
                               .spectrum = (real *)&value,
                               .next = s + 1 == tableau.stages ? (real *)&next : NULL,
                               .plane = 1,
                               .low_plane = 1,
                               .forcing_scale = dt,
                               .stage = s,
                               .moves = true};
            for (int j = 0; j < STAGE_WEIGHTS; j++)
                view.weights[j] = j && tableau.slots[s][j] < 0 ? NULL : (const real *)&weights.of[s][j];
            form_stage(&view, 0);
        }
        state = next;
    }
    return cabs(state / ode->exact(1) - 1);
}

/* Rows are the steps 0.1 to 0.0001 at second order, and then at fourth. */
static void assert_table(const stiff_ode *ode, const double published[8][7])
{
    static const int families[] = {0, 0, 0, 1, 1, 2, 2}, levels[] = {0, 1, 2, 0, 2, 0, 2};
    for (int row = 0; row < 8; row++)
        for (int column = 0; column < 7; column++) {
            const spectral_stepper *stepper = &spectral_steppers[2 * families[column] + row / 4];
            const double error = ode_error(ode, stepper, levels[column], (int)lround(pow(10, 1 + row % 4))),
                         expected = published[row][column];
            if (isnan(expected)
                    ? isfinite(error)
                    : !(fabs(error - expected) <= 0.01 * expected + (expected < 1e-11 ? 2e-13 : 0)))
                fail_msg("%s, corrector %d, row %d: %.3g, not %.3g", stepper->name, levels[column], row,
                         error, expected);
        }
}

TEST(table_6_1)
{
    static const double published[8][7] = {
        {6.68e-3, 2.16e-3, 1.27e-3, 1.94e-2, 1.91e-2, 1.11e-3, 1.48e-4},
        {5.17e-5, 2.01e-5, 1.13e-5, 1.87e-4, 1.84e-4, 1.05e-5, 1.19e-7},
        {5.06e-7, 1.99e-7, 1.11e-7, 1.87e-6, 1.84e-6, 1.05e-7, 1.35e-10},
        {5.05e-9, 1.99e-9, 1.11e-9, 1.87e-8, 1.84e-8, 1.05e-9, 2.66e-12},
        {4.51e-5, 1.27e-5, 8.10e-6, 7.74e-5, 7.71e-5, 1.74e-6, 2.15e-6},
        {3.61e-9, 1.19e-9, 7.52e-10, 9.22e-9, 9.19e-9, 2.18e-10, 2.71e-10},
        {3.54e-13, 1.17e-13, 7.46e-14, 9.42e-13, 9.38e-13, 2.56e-14, 2.92e-14},
        {3.31e-15, 9.46e-16, 1.58e-16, 5.46e-14, 4.57e-14, 6.58e-14, 4.15e-14}};
    assert_table(&(stiff_ode){-4, 1.25, layer_slope, layer_corrector, layer_residual, layer_exact},
                 published);
}

/* For etdrk4 at 0.01 the thesis prints 6.10e-5 and 3.11e-7, which accurate weights do not give. */
TEST(table_6_2)
{
    static const double published[8][7] = {
        {NAN, NAN, NAN, 1.29e-2, 1.96e-3, 1.09e-2, 7.25e-5},
        {NAN, 3.94e1, 1.23e1, 4.49e-4, 2.83e-5, 1.68e-3, 4.31e-5},
        {1.66e-1, 1.68e-3, 1.71e-5, 4.38e-6, 2.57e-7, 1.76e-5, 4.35e-7},
        {1.65e-3, 1.67e-5, 1.69e-7, 4.38e-8, 2.57e-9, 1.76e-7, 4.34e-9},
        {NAN, NAN, NAN, 2.59e-2, 4.65e-4, 8.96e-3, 7.30e-5},
        {6.10e-1, 6.13e-3, 6.03e-5, 1.92e-6, 6.30e-7, 2.68e-5, 3.31e-7},
        {8.26e-5, 8.41e-7, 8.33e-9, 1.84e-10, 5.47e-11, 2.78e-9, 3.85e-11},
        {8.26e-9, 8.41e-11, 8.33e-13, 1.47e-13, 5.45e-15, 3.42e-13, 3.72e-15}};
    assert_table(&(stiff_ode){100 * I, 1, wave_slope, wave_corrector, wave_residual, wave_exact}, published);
}

/* The last stage's weights integrate the parabola through three slopes against exp(z (1 - s)). */
TEST(weights_are_accurate_for_any_z)
{
    enum { PANELS = 600 };
    static const long double nodes[] = {0, 0.538469310105683091036L, 0.906179845938663992798L},
                             shares[] = {128.0L / 225, 0.478628670499366468041L, 0.236926885056189087514L};
    unsigned short seed[3] = {6};
    for (int trial = 0; trial < 120; trial++) {
        const double size = trial == 0  ? 0
                            : trial % 2 ? pow(10, uniform(seed, -18, 1.5))
                                        : uniform(seed, 0.9, 1.1);
        const double complex z = size * (trial % 3 ? I : cexp(I * uniform(seed, M_PI / 2, 3 * M_PI / 2)));
        long double complex integrals[3] = {0};
        for (int panel = 0; panel < PANELS; panel++)
            for (int n = -2; n <= 2; n++) {
                const long double s = (panel + 0.5L + nodes[abs(n)] * (n < 0 ? -0.5L : 0.5L)) / PANELS;
                const long double complex kernel = shares[abs(n)] / (2 * PANELS) * cexpl(z * (1 - s));
                integrals[0] += kernel * (2 * s - 1) * (s - 1);
                integrals[1] += kernel * 2 * s * (1 - s);
                integrals[2] += kernel * s * (2 * s - 1);
            }
        const stage_weights weights = weights_for(&spectral_steppers[5], z);
        for (int j = 0; j < 4; j++)
            assert_near(cabs(weights.of[3][1 + j] - (double complex)integrals[(j + 1) / 2]), 0, 2e-15);
    }
}

static term_list build(arena *memory, const corrector_choice *choice, const corrector_inputs *inputs)
{
    term_list corrector = {0};
    corrector_workspace workspace = {0};
    assert_true(allocate_corrector(choice, memory, &corrector) &&
                allocate_workspace(choice, memory, &workspace));
    build_corrector(choice, inputs, &workspace, &corrector);
    return corrector;
}

/* Equations 6.4.18 to 6.4.21, which give 32 k^3 phi / i. The first term is printed without its factor t. */
TEST(the_corrector_of_a_sine_has_the_printed_coefficients)
{
    const struct {
        int mode, frequency, power;
        double complex coefficient;
    } printed[] = {{1, 1, 1, 283.0 / 432 * I},
                   {1, 7, 0, -53.0 / 486},
                   {1, 1, 2, 1.0 / 36},
                   {1, 25, 0, -1.0 / 31104},
                   {1, 1, 0, 377.0 / 3456},
                   {2, 2, 0, 2831.0 / 270 * I},
                   {2, 8, 0, -206138.0 / 19683 * I},
                   {2, 2, 1, 47.0 / 54},
                   {2, 8, 1, -2.0 / 729},
                   {2, 2, 2, -I / 27.0},
                   {2, 26, 0, -215.0 / 17496 * I},
                   {2, 62, 0, -I / 787320.0},
                   {3, 3, 0, 1413.0 / 640},
                   {3, 9, 0, -319.0 / 108},
                   {3, 3, 1, -3.0 / 16 * I},
                   {3, 63, 0, 1.0 / 4320},
                   {3, 27, 0, 859.0 / 1152},
                   {4, 4, 0, -353.0 / 2025 * I},
                   {4, 10, 0, 10784.0 / 41553 * I},
                   {4, 4, 1, -2.0 / 135},
                   {4, 28, 0, -1147.0 / 11664 * I},
                   {4, 124, 0, I / 615600.0},
                   {4, 64, 0, 718.0 / 54675 * I}};
    const double complex data[6] = {0, -0.5 * I};
    arena memory = {0};
    const term_list theta = build(&memory, &(corrector_choice){.level = 2, .iterations = 4, .terms = 500},
                                  &(corrector_inputs){data, 5, 0.5, 1, 1e-16});
    assert_int_equal(theta.ends[4], COUNT_OF(printed));
    for (int n = 0; n < COUNT_OF(printed); n++) {
        const int k = printed[n].mode;
        double complex phi = printed[n].frequency == k * k * k && printed[n].power == 0 ? -data[k] : 0;
        for (const corrector_term *term = theta.terms + theta.ends[k - 1]; term < theta.terms + theta.ends[k];
             term++)
            phi += term->frequency == printed[n].frequency && term->power == printed[n].power
                       ? term->coefficient
                       : 0;
        assert_near(cabs(32 * k * k * k * phi / I - printed[n].coefficient), 0, 1e-12);
    }
    arena_free(&memory);
}

TEST(any_corrector_keeps_its_bound_and_its_data_and_knows_its_residual)
{
    unsigned short seed[3] = {7};
    for (int trial = 0; trial < 40; trial++) {
        double complex data[13] = {0};
        const int modes = 1 + trial % 12;
        for (int k = 1; k <= modes; k++)
            data[k] = exp(-k / 2.0) * cexp(I * uniform(seed, 0, 7));
        const corrector_choice choice = {
            .level = 2, .iterations = trial % 5, .terms = (int)uniform(seed, 1, 200)};
        arena memory = {0};
        term_list theta =
            build(&memory, &choice, &(corrector_inputs){data, modes, uniform(seed, -1, 1), 1, 0});
        assert_true(theta.ends[modes] <= choice.terms + modes);
        const double s = uniform(seed, -1, 1), h = 1e-7;
        for (int k = 1; k <= modes; k++) {
            double complex value[3], residual[3];
            seek_corrector(&theta, 0, h);
            sample_corrector(&theta, k, 0, false, value, residual);
            assert_near(cabs(value[0] - data[k]), 0, 1e-14);
            seek_corrector(&theta, s - h, h);
            for (int n = 0; n < 3; n++)
                sample_corrector(&theta, k, s + (n - 1) * h, n > 0, &value[n], &residual[n]);
            assert_near(cabs((value[2] - value[0]) / (2 * h) - I * k * k * k * value[1] - residual[1]), 0,
                        1e-6);
        }
        arena_free(&memory);
    }
}

#ifndef __SANITIZE_ADDRESS__
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): these count the allocations of every library. */
void *__libc_malloc(size_t size), *__libc_calloc(size_t count, size_t size),
    *__libc_memalign(size_t alignment, size_t size);
static volatile long allocations;
static void *counted(void *memory) { return allocations++, memory; }
MS_API void *malloc(size_t size) { return counted(__libc_malloc(size)); }
MS_API void *calloc(size_t nmemb, size_t size) { return counted(__libc_calloc(nmemb, size)); }
MS_API void *memalign(size_t alignment, size_t size) { return counted(__libc_memalign(alignment, size)); }
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */

TEST(stepping_allocates_nothing)
{
    static const char *const sizes[] = {"32", "250", "4096", "100000"};
    for (int n = 0; n < COUNT_OF(sizes); n++) {
        ms_case *description = NULL;
        ms_simulation *simulation = NULL;
        const long at_first = allocations;
        assert_int_equal(ms_case_load(CASES "kdv-forced.yaml", &description, NULL), MS_OK);
        assert_int_equal(ms_case_set(description, "grid.cells", sizes[n], NULL), MS_OK);
        assert_int_equal(ms_case_set(description, "scheme.corrector_rebuild", "0.02", NULL), MS_OK);
        assert_int_equal(
            ms_simulation_create(description, &(ms_options){.backend = MS_BACKEND_CPU}, &simulation, NULL),
            MS_OK);
        const long before = allocations;
        assert_int_equal(ms_advance(simulation, 0.03, NULL), MS_OK);
        assert_int_equal(ms_advance(simulation, 0.045, NULL), MS_OK);
        assert_int_equal(allocations, before);
        assert_true(before > at_first);
        ms_simulation_free(simulation);
        ms_case_free(description);
    }
}
#endif

TEST(a_program_may_replace_u_and_outlive_a_blow_up)
{
    enum { POINTS = 32 };
    ms_case *description = NULL;
    ms_simulation *simulation = NULL;
    double x[POINTS], u[POINTS], kept[POINTS];
    assert_int_equal(ms_case_load(CASES "kdv-sine.yaml", &description, NULL), MS_OK);
    assert_int_equal(
        ms_simulation_create(description, &(ms_options){.backend = MS_BACKEND_CPU}, &simulation, NULL),
        MS_OK);
    assert_int_equal(ms_read_field(simulation, "x", x, POINTS, NULL), MS_OK);
    assert_int_equal(ms_advance(simulation, 0.5, NULL), MS_OK);
    for (int i = 0; i < POINTS; i++)
        u[i] = 1e4 * sin(x[i]);
    assert_int_equal(ms_write_field(simulation, "u", u, POINTS, NULL), MS_OK);
    assert_int_equal(ms_advance(simulation, 1, NULL), MS_SOLUTION_FAILED);
    assert_int_equal(ms_read_field(simulation, "u", kept, POINTS, NULL), MS_OK);
    for (int i = 0; i < POINTS; i++) {
        assert_near(kept[i], u[i], 1e-10);
        u[i] = M_PI / 2 + sin(x[i]);
    }
    assert_int_equal(ms_write_field(simulation, "u", u, POINTS, NULL), MS_OK);
    u[3] = NAN;
    assert_int_equal(ms_write_field(simulation, "u", u, POINTS, NULL), MS_BAD_INPUT);
    assert_int_equal(ms_advance(simulation, 1.5, NULL), MS_OK);
    assert_int_equal(ms_read_field(simulation, "u", u, POINTS, NULL), MS_OK);
    assert_near(u[POINTS / 4], M_PI / 2 + 0.833742154906, 1e-8); /* the sine's u(0, 1), carried by the mean */
    ms_simulation_free(simulation);
    ms_case_free(description);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(table_6_1),
        cmocka_unit_test(table_6_2),
        cmocka_unit_test(weights_are_accurate_for_any_z),
        cmocka_unit_test(the_corrector_of_a_sine_has_the_printed_coefficients),
        cmocka_unit_test(any_corrector_keeps_its_bound_and_its_data_and_knows_its_residual),
#ifndef __SANITIZE_ADDRESS__
        cmocka_unit_test(stepping_allocates_nothing),
#endif
        cmocka_unit_test(a_program_may_replace_u_and_outlive_a_blow_up)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
