/* Samples of a gas or a scalar law reuse their batch's memory. The linker sends our allocations here. */
#include "testing.h"

static int allocations;

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses)
#define WRAP(name, parameters, arguments)                                                                    \
    void *__real_##name parameters;                                                                          \
    void *__wrap_##name parameters { return allocations++, __real_##name arguments; }
WRAP(malloc, (size_t a), (a))
WRAP(calloc, (size_t a, size_t b), (a, b))
WRAP(realloc, (void *a, size_t b), (a, b))
WRAP(aligned_alloc, (size_t a, size_t b), (a, b))
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses)

static void sample_without_allocating(const char *equation, const char *initial)
{
    static const char random_case[] = "grid: {x: [0, 1], cells: 100}\n"
                                      "boundary: {all: outflow}\n"
                                      "uncertainty: {variables: {a: {uniform: [1.2, 2]}}, samples: 200}\n"
                                      "time: {end: 0.01}\n"
                                      "output: {probes: [0.5]}\n";
    ms_case *description = NULL;
    ms_simulation *simulation = NULL;
    ms_error error;
    double batch_size, done;
    allocations = 0;
    assert_int_equal(ms_case_parse(random_case, "random", &description, &error), MS_OK);
    assert_int_equal(ms_case_set(description, "equation", equation, &error), MS_OK);
    assert_int_equal(ms_case_set(description, "initial", initial, &error), MS_OK);
    if (ms_simulation_create(description, &(ms_options){.backend = MS_BACKEND_CPU, .threads = 1}, &simulation,
                             &error) != MS_OK)
        fail_msg("%s", error.message);
    const int at_the_start = allocations;
    assert_int_equal(ms_advance(simulation, 0.01, &error), MS_OK);
    assert_true(at_the_start > 0);
    assert_int_equal(allocations, at_the_start);
    assert_int_equal(ms_get_figure(simulation, "batch_size", &batch_size, &error), MS_OK);
    assert_int_equal(ms_get_figure(simulation, "samples_done", &done, &error), MS_OK);
    assert_true(batch_size > 1 && batch_size < done && done == 200);
    ms_simulation_free(simulation);
    ms_case_free(description);
}

TEST(a_gas) { sample_without_allocating("{type: euler, gamma: a}", "{rho: 1, p: a + x}"); }

TEST(a_scalar_law) { sample_without_allocating("{type: scalar, flux: a*u^2, source: a*x}", "{u: x}"); }

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_gas), cmocka_unit_test(a_scalar_law)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
