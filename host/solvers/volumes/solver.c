/* Finite volumes for the time loop, with an implicit or an explicit stepper. */
#include <math.h>

#include "host/mesh/polygons.h"
#include "host/solvers/volumes/ghosts.h"
#include "host/solvers/volumes/volumes.h"
#include "host/states/averages.h"

enum { POLYGON_BYTES = 90 }; /* of a hexagon in the mesh */

static int sweeps_of(const problem *setup) { return 1 + setup->scheme.volumes.split; }

static system_layout size_sweep(const problem *setup, int n, int threads)
{
    system_layout layout = {.setup = setup,
                            .axis = setup->grid.dimensions == 1 || sweeps_of(setup) > 1 ? n : WHOLE_MESH,
                            .threads = threads};
    size_system(&layout);
    return layout;
}

/* The host keeps its own copy of the tables, which takes at most as much again. */
static memory_need memory(const problem *setup, const compute_choice *compute)
{
    double bytes = has_polygons(setup) ? POLYGON_BYTES * (double)cell_count(&setup->points) : 0;
    for (int n = 0; n < sweeps_of(setup); n++) {
        const system_layout layout = size_sweep(setup, n, compute->threads);
        bytes += system_bytes(&layout);
    }
    if (!compute->backend->has_own_memory)
        return (memory_need){(size_t)bytes, 0};
    const size_t stacks =
        compute->backend->volume_solver->stack_bytes() * (size_t)compute->device.resident_threads;
    return (memory_need){(size_t)(bytes / 2), (size_t)(1.3 * bytes) + stacks};
}

static void release(solver *base)
{
    volume_solver *self = (volume_solver *)base;
    self->backend->destroy(self->engine);
    arena_free(&self->memory);
}

static size_t state_length(const problem *setup)
{
    return cell_count(&setup->points) * setup->variable_count;
}

static double *register_at(const volume_solver *self, int which)
{
    return self->sweeps->system.states + which * state_length(self->base.setup);
}

/* Why the flux or the diffusion cannot be used in the range of u, or NULL. */
static const char *objection(const volume_solver *self, const node **at)
{
    const problem *setup = self->base.setup;
    *at = self->bounds.antidiffusive ? node_of(setup, "equation", "diffusion")
                                     : node_of(setup, "scheme", "flux");
    return self->bounds.antidiffusive
               ? "the diffusion is negative within the range of u, where the equation has no solution"
           : flux_misses_waves(setup, &self->bounds) ? MISSED_WAVES " or godunov"
           : self->bounds.sonic ? "the waves change direction within the range of u, where upwind can give "
                                  "wrong shocks; take godunov"
                                : NULL;
}

static void find_range(const volume_solver *self, double *lowest, double *highest)
{
    *lowest = INFINITY, *highest = -INFINITY;
    for (size_t n = 0; n < state_length(self->base.setup); n += self->base.setup->variable_count) {
        *lowest = fmin(*lowest, self->staging[n]);
        *highest = fmax(*highest, self->staging[n]);
    }
}

static ms_status load_staging(volume_solver *self, double time, ms_error *error)
{
    const problem *setup = self->base.setup;
    bool accepted;

    TRY_BACKEND(self, send, self->engine, register_at(self, self->register_of[1]), self->staging,
                state_length(setup) * sizeof(double));
    TRY(adopt_register(self, self->register_of[1], (time_step){time, 0, time}, &accepted, error));
    return accepted ? MS_OK
                    : FAIL_AT(error, node_of(setup, "equation", NULL), "within the range of the state, %s",
                              self->failure);
}

/* In the staging buffer, theta follows the state. */
static size_t theta_length(const problem *setup) { return is_sath(setup) ? state_length(setup) : 0; }

static ms_status load_theta(volume_solver *self, ms_error *error)
{
    const size_t count = theta_length(self->base.setup);
    if (count)
        TRY_BACKEND(self, send, self->engine, register_at(self, THETA_REGISTER), self->staging + count,
                    count * sizeof(double));
    return MS_OK;
}

/* A probe reads the cell whose centre is nearest. */
static const int *locate_probes(volume_solver *self)
{
    const problem *setup = self->base.setup;
    const int count = setup->output.probe_count;
    int *probed = arena_allocate(&self->memory, (size_t)count, sizeof(int));
    double nearest[MAX_PROBES] = {0};
    for (size_t cell = 0; probed && count && cell < cell_count(&setup->points); cell++) {
        cell_shape shape;
        double centre[2];
        shape_of_cell(setup, cell, &shape);
        measure_cell(&shape, centre);
        for (int n = 0; n < count; n++) {
            const double x = setup->output.probes[n][0] - centre[0],
                         y = setup->output.probes[n][1] - centre[1];
            if (cell == 0 || x * x + y * y < nearest[n])
                nearest[n] = x * x + y * y, probed[n] = (int)cell;
        }
    }
    return probed;
}

static ms_status start_sweeps(volume_solver *self, const compute_choice *compute, double u_scale,
                              ms_error *error)
{
    const problem *setup = self->base.setup;
    double *states = NULL;
    TRY_BACKEND(self, allocate, self->engine,
                (THETA_REGISTER + is_sath(setup)) * state_length(setup) * sizeof(double), false,
                (void **)&states);
    TRY_BACKEND(self, allocate, self->engine, totals_bytes(setup), true, (void **)&self->totals);
    const int *probed = locate_probes(self);
    if (!probed || !(self->base.probes = arena_allocate(&self->memory, (size_t)setup->output.probe_count,
                                                        sizeof *self->base.probes)))
        return OUT_OF_MEMORY(error);
    for (int n = 0; n < self->sweep_count; n++) {
        system_layout *layout = &self->sweeps[n].layout;
        *layout = size_sweep(setup, n, compute->threads);
        layout->system.run_length = compute->backend->sweep_run_length;
        layout->memory = &self->memory;
        layout->u_scale = u_scale;
        layout->system.states = states;
        layout->system.probed = probed;
        TRY(start_sweep(self, &self->sweeps[n], error));
    }
    return MS_OK;
}

static ms_status start(solver *base, const compute_choice *compute, ms_error *error)
{
    volume_solver *self = (volume_solver *)base;
    const problem *setup = base->setup;
    *self = (volume_solver){*base, .backend = compute->backend->volume_solver,
                            .sweep_count = sweeps_of(setup), .register_of = {0, 1, 2, 3}};
    base->limits.may_halve = true;
    base->warnings = &self->warnings;
    if (compute->single)
        return FAIL_AT(error, node_of(setup, "scheme", "form"), "finite volumes need double precision");
    TRY(check_sides(setup, error));
    TRY_BACKEND(self, create, compute->threads, &self->engine);
    TRY_BACKEND(self, allocate, self->engine, (1 + is_sath(setup)) * state_length(setup) * sizeof(double),
                true, (void **)&self->staging);
    TRY(average_initial_state(setup, compute->threads, self->staging, error));
    find_range(self, &self->lowest, &self->highest);
    const bool scalar = setup->variable_count == 1;
    const double size = scalar ? bound_scalar_law(setup, include_boundaries(
                                                             setup, (state_range){.lowest = self->lowest,
                                                                                  .highest = self->highest}))
                                     .size
                               : self->highest,
                 u_scale = setup->scheme.volumes.u_scale > 0 ? setup->scheme.volumes.u_scale
                                                             : natural_unit(size, scalar ? 0x1p-14 : 0x1p-4);
    if (!(u_scale > 1e-100 && u_scale < 1e100))
        return FAIL_AT(error, node_of(setup, "initial", NULL),
                       "the size of the state must lie from 1e-100 to 1e100; change the units");
    TRY(start_sweeps(self, compute, u_scale, error));
    self->driven_step = scalar ? longest_driven_step(setup, 0.7 * u_scale) : INFINITY;
    for (size_t n = 0; n < theta_length(setup); n++)
        self->staging[state_length(setup) + n] = 0.5;
    TRY(load_theta(self, error));
    TRY(load_staging(self, 0, error));
    const node *at;
    const char *objected = objection(self, &at);
    return objected ? FAIL_AT(error, at, "%s", objected)
                    : check_first_step(setup, self->base.limits.unit_cfl_step, error);
}

/* The speeds of the waves need the faces, so this makes the whole solver. */
static ms_status check(const problem *setup, const compute_choice *compute, ms_error *error)
{
    volume_solver trial = {.base = {.methods = &volume_methods, .setup = setup}};
    const ms_status status = start(&trial.base, compute, error);
    release(&trial.base);
    return status;
}

static ms_status try_step(solver *base, time_step step, bool *accepted, ms_error *error)
{
    const node *at;
    const char *objected = objection((volume_solver *)base, &at);
    return objected ? FAIL(error, MS_SOLUTION_FAILED, "at t = %g %s", step.start, objected)
                    : take_volume_step((volume_solver *)base, step, accepted, error);
}

static ms_status explain_failure(solver *base, time_step step, ms_error *error)
{
    return FAIL(
        error, MS_SOLUTION_FAILED, "in the step from t = %g to %g, %s; %s", step.start, step.end,
        ((volume_solver *)base)->failure,
        base->setup->variable_count > 1
            ? "finite differences have a limiter for such flows"
            : "take a shorter step, and see that the formulas are defined a little beyond the range of u");
}

/* A step costs far more than the copy, so nothing is gained by letting them overlap. */
static ms_status begin_snapshot(solver *base, ms_error *error)
{
    const volume_solver *self = (volume_solver *)base;
    const size_t count = state_length(base->setup);
    for (int n = 0; n <= is_sath(base->setup); n++)
        TRY_BACKEND(self, fetch, self->engine, self->staging + n * count,
                    register_at(self, n ? THETA_REGISTER : self->register_of[0]), count * sizeof(double));
    return MS_OK;
}

static void read_snapshot(const solver *base, int dataset, const cell_box *box, double *values)
{
    const problem *setup = base->setup;
    for (size_t n = 0; n < box_size(box); n++) {
        int index[MAX_AXES];
        double fields[MAX_FIELDS];
        box_cell(box, n, index);
        const size_t cell = (size_t)index[1] * setup->points.cells[0] + index[0];
        setup->equation->to_fields(setup,
                                   ((const volume_solver *)base)->staging + cell * setup->variable_count,
                                   1U << dataset, fields);
        values[n] = is_sath(setup) && dataset == FIELD_THETA
                        ? ((const volume_solver *)base)->staging[state_length(setup) + cell]
                        : fields[dataset];
    }
}

static ms_status write_field(solver *base, int field, const double *values, double time, ms_error *error)
{
    volume_solver *self = (volume_solver *)base;
    const problem *setup = base->setup;
    for (size_t cell = 0; cell < cell_count(&setup->points); cell++) {
        double fields[MAX_FIELDS], *q = self->staging + cell * setup->variable_count;
        setup->equation->to_fields(setup, q, 0, fields);
        fields[field] = values[cell];
        if (bad_variable(setup, fields) >= 0)
            return FAIL(error, MS_BAD_INPUT, "value number %zu of %s cannot be %s", cell,
                        setup->fields[field].name, value_text(values[cell]).text);
        setup->equation->to_conserved(setup, fields, q);
    }
    self->loaded_at = time;
    return load_staging(self, time, error);
}

static void serialise(solver *base, serialiser *store, UNUSED double time)
{
    volume_solver *self = (volume_solver *)base;
    const problem *setup = base->setup;
    const size_t components = (size_t)setup->variable_count;
    serialise_rows(store, "averages", self->staging, cell_count(&setup->points), components, components);
    serialise_array(store, "theta", self->staging + state_length(setup), theta_length(setup));
    serialise_number(store, "lowest", &self->lowest);
    serialise_number(store, "highest", &self->highest);
    serialise_number(store, "loaded_at", &self->loaded_at);
}

static ms_status resume(solver *base, double time, ms_error *error)
{
    volume_solver *self = (volume_solver *)base;
    self->sweeps[0].waves_known = self->sweeps[1].waves_known = false;
    TRY(load_theta(self, error));
    return load_staging(self, time, error);
}

static const char *why_not_gpu(UNUSED const problem *setup)
{
    return "the finite-volume solver would spend its time on a GPU in launches and waits";
}

static const char *why_undivided(UNUSED const problem *setup) { return "Finite volumes"; }

const solver_methods volume_methods = {.only_double = true,
                                       .why_not_gpu = why_not_gpu,
                                       .why_undivided = why_undivided,
                                       .memory = memory,
                                       .check = check,
                                       .size = sizeof(volume_solver),
                                       .start = start,
                                       .release = release,
                                       .try_step = try_step,
                                       .explain_failure = explain_failure,
                                       .begin_snapshot = begin_snapshot,
                                       .finish_snapshot = nothing_to_do,
                                       .read_snapshot = read_snapshot,
                                       .write_field = write_field,
                                       .serialise = serialise,
                                       .resume = resume};
