/* A table of initial data: if it is accepted, it gives each cell a state. */
#include "host/input/table.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static problem *setup;
    const char *path = as_file(data, size);
    if (!setup)
        setup = problem_with_file("{equation: {type: euler}, grid: {x: [0, 1], cells: 4}, "
                                  "boundary: {all: wall}, time: {end: 1}}",
                                  "initial.file", path);
    ms_error error;
    const bool loaded = accepted(load_initial_table(setup, &(ms_options){0}, &error), &error, path);
    for (int cell = 0; loaded && cell < setup->grid.cells[0]; cell++) {
        double state[MAX_COMPONENTS] = {NAN};
        sample_table(setup, (const int[MAX_AXES]){cell}, state);
        PROMISE(!isnan(state[0]));
    }
    release_initial_table(setup);
    return 0;
}
