#include "host/run/grid_series.h"

#include <math.h>

#include "host/case/case.h"
#include "host/input/table.h"
#include "host/run/separate_samples.h"

/* No grid has fewer cells than this along an axis that is halved. */
enum { MIN_CELLS = 4 };

bool is_never_halved(const problem *setup, int axis)
{
    return setup->grid.cells[axis] < 2 * MIN_CELLS && !is_invariant(setup, axis);
}

/* A count that does not divide is rounded, since the grids need not nest. An invariant axis keeps two cells
 * and grows longer instead, so that its narrow cells do not hold the time step down. Returns false if there
 * is no such grid. */
static bool halve_axis(const problem *setup, int axis, int halvings, int *cells, double *length)
{
    const double width = setup->grid.width[axis], exact = ldexp(setup->grid.cells[axis], -halvings);
    *cells = setup->grid.cells[axis];
    *length = 0;
    if (is_invariant(setup, axis)) {
        *cells = (int)fmax(2, ceil(exact));
        *length = *cells * ldexp(width, halvings);
    } else if (!is_never_halved(setup, axis)) {
        *cells = (int)round(exact);
        return *cells >= MIN_CELLS;
    }
    return true;
}

/* The case is read again, so that `h` in its formulas is the new grid's. */
static ms_status read_halved(const problem *setup, int halvings, ms_case *description, problem **created,
                             ms_error *error)
{
    const node *at = node_of(setup, "grid", "cells");
    int cells[2];
    char key[16], text[100];
    for (int axis = 0; axis < 2; axis++) {
        double length;
        if (!halve_axis(setup, axis, halvings, &cells[axis], &length))
            return FAIL_AT(error, at, "there are too few cells");
        const double middle = setup->grid.middle[axis];
        print_into(key, sizeof key, "grid.%s", axis_names[axis]);
        print_into(text, sizeof text, "[%s, %s]", exact_digits(middle - length / 2).text,
                   exact_digits(middle + length / 2).text);
        if (length > 0)
            TRY(ms_case_set(description, key, text, error));
    }
    if (cells[0] == setup->grid.cells[0] && cells[1] == setup->grid.cells[1])
        return FAIL_AT(error, at, "an axis needs at least %d cells to be halved", 2 * MIN_CELLS);
    print_into(text, sizeof text, "[%d, %d]", cells[0], cells[1]);
    TRY(ms_case_set(description, "grid.cells", text, error));
    TRY(ms_case_set(description, "time.cfl", "", error));
    return problem_create(description, NULL, created, error);
}

static double stable_step(const problem *setup)
{
    return setup->scheme.stable_cfl / (1 / setup->grid.width[0] + 1 / setup->grid.width[1]);
}

/* The levels must agree on what is random and on what is observed, even if the case wrote that with `h`. A
 * level that is cut short by --max-steps ends at its last output time. */
static problem on_grid(const grid_series *series, int grid)
{
    const problem *setup = series->grids[0];
    problem own = *series->grids[grid];
    own.memory = own.mesh_memory = own.table_memory = (arena){0};
    own.uncertainty = setup->uncertainty;
    own.uncertainty.tolerance = 0;
    own.output = setup->output;
    own.end_time = setup->output.times[setup->output.time_count - 1];
    own.exact = EXACT_NONE;
    return own;
}

/* The step keeps its share of the longest stable one. */
static ms_status add_grid(grid_series *series, const compute_choice *compute, ms_error *error)
{
    const problem *setup = series->grids[0];
    const int n = series->count;
    ms_case description = {.name = "", .root = (node *)setup->root}; /* overrides copy the tree */
    const ms_status status = read_halved(setup, n, &description, &series->owned[n], error);
    series->sources[n] = description.memory;
    TRY(status);
    problem *halved = series->owned[n];
    series->grids[n] = halved;
    if (halved->uncertainty.variable_count != setup->uncertainty.variable_count)
        return FAIL_AT(error, node_of(setup, "uncertainty", "variables"), "these depend on the grid");
    halved->cfl = setup->cfl * (halved->scheme.stable_cfl / setup->scheme.stable_cfl);
    halved->dt = setup->dt * (stable_step(halved) / stable_step(setup));
    TRY(load_initial_table(halved, &(ms_options){0}, error));
    const problem pilot = problem_of_pilot(series, n);
    random_points points;
    double values[MAX_RANDOM_VARIABLES];
    TRY(prepare_points(&pilot.uncertainty, &points, error));
    draw_values(&points, 0, values);
    return check_sample(&pilot, compute, values, error);
}

ms_status make_grid_series(const problem *setup, const compute_choice *compute, grid_series *series,
                           ms_error *error)
{
    ms_error cause = {0};
    series->grids[series->count++] = setup;
    while (series->count < MAX_LEVELS && add_grid(series, compute, &cause) == MS_OK)
        series->count++;
    if (cause.status != MS_OK && cause.status != MS_BAD_INPUT)
        return FAIL(error, cause.status, "%s", cause.message);
    return series->count > 1
               ? MS_OK
               : FAIL(error, MS_BAD_INPUT,
                      "%s; multilevel sampling must halve the grid, so give it more cells or take sobol",
                      cause.message);
}

void free_grid_series(grid_series *series)
{
    for (int n = 0; n < MAX_LEVELS; n++) {
        problem_free(series->owned[n]);
        arena_free(&series->sources[n]);
    }
}

/* Users' seeds are below 2^53, so no level shares its points with another level or with another run. */
static unsigned long long seed_of_level(const problem *setup, int level)
{
    return setup->uncertainty.seed + ((unsigned long long)(level + 2) << 53);
}

problem problem_of_level(const grid_series *series, int level, int grid)
{
    problem own = on_grid(series, grid);
    uncertainty_choice *choice = &own.uncertainty;
    choice->method = METHOD_SOBOL;
    choice->level_samples = choice->samples;
    choice->samples *= 2;
    choice->seed = seed_of_level(series->grids[0], level);
    choice->other_seed = seed_of_level(series->grids[0], level == grid ? grid - 1 : grid);
    return own;
}

problem problem_of_pilot(const grid_series *series, int grid)
{
    problem own = on_grid(series, grid);
    own.uncertainty.method = METHOD_MONTE_CARLO;
    own.uncertainty.indices = false;
    own.uncertainty.samples = own.uncertainty.level_samples = 1;
    return own;
}
