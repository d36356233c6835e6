/* A case file: if it is valid, then so is the text that `check` prints, which is complete. */
#include "tests/fuzz/fuzzing.h"

static const mesh_extent extent = {100, {0, 0}, {2, 1}, 2};

static void read_again(const problem *first)
{
    ms_case *description = NULL;
    problem *second = NULL;
    PROMISE(ms_case_parse(first->yaml, "again", &description, NULL) == MS_OK);
    PROMISE(problem_create(description, &extent, &second, NULL) == MS_OK);
    PROMISE(strcmp(first->yaml, second->yaml) == 0);
    problem_free(second);
    ms_case_free(description);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = as_file(data, size);
    ms_case *description = NULL;
    problem *setup = NULL, *sample = NULL;
    ms_error error;
    if (accepted(ms_case_load(path, &description, &error), &error, path) &&
        accepted(problem_create(description, &extent, &setup, &error), &error, path)) {
        read_again(setup);
        if (is_sampled(setup))
            accepted(problem_of_sample(setup, setup->uncertainty.highest, &sample, &error), &error, path);
    }
    problem_free(sample);
    problem_free(setup);
    ms_case_free(description);
    return 0;
}
