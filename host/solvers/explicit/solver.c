/* Explicit finite differences: takes steps on a back end, and judges them. */
#include "host/solvers/solver.h"

#include <stdlib.h>

#include "host/solvers/explicit/initial.h"
#include "host/solvers/explicit/schedule.h"
#include "host/solvers/explicit/split.h"
#include "host/solvers/explicit/states.h"
#include "host/solvers/scalar_bounds.h"
#include "kernels/math/state.h"

/* The positivity limiter works for Euler steps up to this CFL number. */
static const double limiter_cfl = 0.5;

/* The limiter costs time and accuracy, so it stays off until a step fails without it. That step is taken
 * again, and so many after it keep the limiter, because trouble tends to last. */
enum { LIMITED_STEPS = 32 };

/* A step during which the waves sped up to this many times the stability limit is not to be trusted. */
static const double tolerated_overshoot = 1.5;

/* What a state allows of the next step. */
typedef struct {
    double unit_step; /* 0 if the state is not physical */
    scalar_bounds scalar;
} step_bounds;

typedef struct {
    solver base;
    split_engine grid;
    ptrdiff_t *probed;
    scalar_bounds bounds;
    double driven_step;
    int register_of[STATE_REGISTERS]; /* the engine's register for each of the stepper's */
    int limited_steps;                /* how many more take the limiter */
} explicit_solver;

static explicit_plan plan_for(const problem *setup, const compute_choice *compute)
{
    const scheme_choice *scheme = &setup->scheme;
    const int ghosts = ghosts_needed(scheme->reconstruction, scheme->stepper);
    const bool scalar = setup->equation == EQUATION_SCALAR;
    explicit_plan plan = {.grid = setup->grid,
                          .whole = setup->grid,
                          .layout = lay_out_register(&setup->grid, scalar ? 1 : setup->grid.dimensions + 2,
                                                     ghosts, compute->single),
                          .mixed = compute->mixed,
                          .threads = compute->threads,
                          .scalar = scalar,
                          .has_source = setup->scalar.formulas.source.length > 0,
                          .gamma = setup->gamma,
                          .formulas = setup->scalar.formulas,
                          .reconstruction = scheme->reconstruction,
                          .epsilon = scheme->epsilon,
                          .parameter = scheme->parameter,
                          .limiter = scheme->limiter,
                          .flux = scheme->flux,
                          .characteristic = scheme->characteristic,
                          .book = setup->book};
    memcpy(plan.sides, setup->sides, sizeof plan.sides);
    for (int axis = 0; axis < setup->grid.dimensions; axis++) {
        plan.periodic[axis] = is_periodic(setup, axis);
        plan.gravity[axis] = setup->gravity[axis];
        plan.has_source |= setup->gravity[axis] != 0;
    }
    plan.probed_count = probed_count(setup, &plan);
    plan_stepper(scheme, &plan);
    return plan;
}

static memory_need memory(const problem *setup, const compute_choice *compute)
{
    const row_partition partition = partition_for(setup, compute->team);
    explicit_plan plan = plan_for(setup, compute);
    narrow_plan(&partition, &plan);
    const size_t one = plan.layout.bytes, all = one * (size_t)(plan.registers + 1);
    if (compute->backend == &cpu_backend)
        return (memory_need){all, 0};
    const size_t stack = compute->backend->explicit_solver->stack_bytes(&plan);
    return (memory_need){one, all + stack * (size_t)compute->device.resident_threads};
}

static step_bounds bounds_of(const problem *setup, const explicit_plan *plan, const state_survey *survey,
                             double time)
{
    step_bounds bounds = {0};
    if (plan->scalar)
        bounds.scalar = bound_scalar_law(setup, survey->lowest[0] * plan->units.amount,
                                         survey->highest[0] * plan->units.amount, time);
    double rates[MAX_AXES] = {0};
    for (int axis = 0; axis < plan->grid.dimensions; axis++)
        rates[axis] = fmax(survey->speeds[axis] * plan->units.speed, bounds.scalar.speeds[axis]) /
                      plan->grid.width[axis];
    bounds.unit_step = 1 / fmax(symmetric_sum(rates, MAX_AXES), bounds.scalar.stiffness);
    return bounds;
}

static ms_status complete_plan(const problem *setup, const row_partition *partition, explicit_plan *plan,
                               ms_error *error)
{
    state_survey survey;
    TRY(check_partition(setup, partition, plan->layout.ghosts, error));
    narrow_plan(partition, plan);
    TRY(inspect_initial_state(setup, partition->team, plan, &survey, error));
    const step_bounds bounds = bounds_of(setup, plan, &survey, 0);
    if (flux_misses_waves(setup, &bounds.scalar))
        return FAIL_AT(error, node_of(setup, "scheme", "flux"), MISSED_WAVES);
    return check_first_step(setup, bounds.unit_step, error);
}

static ms_status check(const problem *setup, const compute_choice *compute, ms_error *error)
{
    explicit_plan plan = plan_for(setup, compute);
    return complete_plan(setup, &(row_partition){0}, &plan, error);
}

static double tally_value(const long long digits[TALLY_DIGITS])
{
    long double sum = 0;
    for (int n = TALLY_DIGITS - 1; n >= 0; n--)
        sum += ldexpl((long double)digits[n], 32 * n + TALLY_LOWEST);
    return (double)sum;
}

static void adopt_survey(explicit_solver *self, const state_survey *survey, step_bounds bounds, double time)
{

    static const char *const extremes[][2] = {{"rho_min", "rho_max"}, {"p_min", "p_max"}, {"u_min", "u_max"}};
    const explicit_plan *plan = &self->grid.plan;
    solver *base = &self->base;
    self->bounds = bounds.scalar;
    base->unit_step = bounds.unit_step;
    const double amount = plan->units.amount, size = fmax(survey->highest[0], -survey->lowest[0]);
    base->longest_step = step_for_source(base->setup, amount * survey->lowest[0], amount * survey->highest[0],
                                         amount * fmax(1, size), time, self->driven_step);
    base->measure_count = 0;
    for (int k = 0; k < plan->layout.components; k++) {
        const int n = conserved_index(&plan->layout, k);

        add_measure(base, plan->scalar ? "total" : conserved_names[n],
                    (size < 0x1p40 ? tally_value(survey->totals[k]) : NAN) * conserved_unit(plan, n) *
                        cell_volume(&plan->grid));
    }
    for (int n = 0; n < (plan->scalar ? 1 : WATCHED); n++) {
        const double unit = unit_of(plan, n ? STATE_P : STATE_RHO);
        add_measure(base, extremes[plan->scalar ? WATCHED : n][0], survey->lowest[n] * unit);
        add_measure(base, extremes[plan->scalar ? WATCHED : n][1], survey->highest[n] * unit);
    }
    interpolate_probes(base->setup, plan, survey->probed, base->probes);
}

static const explicit_plan *plan_of(const solver *base)
{
    return &((const explicit_solver *)base)->grid.plan;
}

static void *mirror_of(const solver *base)
{
    const split_engine *grid = &((const explicit_solver *)base)->grid;
    return grid->backend->mirror(grid->engine);
}

static ms_status load_mirror(explicit_solver *self, double time, ms_error *error)
{
    state_survey survey;
    TRY(await_halos(&self->grid, error));
    TRY_BACKEND(&self->grid, load, self->grid.engine, self->register_of[0], time);
    TRY(share_register(&self->grid, self->register_of[0], true, error));
    TRY(survey_split(&self->grid, self->register_of[0], &survey, error));
    adopt_survey(self, &survey, bounds_of(self->base.setup, &self->grid.plan, &survey, time), time);
    return MS_OK;
}

static void destroy(solver *base)
{
    explicit_solver *self = (explicit_solver *)base;
    (void)await_halos(&self->grid, NULL);
    self->grid.backend->destroy(self->grid.engine);
    free(self->probed);
    free(self->grid.probed);
    free(base->probes);
    free(self);
}

static ms_status start(explicit_solver *self, ms_error *error)
{
    explicit_plan *plan = &self->grid.plan;
    const problem *setup = self->base.setup;
    TRY(complete_plan(setup, &self->grid.partition, plan, error));
    plan->probed = self->probed = calloc((size_t)plan->probed_count + 1, sizeof *self->probed);
    self->base.probes = calloc((size_t)setup->output.probe_count + 1, sizeof *self->base.probes);
    self->grid.probed = calloc((size_t)plan->probed_count + 1, sizeof(double));
    if (!self->probed || !self->grid.probed || !self->base.probes)
        return OUT_OF_MEMORY(error);
    locate_probes(setup, plan, self->probed);
    self->driven_step = plan->scalar ? longest_driven_step(setup, 0.7 * plan->units.amount) : INFINITY;
    self->base.fits_float = plan->layout.single;
    for (int n = 0; n < STATE_COUNT; n++)
        self->base.fits_float &= abs(ilogb(unit_of(plan, n))) < 64;
    for (int n = 0; n < STATE_REGISTERS; n++)
        self->register_of[n] = n;
    TRY_BACKEND(&self->grid, create, plan, &self->grid.engine);
    fill_initial_state(setup, plan, mirror_of(&self->base));
    return load_mirror(self, 0, error);
}

static ms_status create(const problem *setup, const compute_choice *compute, solver **created,
                        ms_error *error)
{
    explicit_solver *self = calloc(1, sizeof *self);
    if (!self)
        return OUT_OF_MEMORY(error);
    self->base = (solver){
        .methods = &explicit_methods, .setup = setup, .partition = partition_for(setup, compute->team)};
    self->grid.partition = self->base.partition;
    self->grid.backend = compute->backend->explicit_solver;
    self->grid.plan = plan_for(setup, compute);
    return keep_solver(start(self, error), &self->base, created);
}

/* Stage n of a step, and all that a Taylor step adds to it. Gives the register of the result. */
static ms_status run_stage(explicit_solver *self, time_step step, int n, int *output, ms_error *error)
{
    explicit_stage stage = stage_of(self->base.setup->scheme.stepper, self->register_of, step, n);
    /* Asked to cover a longer step, the limiter would cut fast smooth flow to first order. */
    stage.limited_share = self->limited_steps ? fmin(1, limiter_cfl * self->base.unit_step / stage.dt) : 0;
    for (int axis = 0; axis < MAX_AXES; axis++)
        stage.least_speed[axis] = self->bounds.speeds[axis] / self->grid.plan.units.speed;
    explicit_stage first = stage;
    if (stage.fluxes_only)
        first.limited_share = 0; /* only the whole step's flux is limited */
    TRY(run_split_stage(&self->grid, first, error));
    taylor_pass passes[MAX_PASSES];
    const int count = taylor_passes(&self->grid.plan, passes);
    for (int k = 0; k < count; k++) {
        const ghost_request written = ghosts_after(&self->grid.plan, &stage, &passes[k]);
        TRY_BACKEND(&self->grid, taylor, self->grid.engine, &stage, &passes[k]);
        if (written.target >= 0)
            TRY(share_register(&self->grid, written.target, !written.term, error));
    }
    *output = stage.output;
    return MS_OK;
}

static ms_status run_stages(explicit_solver *self, time_step step, bool *accepted, ms_error *error)
{
    const problem *setup = self->base.setup;
    int result = 0;
    for (int n = 0; n < stage_count(setup->scheme.stepper); n++, self->base.rhs_evaluations++)
        TRY(run_stage(self, step, n, &result, error));
    state_survey survey;
    TRY(survey_split(&self->grid, result, &survey, error));
    const step_bounds bounds = bounds_of(setup, &self->grid.plan, &survey, step.end);
    *accepted = step.dt <= tolerated_overshoot * setup->scheme.stable_cfl * bounds.unit_step;
    if (!*accepted)
        return MS_OK;
    for (int n = 1; n < STATE_REGISTERS; n++)
        if (self->register_of[n] == result)
            self->register_of[n] = self->register_of[0];
    self->register_of[0] = result;
    adopt_survey(self, &survey, bounds, step.end);
    return MS_OK;
}

static ms_status try_step(solver *base, time_step step, bool *accepted, ms_error *error)
{
    explicit_solver *self = (explicit_solver *)base;
    if (flux_misses_waves(base->setup, &self->bounds))
        return FAIL(error, MS_SOLUTION_FAILED, "at t = %g " MISSED_WAVES " as scheme.flux", step.start);
    if (base->setup->scheme.always_limited)
        self->limited_steps = 1;
    TRY(run_stages(self, step, accepted, error));
    if (!*accepted && !self->limited_steps && base->setup->scheme.positivity) {
        self->limited_steps = LIMITED_STEPS;
        TRY(run_stages(self, step, accepted, error));
    }
    if (*accepted && self->limited_steps) {
        self->limited_steps--;
        base->limited_steps++;
    }
    return MS_OK;
}

static ms_status explain_failure(solver *base, time_step step, ms_error *error)
{
    explicit_solver *self = (explicit_solver *)base;
    const problem *setup = base->setup;
    char cause[300] = "the fastest wave sped up beyond the limit of stability";
    for (int n = 0, output = 0; n < stage_count(setup->scheme.stepper); n++) {
        TRY(run_stage(self, step, n, &output, error));
        TRY_BACKEND(&self->grid, begin_copy, self->grid.engine, output);
        TRY_BACKEND(&self->grid, finish_copy, self->grid.engine);
        bool found = describe_bad_cell(setup, &self->grid.plan, mirror_of(base), cause, sizeof cause);
        TRY(share_finding(&self->grid, &found, cause, sizeof cause, error));
        if (found)
            break;
    }
    const char *advice = strstr(cause, "boundary") ? "check that boundary's formulas"
                         : self->grid.plan.scalar
                             ? "check that the flux and the source are defined a little beyond the range of "
                               "u, as max(u, 0)^1.5 is and u^1.5 is not, and that u does not blow up"
                         : !setup->scheme.positivity ? "set scheme.positivity to true"
                         : setup->dt > 0             ? "lower time.dt, or give time.cfl instead"
                         : self->grid.plan.layout.single || self->grid.plan.mixed
                             ? "try double precision"
                             : "try weno5-js, or a lower time.cfl";
    return FAIL(error, MS_SOLUTION_FAILED, "the solution failed in the step from t = %g: %s; %s", step.start,
                cause, advice);
}

static ms_status begin_snapshot(solver *base, ms_error *error)
{
    const explicit_solver *self = (explicit_solver *)base;
    TRY_BACKEND(&self->grid, begin_copy, self->grid.engine, self->register_of[0]);
    return MS_OK;
}

static ms_status finish_snapshot(solver *base, ms_error *error)
{
    const explicit_solver *self = (explicit_solver *)base;
    TRY_BACKEND(&self->grid, finish_copy, self->grid.engine);
    return MS_OK;
}

static void read_snapshot(const solver *base, int field, const cell_box *box, double *values)
{
    read_field(plan_of(base), mirror_of(base), field, box, values);
}

static ms_status resume(solver *base, double time, ms_error *error)
{
    return load_mirror((explicit_solver *)base, time, error);
}

static ms_status write_field(solver *base, int field, const double *values, double time, ms_error *error)
{
    TRY(replace_variable(base->setup, plan_of(base), mirror_of(base), field, values, error));
    return resume(base, time, error);
}

static void read_state(const solver *base, int component, const cell_box *box, double *values)
{
    move_component(plan_of(base), mirror_of(base), component, box, values, NULL);
}

static void write_state(const void *base, int component, const cell_box *box, const double *values)
{
    move_component(plan_of(base), mirror_of(base), component, box, NULL, values);
}

static void keep(solver *base, archive *store, double time)
{
    (void)time;
    const explicit_plan *plan = plan_of(base);
    const int *cells = plan->whole.cells;
    const kept_grid grid = {state_reader(base),
                            plan->whole.dimensions,
                            {cells[0], cells[1], cells[2]},
                            own_part(&base->partition, whole_grid(&plan->whole)),
                            write_state};
    keep_int(store, "steps_to_limit", &((explicit_solver *)base)->limited_steps, LIMITED_STEPS);
    for (int k = 0; k < plan->layout.components; k++)
        keep_grid(store, plan->scalar ? "u" : conserved_names[conserved_index(&plan->layout, k)], &grid, k);
}

const solver_methods explicit_methods = {memory,        check,           create,         destroy,
                                         try_step,      explain_failure, begin_snapshot, finish_snapshot,
                                         read_snapshot, write_field,     NULL,           read_state,
                                         keep,          resume};
