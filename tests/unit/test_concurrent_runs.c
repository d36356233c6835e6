/* Several runs at once in one process. The linker sends the library's calls to HDF5 here, where each dawdles
 * and notes whether another thread is inside, since a build of HDF5 without thread safety would then fail. */
#include <hdf5.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "host/base/files.h"
#include "testing.h"

static atomic_int inside, calls, collisions;

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses)
#define WRAP(name, type, parameters, arguments)                                                              \
    type __real_##name parameters;                                                                           \
    type __wrap_##name parameters                                                                            \
    {                                                                                                        \
        calls++;                                                                                             \
        collisions += inside++ > 0;                                                                          \
        usleep(50);                                                                                          \
        const type result = __real_##name arguments;                                                         \
        inside--;                                                                                            \
        return result;                                                                                       \
    }
WRAP(H5Fcreate, hid_t, (const char *a, unsigned b, hid_t c, hid_t d), (a, b, c, d))
WRAP(H5Fopen, hid_t, (const char *a, unsigned b, hid_t c), (a, b, c))
WRAP(H5Pcreate, hid_t, (hid_t a), (a))
WRAP(H5Tget_size, size_t, (hid_t a), (a))
WRAP(H5Awrite, herr_t, (hid_t a, hid_t b, const void *c), (a, b, c))
WRAP(H5Aread, herr_t, (hid_t a, hid_t b, void *c), (a, b, c))
WRAP(H5Dwrite, herr_t, (hid_t a, hid_t b, hid_t c, hid_t d, hid_t e, const void *f), (a, b, c, d, e, f))
WRAP(H5Dread, herr_t, (hid_t a, hid_t b, hid_t c, hid_t d, hid_t e, void *f), (a, b, c, d, e, f))
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses)

enum { RUNS = 3 };

typedef struct {
    const ms_case *description;
    file_path output;
    ms_error error;
    pthread_t thread;
} run_job;

/* It stops and resumes, so that it reads a checkpoint as well as the frames for its pictures. */
static void *run_in_halves(void *context)
{
    run_job *job = context;
    for (int half = 0; half < 2 && job->error.status == MS_OK; half++)
        job->error.status =
            ms_run(job->description, &(ms_options){.backend = MS_BACKEND_CPU, .threads = 1},
                   &(ms_run_options){job->output.text, .resume = true, .max_steps = half ? 0 : 3}, NULL,
                   &job->error);
    return NULL;
}

static unsigned checksum_of_result(const run_job *job, const char *name)
{
    file_path path;
    text_buffer bytes = {0};
    assert_int_equal(make_path(&path, NULL, "%s/%s", job->output.text, name), MS_OK);
    assert_int_equal(read_file(path.text, 1 << 20, &bytes, NULL), MS_OK);
    const unsigned checksum = checksum_of(0, bytes.data, bytes.length);
    text_free(&bytes);
    return checksum;
}

TEST(runs_take_turns_in_hdf5_and_give_what_a_lone_run_gives)
{
    static const char tube[] = "equation: {type: euler}\n"
                               "grid: {x: [0, 1], cells: 32}\n"
                               "initial: [{rho: 1, p: 1}, {where: x > 0.5, rho: 0.125, p: 0.1}]\n"
                               "boundary: {all: outflow}\n"
                               "time: {end: 0.2}\n"
                               "output: {every: 0.01, probes: [0.7]}\n";
    static run_job jobs[1 + RUNS];
    char directory[] = "/tmp/machstem-runs-XXXXXX";
    ms_case *description = NULL;
    assert_non_null(mkdtemp(directory));
    assert_int_equal(ms_case_parse(tube, "tube", &description, NULL), MS_OK);
    for (int n = 0; n <= RUNS; n++) {
        jobs[n].description = description;
        assert_int_equal(make_path(&jobs[n].output, NULL, "%s/%d", directory, n), MS_OK);
    }
    for (int n = 1; n <= RUNS; n++)
        assert_int_equal(pthread_create(&jobs[n].thread, NULL, run_in_halves, &jobs[n]), 0);
    for (int n = 1; n <= RUNS; n++)
        assert_int_equal(pthread_join(jobs[n].thread, NULL), 0);
    run_in_halves(&jobs[0]);
    for (int n = 0; n <= RUNS; n++) {
        static const char *const results[] = {"frame_00020.h5", "probes.h5", "history.csv", "final.png"};
        if (jobs[n].error.status != MS_OK)
            fail_msg("%s", jobs[n].error.message);
        for (int k = 0; k < COUNT_OF(results); k++)
            assert_int_equal(checksum_of_result(&jobs[n], results[k]), checksum_of_result(jobs, results[k]));
    }
    assert_true(calls > 1000);
    assert_int_equal(collisions, 0);
    ms_case_free(description);
    remove_tree(directory);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(runs_take_turns_in_hdf5_and_give_what_a_lone_run_gives)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
