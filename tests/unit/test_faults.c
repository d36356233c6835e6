/* Every allocation and every write fails once, at each place that makes one. The linker sends the library's
 * calls here, and under the sanitizers a leak fails the test. */
#include <errno.h>
#include <execinfo.h>
#include <hdf5.h>
#include <pthread.h>
#include <stdio.h>

#include "host/base/files.h"
#include "testing.h"

/* A place is a call and its caller. Beneath them on the stack are this file, and maybe a sanitizer. */
enum { FRAMES = 6, MAX_PLACES = 1 << 14 };

static struct {
    pthread_mutex_t lock;
    bool armed;
    const char *failed; /* the function, in this run */
    uintptr_t places[MAX_PLACES];
    int count;
    unsigned functions; /* a bit for each that has failed */
} faults = {.lock = PTHREAD_MUTEX_INITIALIZER};

static bool must_fail(const char *function, int number, int cause, const void *call)
{
    void *callers[FRAMES] = {0};
    uintptr_t place = 0;
    pthread_mutex_lock(&faults.lock);
    bool fresh = faults.armed && !faults.failed && backtrace(callers, FRAMES);
    for (int n = 1; n < FRAMES; n++)
        if (callers[n - 1] == call)
            place = (uintptr_t)call * 1000003 + (uintptr_t)callers[n];
    for (int n = 0; fresh && n < faults.count; n++)
        fresh = faults.places[n] != place;
    if (fresh && faults.count < MAX_PLACES) {
        faults.places[faults.count++] = place;
        faults.failed = function;
        faults.functions |= 1U << number;
    }
    pthread_mutex_unlock(&faults.lock);
    errno = fresh ? cause : errno;
    return fresh;
}

/* tests/CMakeLists.txt reads this list. */
// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses)
#define WRAP(name, type, failure, cause, parameters, arguments)                                              \
    type __real_##name parameters;                                                                           \
    type __wrap_##name parameters                                                                            \
    {                                                                                                        \
        return must_fail(#name, __COUNTER__, cause, __builtin_return_address(0)) ? (failure)                 \
                                                                                 : __real_##name arguments;  \
    }
WRAP(malloc, void *, NULL, ENOMEM, (size_t a), (a))
WRAP(calloc, void *, NULL, ENOMEM, (size_t a, size_t b), (a, b))
WRAP(realloc, void *, NULL, ENOMEM, (void *a, size_t b), (a, b))
WRAP(aligned_alloc, void *, NULL, ENOMEM, (size_t a, size_t b), (a, b))
WRAP(fftw_alloc_real, void *, NULL, ENOMEM, (size_t a), (a))
WRAP(fftw_alloc_complex, void *, NULL, ENOMEM, (size_t a), (a))
WRAP(strdup, char *, NULL, ENOMEM, (const char *a), (a))
WRAP(pthread_create, int, EAGAIN, EAGAIN, (pthread_t * a, void *b, void *(*c)(void *), void *d), (a, b, c, d))
WRAP(write, ssize_t, -1, ENOSPC, (int a, const void *b, size_t c), (a, b, c))
WRAP(mkdir, int, -1, ENOSPC, (const char *a, mode_t b), (a, b))
WRAP(rename, int, -1, ENOSPC, (const char *a, const char *b), (a, b))
WRAP(truncate, int, -1, EIO, (const char *a, off_t b), (a, b))
WRAP(ftruncate, int, -1, EIO, (int a, off_t b), (a, b))
WRAP(posix_fallocate, int, ENOSPC, ENOSPC, (int a, off_t b, off_t c), (a, b, c))
WRAP(H5Fcreate, hid_t, -1, ENOSPC, (const char *a, unsigned b, hid_t c, hid_t d), (a, b, c, d))
WRAP(H5Fflush, herr_t, -1, ENOSPC, (hid_t a, H5F_scope_t b), (a, b))
WRAP(H5Awrite, herr_t, -1, ENOSPC, (hid_t a, hid_t b, const void *c), (a, b, c))
WRAP(H5Dwrite, herr_t, -1, ENOSPC, (hid_t a, hid_t b, hid_t c, hid_t d, hid_t e, const void *f),
     (a, b, c, d, e, f))
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses)

static char directory[] = "/tmp/machstem-faults-XXXXXX";
static file_path output;

/* Each case stops once and resumes, unless it is sampled. */
static ms_status run_case(const char *const *words, bool pictures, ms_error *error)
{
    const ms_options options = {.backend = MS_BACKEND_CPU, .threads = 1};
    ms_case *description = NULL;
    file_path path;
    assert_int_equal(make_path(&path, NULL, CASES "%s.yaml", words[0]), MS_OK);
    ms_status status = ms_case_load(path.text, &description, error);
    if (status == MS_OK)
        status = ms_case_set(description, "output.picture", pictures ? "true" : "false", error);
    for (int n = 2; status == MS_OK && words[n]; n += 2)
        status = ms_case_set(description, words[n], words[n + 1], error);
    for (int half = 0; status == MS_OK && half < 2; half++)
        status =
            ms_run(description, &options,
                   &(ms_run_options){output.text, .resume = true, .max_steps = !half && *words[1] == 's'},
                   NULL, error);
    ms_case_free(description);
    return status;
}

static unsigned checksum_of_history(void)
{
    file_path path;
    text_buffer text = {0};
    assert_int_equal(make_path(&path, NULL, "%s/history.csv", output.text), MS_OK);
    assert_int_equal(read_file(path.text, 1 << 20, &text, NULL), MS_OK);
    const unsigned checksum = checksum_of(0, text.data, text.length);
    text_free(&text);
    return checksum;
}

static void fail_everywhere(const char *const *words, bool pictures)
{
    ms_error error;
    remove_tree(output.text);
    if (run_case(words, false, &error) != MS_OK)
        fail_msg("%s", error.message);
    const unsigned expected = checksum_of_history();
    do {
        remove_tree(output.text);
        faults.failed = NULL;
        faults.armed = true;
        ms_status status = run_case(words, pictures, &error);
        faults.armed = false;
        if (status != MS_OK && (status != MS_NO_RESOURCES || !*error.message))
            fail_msg("%s: a failed %s gave status %d: %s", words[0], faults.failed, status, error.message);
        if (status != MS_OK && is_directory(output.text) && run_case(words, false, &error) != MS_OK)
            fail_msg("%s: after a failed %s: %s", words[0], faults.failed, error.message);
        if (is_directory(output.text))
            assert_int_equal(checksum_of_history(), expected);
        assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
    } while (faults.failed);
}

TEST(every_place_fails_once_and_the_run_can_be_resumed)
{
    static const char *const cases[][16] = {
        {"sod", "steps", "grid.cells", "8", "output.probes", "[0.5]", "time.end", "0.1"},
        {"riemann-6", "steps", "grid.cells", "[6, 6]", "time.end", "0.05", "scheme.stepper", "lat3"},
        {"random-interfaces", "steps", "grid.cells", "[8, 4]", "uncertainty.degree", "1",
         "uncertainty.samples", "16"},
        {"random-sod", "", "grid.cells", "8", "uncertainty.samples", "8", "time.end", "0.01", "output",
         "{picture: false}"},
        {"kdv-sine", "steps", "grid.cells", "16", "time", "{end: 0.02, dt: 0.01}", "scheme.corrector", "2",
         "output", "{picture: false}"},
        {"burgers-implicit", "steps", "grid.cells", "8"},
        {"sath-transport", "steps", "grid.voronoi", "30", "time", "{end: 0.02, dt: 0.01}", "exact", "null",
         "output", "{picture: false}"},
    };
    assert_non_null(mkdtemp(directory));
    assert_int_equal(make_path(&output, NULL, "%s/out", directory), MS_OK);
    for (int n = 0; n < COUNT_OF(cases); n++)
        fail_everywhere(cases[n], false);
    fail_everywhere(cases[0], true);
    fail_everywhere(cases[1], true);
    remove_tree(directory);
    print_message("%d places\n", faults.count);
    assert_true(faults.count < MAX_PLACES);
    assert_int_equal(faults.functions, (1U << __COUNTER__) - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_place_fails_once_and_the_run_can_be_resumed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
