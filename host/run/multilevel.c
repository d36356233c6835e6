#include "host/run/multilevel.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "host/run/levels.h"

/* Every grid but the finest has two samplers, and a quarter of the cells of the grid before it. */
static size_t with_coarser_grids(size_t bytes) { return bytes < SIZE_MAX / 4 ? bytes / 3 * 5 : bytes; }

static memory_need memory(const problem *setup, const compute_choice *compute)
{
    const memory_need finest = sampler_methods.memory(setup, compute);
    return (memory_need){with_coarser_grids(finest.host), with_coarser_grids(finest.device)};
}

static ms_status prepare(const problem *setup, const compute_choice *compute, grid_series *series,
                         ms_error *error)
{
    const compute_choice own = alone(compute);
    TRY(sampler_methods.check(setup, &own, error));
    return make_grid_series(setup, &own, series, error);
}

static ms_status check(const problem *setup, const compute_choice *compute, ms_error *error)
{
    grid_series series = {0};
    const ms_status status = prepare(setup, compute, &series, error);
    free_grid_series(&series);
    return status;
}

static void drop(ms_simulation **simulation)
{
    ms_simulation_free(*simulation);
    *simulation = NULL;
}

static void drop_samplers(multilevel_sampler *self)
{
    for (int level = 0; level < MAX_LEVELS; level++)
        for (int side = 0; side < SIDES_OF_LEVEL; side++)
            drop(&self->samplers[level][side]);
}

static void release(solver *base)
{
    multilevel_sampler *self = (multilevel_sampler *)base;
    drop(&self->pilot);
    drop_samplers(self);
    free(self->moments);
    free_grid_series(&self->series);
    arena_free(&self->memory);
}

static ms_status start(solver *base, const compute_choice *compute, ms_error *error)
{
    multilevel_sampler *self = (multilevel_sampler *)base;
    self->compute = *compute;
    self->base.random_probes = &self->probes;
    self->base.warnings = &self->warnings;
    TRY(prepare(base->setup, compute, &self->series, error));
    plan_first_levels(self);
    self->pilot_rows = arena_allocate(&self->memory, (size_t)self->series.count,
                                      probe_table_rows(base->setup) * sizeof(double));
    return self->pilot_rows ? MS_OK : OUT_OF_MEMORY(error);
}

/* Passes a sampler's status on, and adds its grid to a failure, unless another rank has done so. */
static ms_status name_grid(const communicator *comm, ms_status status, const problem *setup,
                           const ms_error *cause, ms_error *error)
{
    if (status == MS_OK)
        return MS_OK;
    return comm && comm->failure_received ? FAIL(error, status, "%s", cause->message)
                                          : FAIL(error, status, "%s, on the grid of %d x %d cells",
                                                 cause->message, setup->grid.cells[0], setup->grid.cells[1]);
}

static ms_status start_sampler(const multilevel_sampler *self, const problem *setup, ms_simulation **created,
                               ms_error *error)
{
    problem *copy = malloc(sizeof *copy);
    if (!copy)
        return OUT_OF_MEMORY(error);
    *copy = *setup;
    ms_error cause;
    const compute_choice compute = self->compute;
    return name_grid(compute.comm, start_simulation(copy, &compute, created, &cause), setup, &cause, error);
}

/* Starts the samplers that the levels in use need. A level that is no longer in use keeps the one on its own
 * grid, whose last samples may not be in the history yet. */
static ms_status arrange_samplers(multilevel_sampler *self, ms_error *error)
{
    for (int level = self->series.count - 1; level >= 0; level--)
        for (int side = 0; side < SIDES_OF_LEVEL; side++) {
            ms_simulation **own = &self->samplers[level][side];
            const bool needed = level >= self->finest && level + side <= self->coarsest;
            if (!needed && side == COARSE) {
                drop(own);
            } else if (needed && !*own) {
                const problem setup = problem_of_level(&self->series, level, level + side);
                TRY(start_sampler(self, &setup, own, error));
            }
        }
    return MS_OK;
}

/* Returns the coarsest level that lacks samples, or -1. */
static int unfinished_level(const multilevel_sampler *self)
{
    for (int level = self->coarsest; level >= self->finest; level--)
        if (samples_of_level(self, level) < self->wanted[level])
            return level;
    return -1;
}

/* Steps are counted as if they were taken on the case's grid, so that cells times steps is still the work. */
static void update_statistics(ms_simulation *simulation)
{
    multilevel_sampler *self = (multilevel_sampler *)simulation->method;
    ms_statistics *now = &simulation->statistics;
    double left = 0;
    now->samples = now->samples_done;
    for (int level = self->coarsest; level >= self->finest; level--) {
        const ms_simulation *fine = self->samplers[level][FINE];
        const int lacking = self->wanted[level] - samples_of_level(self, level);
        now->samples = (int)fmin(INT_MAX, (double)now->samples + lacking);
        now->steps = fine->statistics.steps ? fine->statistics.steps : now->steps;
        left += (double)lacking * (double)fine->statistics.cells * (double)now->steps;
        self->base.batch_size = fine->method->batch_size;
    }
    now->sample_steps = now->rhs_evaluations = llround(self->cell_updates / (double)now->cells);
    estimate_progress(simulation, self->cell_updates / fmax(1, self->cell_updates + left),
                      hypot(self->measures.sampling_error, self->measures.grid_error));
    list_tables(self);
    self->rows = self->probes.rows;
    self->moments_are_current = false;
}

ms_status begin_levels(ms_simulation *simulation, ms_error *error)
{
    TRY(arrange_samplers((multilevel_sampler *)simulation->method, error));
    update_statistics(simulation);
    return MS_OK;
}

compute_choice compute_of_levels(const ms_simulation *simulation)
{
    return alone(&((const multilevel_sampler *)simulation->method)->compute);
}

ms_status restart_levels(ms_simulation *simulation, ms_error *error)
{
    drop_samplers((multilevel_sampler *)simulation->method);
    return begin_levels(simulation, error);
}

/* If the new level cannot be started, the results are still those of the others. */
static ms_status review_if_due(ms_simulation *simulation, ms_error *error)
{
    multilevel_sampler *self = (multilevel_sampler *)simulation->method;
    const int finest = self->finest;
    ms_status status = MS_OK;
    if (unfinished_level(self) < 0 && (status = review_levels(self, error)) == MS_OK &&
        (status = arrange_samplers(self, error)) != MS_OK) {
        self->finest = finest;
        list_tables(self);
        return status;
    }
    update_statistics(simulation);
    return status;
}

/* Does a short stretch of one sampler's work toward a count of samples. */
static ms_status work_on(multilevel_sampler *self, ms_simulation *own, int count, ms_error *error)
{
    const ms_statistics *now = &own->statistics;
    const long long steps = now->sample_steps;
    ms_error cause;
    TRY(aim_sampler(own, count, error));
    const ms_status status = work_on_samples(own, &cause);
    self->cell_updates += (double)(now->sample_steps - steps) * (double)now->cells;
    return name_grid(own->comm, status, own->setup, &cause, error);
}

static ms_status work_on_pilot(multilevel_sampler *self, ms_error *error)
{
    const int grid = self->series.count - 1 - self->pilots_done;
    if (!self->pilot) {
        const problem setup = problem_of_pilot(&self->series, grid);
        TRY(start_sampler(self, &setup, &self->pilot, error));
    }
    TRY(work_on(self, self->pilot, 1, error));
    if (!sampling_is_over(self->pilot))
        return MS_OK;
    for (size_t row = 0; row < self->rows; row++)
        self->pilot_rows[grid * self->rows + row] = *row_values(&sampler_of(self->pilot)->probes, row);
    drop(&self->pilot);
    self->pilots_done++;
    return MS_OK;
}

/* The coarse grid catches up after each round of the fine one, so a run that stops has nearly the same
 * samples on both. */
static ms_status work_on_level(multilevel_sampler *self, int level, ms_statistics *statistics,
                               ms_error *error)
{
    ms_simulation *fine = self->samplers[level][FINE];
    const int before = samples_of_level(self, level), ahead = fine->statistics.samples_done;
    const ms_status status = ahead > before ? work_on(self, self->samplers[level][COARSE], ahead, error)
                                            : work_on(self, fine, self->wanted[level], error);
    statistics->samples_done += samples_of_level(self, level) - before;
    self->last_worked = level;
    self->last_count = samples_of_level(self, level);
    return status;
}

ms_status work_on_levels(ms_simulation *simulation, ms_error *error)
{
    multilevel_sampler *self = (multilevel_sampler *)simulation->method;
    const int level = unfinished_level(self);
    const ms_status status = self->pilots_done < self->series.count ? work_on_pilot(self, error)
                             : level >= 0 ? work_on_level(self, level, &simulation->statistics, error)
                                          : MS_OK;
    if (status == MS_OK)
        return review_if_due(simulation, error);
    update_statistics(simulation);
    return status;
}

sample_record record_of_level_sample(const ms_simulation *simulation, int sample, double *values)
{
    const multilevel_sampler *self = (const multilevel_sampler *)simulation->method;
    const int level = self->last_worked,
              number = self->last_count - (simulation->statistics.samples_done - sample);
    const ms_simulation *fine = self->samplers[level][FINE];
    draw_values(&sampler_of(fine)->points, number, values);
    return (sample_record){.number = number, .halvings = level, .steps = fine->statistics.steps};
}

static void warn_of_levels(multilevel_sampler *self, int finest, bool over)
{
    const problem *setup = self->base.setup;
    const double tolerance = setup->uncertainty.tolerance, grid_error = self->measures.grid_error,
                 sampling_error = self->measures.sampling_error;
    merge_warnings(&self->warnings, self->samplers[finest][FINE]->method->warnings);
    for (int axis = 0; axis < 2; axis++)
        if (is_never_halved(setup, axis))
            warn(&self->warnings, WARNING_UNHALVED, -1,
                 "every level has the same %d cells along %s, so the grid's error leaves out that axis",
                 setup->grid.cells[axis], axis_names[axis]);
    if (over && hypot(sampling_error, grid_error) <= tolerance)
        return;
    const int *cells = self->series.grids[finest]->grid.cells;
    if (!over)
        warn(&self->warnings, WARNING_TOLERANCE, -1,
             "the run ended before it reached its tolerance, and the results are those of a grid of %d x %d "
             "cells",
             cells[0], cells[1]);
    else if (grid_error > sampling_error)
        warn(&self->warnings, WARNING_TOLERANCE, -1,
             "the tolerance of %g was not reached, because the finest grid allowed has an error of about "
             "%.2g; raise grid.cells",
             tolerance, grid_error);
    else
        warn_of_tolerance(&self->warnings, setup, sampling_error);
}

int show_levels(ms_simulation *simulation, int n)
{
    multilevel_sampler *self = (multilevel_sampler *)simulation->method;
    const int finest = finest_level_at(self, n);
    if (finest > self->coarsest)
        return 0;
    self->moments_are_current &= self->shown == n;
    self->shown = n;
    if (sampling_is_over(simulation) || n + 1 == simulation->setup->output.time_count)
        warn_of_levels(self, finest, sampling_is_over(simulation));
    double samples = 0;
    for (int level = self->coarsest; level >= finest; level--)
        samples += sampler_of(self->samplers[level][FINE])->counts[n];
    return (int)fmin(samples, INT_MAX);
}

work_report report_of_levels(const ms_simulation *simulation)
{
    const multilevel_sampler *self = (const multilevel_sampler *)simulation->method;
    work_report report = {.cell_updates = self->cell_updates,
                          .sampling_error = self->measures.sampling_error,
                          .grid_error = self->measures.grid_error,
                          .level_count = self->probes.level_count};
    for (int n = 0; n < report.level_count; n++) {
        const int *cells = self->tables[n].fine->setup->grid.cells;
        report.levels[n] = (level_report){{cells[0], cells[1]}, self->tables[n].samples};
    }
    return report;
}

typedef ms_status sampler_task(solver *own, ms_error *error);

static ms_status for_each_sampler(solver *base, sampler_task *task, ms_error *error)
{
    const multilevel_sampler *self = (const multilevel_sampler *)base;
    for (int level = 0; level < MAX_LEVELS; level++)
        for (int side = 0; side < SIDES_OF_LEVEL; side++)
            if (self->samplers[level][side])
                TRY(task(self->samplers[level][side]->method, error));
    return MS_OK;
}

static ms_status begin_state(solver *base, ms_error *error)
{
    return for_each_sampler(base, fetch_sums, error);
}

static ms_status resume(solver *base, UNUSED double time, ms_error *error)
{
    return for_each_sampler(base, return_sums, error);
}

/* With random media the time step suits the fastest of all the samples that may be taken. If it changed, a
 * grid's error would no longer cancel between the two levels that share it. */
static void serialise_most(const problem *setup, serialiser *store)
{
    const int most = setup->uncertainty.samples / runs_per_sample(&setup->uncertainty);
    const double saved = serialised_number(store, "most_samples", most);
    if (is_restoring(store) && (most < saved || (most > saved && setup->random_parameter_count)))
        describe_node(&store->failure, node_of(setup, "uncertainty", "samples"),
                      "%s allows %.0f samples on a level, which cannot be %s", store->path, saved,
                      most < saved ? "lowered" : "raised with random media");
}

static void serialise_plan(multilevel_sampler *self, serialiser *store)
{
    serialise_most(self->base.setup, store);
    serialise_int(store, "pilots_done", &self->pilots_done, self->series.count);
    serialise_int(store, "coarsest_level", &self->coarsest, self->series.count - 1);
    serialise_int(store, "finest_level", &self->finest, (int)fmin(self->coarsest, self->series.count - 2));
    serialise_number(store, "cell_updates", &self->cell_updates);
    serialise_array(store, "level_measures", (double *)&self->measures,
                    sizeof self->measures / sizeof(double));
}

/* A finished run is reviewed again when it is resumed, since its tolerance may have changed. */
void serialise_levels(ms_simulation *simulation, serialiser *store)
{
    multilevel_sampler *self = (multilevel_sampler *)simulation->method;
    serialise_int(store, "samples_done", &simulation->statistics.samples_done, INT_MAX);
    serialise_plan(self, store);
    if (is_restoring(store))
        (void)arrange_samplers(self, &store->failure);
    for (int level = self->coarsest; level >= self->finest; level--)
        for (int side = 0;
             side < SIDES_OF_LEVEL && level + side <= self->coarsest && store->failure.status == MS_OK;
             side++) {
            char name[40];
            print_into(name, sizeof name, "level_%d_on_grid_%d", level, level + side);
            const hid_t outer = enter_group(store, name);
            serialise_int(store, "wanted", &self->wanted[level], simulation->setup->uncertainty.samples);
            serialise_simulation(self->samplers[level][side], store);
            leave_group(store, outer);
        }
    /* This comes after the samplers, which explain any change in the count of rows. */
    serialise_rows(store, "pilot_rows", self->pilot_rows, (size_t)self->series.count, self->rows, self->rows);
    if (is_restoring(store))
        (void)review_if_due(simulation, &store->failure);
}

const solver_methods multilevel_methods = {.memory = memory,
                                           .check = check,
                                           .size = sizeof(multilevel_sampler),
                                           .start = start,
                                           .release = release,
                                           .begin_snapshot = combine_levels,
                                           .finish_snapshot = nothing_to_do,
                                           .read_snapshot = read_combined_levels,
                                           .begin_state = begin_state,
                                           .resume = resume};
