/* The public interface, as a program uses it. */
#include "testing.h"

enum { CELLS = 64 };

static ms_error error;

static ms_simulation *start_wave(const char *key, const char *value)
{
    static const char wave[] = "equation: {type: euler}\n"
                               "grid: {x: [0, 1], cells: 64}\n"
                               "initial: &wave {rho: 2 + sin(2*pi*(x - t)), u: 1, p: 1}\n"
                               "exact: *wave\n"
                               "boundary: {all: periodic}\n"
                               "time: {end: 1}\n";
    ms_case *description = NULL;
    ms_simulation *simulation = NULL;
    assert_int_equal(ms_case_parse(wave, "wave", &description, &error), MS_OK);
    assert_int_equal(ms_case_set(description, "time.end.typo", "1", NULL), MS_BAD_INPUT);
    if (key)
        assert_int_equal(ms_case_set(description, key, value, &error), MS_OK);
    assert_int_equal(
        ms_simulation_create(description, &(ms_options){.backend = MS_BACKEND_CPU}, &simulation, &error),
        MS_OK);
    ms_case_free(description);
    return simulation;
}

TEST(advancing_lands_on_the_time_and_gives_the_fields)
{
    ms_simulation *simulation = start_wave(NULL, NULL);
    double x[CELLS], rho[CELLS], worst = 0;
    ms_statistics now;
    ms_norms norms;
    assert_int_equal(ms_advance(simulation, 0.3, &error), MS_OK);
    ms_get_statistics(simulation, &now);
    assert_near(now.time, 0.3, 0);
    assert_int_equal(now.rhs_evaluations, 3 * now.steps);
    assert_int_equal(ms_read_field(simulation, "x", x, CELLS, &error), MS_OK);
    assert_int_equal(ms_read_field(simulation, "rho", rho, CELLS, &error), MS_OK);
    for (int i = 0; i < CELLS; i++)
        worst = fmax(worst, fabs(rho[i] - 2 - sin(2 * M_PI * (x[i] - 0.3))));
    assert_true(worst > 0 && worst < 1e-5);
    assert_int_equal(ms_measure_error(simulation, "rho", &norms, &error), MS_OK);
    assert_near(norms.linf, worst, 1e-14);
    ms_simulation_free(simulation);
}

TEST(a_written_field_acts_like_initial_data)
{
    ms_simulation *written = start_wave(NULL, NULL), *given = start_wave("initial.p", "9");
    double values[CELLS], expected[CELLS];
    for (int i = 0; i < CELLS; i++)
        values[i] = 9;
    assert_int_equal(ms_write_field(written, "p", values, CELLS, &error), MS_OK);
    assert_int_equal(ms_advance(written, 0.1, &error), MS_OK);
    assert_int_equal(ms_advance(given, 0.1, &error), MS_OK);
    assert_int_equal(ms_read_field(written, "energy", values, CELLS, &error), MS_OK);
    assert_int_equal(ms_read_field(given, "energy", expected, CELLS, &error), MS_OK);
    for (int i = 0; i < CELLS; i++)
        assert_near(values[i], expected[i], 1e-12);
    ms_simulation_free(written);
    ms_simulation_free(given);
}

TEST(bad_requests_change_nothing)
{
    ms_simulation *simulation = start_wave(NULL, NULL);
    double before[CELLS], values[CELLS];
    assert_int_equal(ms_read_field(simulation, "rho", before, CELLS, &error), MS_OK);
    memcpy(values, before, sizeof values);
    values[5] = -1;
    assert_int_equal(ms_write_field(simulation, "rho", values, CELLS, &error), MS_BAD_INPUT);
    assert_contains(error.message, "density is -1");
    assert_int_equal(ms_write_field(simulation, "mach", before, CELLS, &error), MS_BAD_INPUT);
    assert_int_equal(ms_read_field(simulation, "v", values, CELLS, &error), MS_BAD_INPUT);
    assert_int_equal(ms_read_field(simulation, "rho", values, CELLS - 1, &error), MS_BAD_INPUT);
    assert_int_equal(ms_advance(simulation, -1, &error), MS_BAD_INPUT);
    assert_int_equal(ms_advance(simulation, NAN, NULL), MS_BAD_INPUT);
    assert_int_equal(ms_read_field(simulation, "rho", values, CELLS, &error), MS_OK);
    assert_memory_equal(values, before, sizeof values);
    ms_simulation_free(simulation);
}

TEST(a_failed_solution_keeps_its_last_good_state)
{
    ms_simulation *simulation = start_wave("boundary", "{all: {rho: 2, u: 1, p: 'if(t < 0.1, 1, -1)'}}");
    ms_statistics now;
    double p[CELLS];
    assert_int_equal(ms_advance(simulation, 1, &error), MS_SOLUTION_FAILED);
    assert_contains(error.message, "left boundary");
    ms_get_statistics(simulation, &now);
    assert_near(now.time, 0.1, 1e-3);
    assert_int_equal(ms_read_field(simulation, "p", p, CELLS, &error), MS_OK);
    for (int i = 0; i < CELLS; i++)
        assert_near(p[i], 1, 0.1);
    ms_simulation_free(simulation);
}

static ms_simulation *start_installed(const char *name, const char *cells, const char *key, const char *value)
{
    ms_case *description = NULL;
    ms_simulation *simulation = NULL;
    assert_int_equal(ms_case_load(name, &description, &error), MS_OK);
    assert_int_equal(ms_case_set(description, "grid.cells", cells, &error), MS_OK);
    assert_int_equal(ms_case_set(description, key, value, &error), MS_OK);
    assert_int_equal(
        ms_simulation_create(description, &(ms_options){.backend = MS_BACKEND_CPU}, &simulation, &error),
        MS_OK);
    ms_case_free(description);
    return simulation;
}

TEST(maxwell_fields_are_written_at_the_nodes)
{
    enum { NODES = 13 * 11 };
    ms_simulation *plain = start_installed(CASES "cavity-mode.yaml", "[12, 10]", "exact", "null"),
                  *written = start_installed(CASES "cavity-mode.yaml", "[12, 10]", "initial.Ez", "0");
    double expected[NODES], found[NODES];
    assert_int_equal(ms_read_field(plain, "Ez", expected, NODES, &error), MS_OK);
    assert_int_equal(ms_write_field(written, "Ez", expected, NODES, &error), MS_OK);
    expected[20] = NAN;
    assert_int_equal(ms_write_field(written, "Ez", expected, NODES, &error), MS_BAD_INPUT);
    assert_int_equal(ms_advance(plain, 1, &error) + ms_advance(written, 1, &error), MS_OK);
    assert_int_equal(ms_read_field(plain, "Hy", expected, NODES, &error), MS_OK);
    assert_int_equal(ms_read_field(written, "Hy", found, NODES, &error), MS_OK);
    assert_memory_equal(expected, found, sizeof found);
    ms_simulation_free(plain);
    ms_simulation_free(written);
}

TEST(a_sampled_case_has_statistics_at_its_output_times)
{
    ms_simulation *simulation = start_installed(CASES "random-sod.yaml", "8", "output.fields", "p");
    double values[8];
    assert_int_equal(ms_read_field(simulation, "p_variance", values, 8, &error), MS_OK);
    assert_near(values[0], 0.36 / 12, 1e-3);
    assert_near(values[7], 0, 0);
    assert_int_equal(ms_advance(simulation, 0.1, &error), MS_BAD_INPUT);
    assert_int_equal(ms_advance(simulation, 0.2, &error), MS_OK);
    assert_int_equal(ms_read_field(simulation, "p_variance", values, 8, &error), MS_OK);
    assert_true(values[7] > 0);
    assert_int_equal(ms_read_field(simulation, "rho_mean", values, 8, &error), MS_BAD_INPUT);
    assert_int_equal(ms_write_field(simulation, "p", values, 8, &error), MS_BAD_INPUT);
    ms_simulation_free(simulation);
}

TEST(options_by_key_override_the_structure_until_they_are_removed)
{
    const ms_options options = {.backend = MS_BACKEND_CPU, .threads = 1};
    ms_case *description = NULL;
    assert_int_equal(ms_case_load(CASES "sod.yaml", &description, &error), MS_OK);
    assert_int_equal(ms_case_set_option(description, "thraeds", "2", &error), MS_BAD_INPUT);
    assert_contains(error.message, "did you mean 'threads'");
    assert_int_equal(ms_case_set_option(description, "precision", "half", &error), MS_BAD_INPUT);
    assert_int_equal(ms_case_set_option(description, "threads", "2", &error), MS_OK);
    for (int removed = 0; removed < 2; removed++) {
        ms_simulation *simulation = NULL;
        ms_statistics now;
        double mass;
        assert_int_equal(ms_case_set_option(description, "precision", removed ? NULL : "single", &error),
                         MS_OK);
        assert_int_equal(ms_simulation_create(description, &options, &simulation, &error), MS_OK);
        ms_get_statistics(simulation, &now);
        assert_int_equal(now.precision, removed ? MS_DOUBLE : MS_SINGLE);
        assert_int_equal(now.threads, 2);
        assert_int_equal(ms_get_figure(simulation, "mass", &mass, &error), MS_OK);
        assert_near(mass, (1 + 0.125) / 2, 1e-15);
        assert_int_equal(ms_get_figure(simulation, "mas", &mass, &error), MS_BAD_INPUT);
        assert_contains(error.message, "did you mean 'mass'");
        ms_simulation_free(simulation);
    }
    ms_case_free(description);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(advancing_lands_on_the_time_and_gives_the_fields),
        cmocka_unit_test(maxwell_fields_are_written_at_the_nodes),
        cmocka_unit_test(a_sampled_case_has_statistics_at_its_output_times),
        cmocka_unit_test(a_written_field_acts_like_initial_data),
        cmocka_unit_test(bad_requests_change_nothing),
        cmocka_unit_test(options_by_key_override_the_structure_until_they_are_removed),
        cmocka_unit_test(a_failed_solution_keeps_its_last_good_state)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
