#include "host/run/simulation.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/machine.h"
#include "host/input/table.h"
#include "host/mesh/polygons.h"
#include "host/run/sampling.h"
#include "host/solvers/backends.h"
#include "host/solvers/exact.h"
#include "host/solvers/explicit/split.h"
#include "host/solvers/idle_rules.h"

enum { MAX_HALVINGS = 10 };

/* A step may be stretched by this share to land on its target, rather than leave a sliver. */
static const double stretch = 1e-9;

const solver_methods *methods_for_equation(const problem *setup)
{
    static const solver_methods *const methods[] = {[EQUATION_EULER] = &explicit_methods,
                                                    [EQUATION_SCALAR] = &explicit_methods,
                                                    [EQUATION_MAXWELL] = &maxwell_methods,
                                                    [EQUATION_KDV] = &spectral_methods};
    return has_volumes(setup) ? &volume_methods : methods[setup->equation];
}

static const solver_methods *methods_for(const problem *setup)
{
    return is_sampled(setup) ? &sampling_methods : methods_for_equation(setup);
}

static ms_status check_memory(const problem *setup, const compute_choice *compute, memory_need need,
                              ms_error *error)
{
    const bool on_device = need.device > compute->device.memory;
    const size_t available = on_device
                                 ? compute->device.memory
                                 : usable_memory() / (compute->team ? compute->team->place.local_size : 1);
    if (!on_device && need.host <= available)
        return MS_OK;
    return FAIL(error, MS_NO_RESOURCES,
                "%s: %zu cells need %s of memory, but %s has %s; use %sfewer cells%s%s",
                setup->root->place.source, cell_count(&setup->grid),
                byte_size((double)(on_device ? need.device : need.host)).text,
                on_device       ? compute->device.name
                : compute->team ? "each rank on this machine"
                                : "this machine",
                byte_size((double)available).text,
                is_sampled(setup)           ? "fewer output times, fields or probes, "
                : setup->uncertainty.method ? "a lower degree or fewer samples, sobol in place of chaos, "
                                            : "",
                compute->single || has_volumes(setup) ? "" : ", or single precision",
                on_device ? ", or the CPU" : "");
}

static ms_status prepare_data(problem *setup, const ms_options *options, ms_error *error)
{
    remark_on_uncertainty(setup, options);
    remark_on_idle_rules(setup, options);
    TRY(check_exact(setup, error));
    TRY(make_mesh(setup, error));
    return load_initial_table(setup, options, error);
}

static ms_status check_problem(problem *setup, const ms_options *options, size_t *memory, ms_error *error)
{
    compute_choice compute;
    TRY(choose_compute(setup, options, NULL, &compute, error));
    const memory_need need = methods_for(setup)->memory(setup, &compute);
    if (memory)
        *memory = need.device > need.host ? need.device : need.host;
    ms_error too_large;
    if (check_memory(setup, &compute, need, &too_large) == MS_OK) {
        TRY(prepare_data(setup, options, error));
        return methods_for(setup)->check(setup, &compute, error);
    }
    notify(options, "%s. The initial state was not checked.",
           too_large.message); /* it may be for elsewhere */
    return MS_OK;
}

ms_status ms_case_check(const ms_case *description, const ms_options *options, char **yaml, size_t *memory,
                        ms_error *error)
{
    problem *setup = NULL;
    TRY(open_problem(description, &setup, error));
    ms_status status = check_problem(setup, options ? options : &(ms_options){0}, memory, error);
    if (status == MS_OK && yaml && !(*yaml = strdup(setup->yaml)))
        status = OUT_OF_MEMORY(error);
    problem_free(setup);
    return status;
}

ms_status start_simulation(problem *setup, const compute_choice *compute, ms_simulation **created,
                           ms_error *error)
{
    ms_simulation *simulation = calloc(1, sizeof *simulation);
    const ms_status status = simulation
                                 ? methods_for(setup)->create(setup, compute, &simulation->method, error)
                                 : OUT_OF_MEMORY(error);
    if (status != MS_OK) {
        free(simulation);
        problem_free(setup);
        return status;
    }
    if (!is_sampled(setup))
        release_initial_table(setup);
    const int *cells = setup->grid.cells, *points = setup->points.cells;
    simulation->setup = setup;
    simulation->team = compute->team;
    simulation->method->threads = compute->threads;
    simulation->statistics =
        (ms_statistics){.end_time = setup->end_time,
                        .cells = (long long)cell_count(has_polygons(setup) ? &setup->points : &setup->grid),
                        .dimensions = setup->grid.dimensions,
                        .shape = {cells[0], cells[1], cells[2]},
                        .threads = compute->threads,
                        .ranks = size_of(compute->team),
                        .polygons = has_polygons(setup),
                        .backend = compute->backend == &cpu_backend ? MS_BACKEND_CPU : MS_BACKEND_CUDA,
                        .precision = precision_of_choice(compute),
                        .points = {points[0], points[1], points[2]},
                        .modes = setup->uncertainty.method == METHOD_CHAOS ? setup->uncertainty.modes : 0,
                        .samples = is_sampled(setup) ? setup->uncertainty.samples : 0};
    print_into(simulation->statistics.device, sizeof simulation->statistics.device, "%s",
               compute->device.name);
    *created = simulation;
    return MS_OK;
}

/* What a case is, if ranks cannot share it. */
static const char *reason_to_be_alone(const problem *setup)
{
    return is_sampled(setup)                 ? NULL
           : has_volumes(setup)              ? "Finite volumes"
           : setup->equation == EQUATION_KDV ? "Fourier modes"
           : setup->grid.dimensions == 1     ? "Grids in one dimension"
           : setup->equation == EQUATION_MAXWELL && !setup->uncertainty.method
               ? "Maxwell's equations without random inputs"
               : NULL;
}

static ms_status check_same_case(const problem *setup, const ms_options *options, rank_team *team,
                                 ms_error *error)
{
    const double own = checksum_of(options->precision, setup->yaml, strlen(setup->yaml));
    double extremes[2] = {own, -own};
    TRY(meet(team, extremes, 2, error));
    return extremes[0] == -extremes[1]
               ? MS_OK
               : FAIL_AT(error, setup->root,
                         "the ranks have different cases or precisions; give them all the same");
}

static ms_status prepare(problem *setup, const ms_options *options, rank_team *team, compute_choice *compute,
                         ms_error *error)
{
    TRY(choose_compute(setup, options, team, compute, error));
    TRY(check_memory(setup, compute, methods_for(setup)->memory(setup, compute), error));
    const row_partition rows = partition_for(setup, team);
    for (int end = 0; team && methods_for(setup) == &explicit_methods && end < 2; end++)
        setup->table_rows[end] = first_row_of(&rows, rank_of(team) + end);
    return prepare_data(setup, options, error);
}

ms_status create_simulation(const ms_case *description, const ms_options *options, rank_team *team,
                            ms_simulation **created, ms_error *error)
{
    problem *setup = NULL;
    compute_choice compute;
    *created = NULL;
    TRY(open_problem(description, &setup, error));
    const char *alone = team ? reason_to_be_alone(setup) : NULL;
    const bool idle = alone && rank_of(team) > 0;
    ms_status status = check_same_case(setup, options, team, error);
    if (status == MS_OK && alone)
        notify(options, "%s are not split among ranks, so only the first of the %d works.", alone,
               size_of(team));
    if (status == MS_OK && !idle &&
        (status = prepare(setup, options, alone ? NULL : team, &compute, error)) == MS_OK)
        return start_simulation(setup, &compute, created, error);
    problem_free(setup);
    return status;
}

ms_status ms_simulation_create(const ms_case *description, const ms_options *options, ms_simulation **created,
                               ms_error *error)
{
    return create_simulation(description, options ? options : &(ms_options){0}, NULL, created, error);
}

void ms_simulation_free(ms_simulation *simulation)
{
    if (!simulation)
        return;
    if (simulation->method)
        simulation->method->methods->destroy(simulation->method);
    problem_free(simulation->setup);
    free(simulation);
}

const char *warnings_of(const ms_simulation *simulation)
{
    return simulation->method->warnings ? simulation->method->warnings->text : "";
}

void ms_get_statistics(const ms_simulation *simulation, ms_statistics *statistics)
{
    *statistics = simulation->statistics;
    print_into(statistics->warnings, sizeof statistics->warnings, "%s", warnings_of(simulation));
}

static time_step step_toward(ms_simulation *simulation, double dt, double target)
{
    const double time = simulation->statistics.time, left = target - time;
    if (simulation->method->needs_even_steps)
        return next_even_step(&simulation->even, time, dt, target);
    if (left <= dt * (1 + stretch) + 4 * DBL_EPSILON * target)
        return (time_step){time, left, target};
    return (time_step){time, dt, time + (dt + simulation->time_lost)};
}

/* Waves that speed up within a step can outrun the limiter, and a shorter step cures that. */
static ms_status attempt_steps(ms_simulation *simulation, double target, ms_error *error)
{
    const problem *setup = simulation->setup;
    solver *method = simulation->method;
    ms_statistics *statistics = &simulation->statistics;
    const bool unguarded =
        setup->equation == EQUATION_EULER && !setup->scheme.positivity && !has_volumes(setup);
    const int halvings = setup->dt > 0 || unguarded || method->needs_even_steps ? 0 : MAX_HALVINGS;
    time_step step =
        step_toward(simulation, step_asked_for(setup, method->unit_step, method->longest_step), target);
    TRY(check_step(setup, step, method->unit_step, target, error));
    for (int attempt = 0;; attempt++) {
        bool accepted = false;
        TRY(method->methods->try_step(method, step, &accepted, error));
        if (accepted)
            break;
        statistics->rejected_steps++;
        if (attempt == halvings || step.dt < SHORTEST_STEP * target) {
            simulation->rejected = step;
            return MS_SOLUTION_FAILED;
        }
        step = step_toward(simulation, step.dt / 2, target);
    }
    simulation->time_lost =
        step.end == target ? 0 : (step.dt + simulation->time_lost) - (step.end - step.start);
    statistics->time = step.end;
    statistics->dt = step.dt;
    statistics->steps++;
    statistics->progress = step.end / statistics->end_time;
    simulation->even.taken++;
    return MS_OK;
}

ms_status take_step(ms_simulation *simulation, double target, ms_error *error)
{
    const double began = wall_seconds();
    simulation->rejected.dt = 0;
    const ms_status status = attempt_steps(simulation, target, error);
    simulation->statistics.rhs_evaluations = simulation->method->rhs_evaluations;
    simulation->statistics.newton = simulation->method->newton;
    simulation->statistics.limited_steps = simulation->method->limited_steps;
    simulation->statistics.stepping_seconds += wall_seconds() - began;
    return status;
}

ms_status explain_failed_step(ms_simulation *simulation, ms_error *error)
{
    if (simulation->rejected.dt == 0)
        return MS_SOLUTION_FAILED; /* the message is written already */
    return simulation->method->methods->explain_failure(simulation->method, simulation->rejected, error);
}

ms_status ms_step(ms_simulation *simulation, double time, ms_error *error)
{
    const double now = simulation->statistics.time;
    if (!(time >= now) || isinf(time))
        return FAIL(error, MS_BAD_INPUT, "cannot step from t = %g to t = %g", now, time);
    if (is_sampled(simulation->setup))
        return sample_to(simulation, time, NULL, NULL, error);
    const ms_status status = time > now ? take_step(simulation, time, error) : MS_OK;
    return status == MS_SOLUTION_FAILED ? explain_failed_step(simulation, error) : status;
}

ms_status ms_advance_while(ms_simulation *simulation, double time, ms_progress *progress, void *context,
                           ms_error *error)
{
    const ms_statistics *now = &simulation->statistics;
    if (now->samples)
        return sample_to(simulation, time, progress, context, error);
    do {
        if (progress && time > now->time && !progress(now, context))
            return MS_OK;
        TRY(ms_step(simulation, time, error));
    } while (now->time < time);
    return MS_OK;
}

ms_status ms_advance(ms_simulation *simulation, double time, ms_error *error)
{
    return ms_advance_while(simulation, time, NULL, NULL, error);
}

ms_status take_snapshot(ms_simulation *simulation, ms_error *error)
{
    if (is_sampled(simulation->setup))
        return sample_to(simulation, simulation->statistics.time, NULL, NULL, error);
    TRY(simulation->method->methods->begin_snapshot(simulation->method, error));
    return simulation->method->methods->finish_snapshot(simulation->method, error);
}
