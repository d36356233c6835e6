/* Maxwell's equations for the time loop: a deterministic run, or a chaos expansion. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/solvers/maxwell/sites.h"
#include "host/stepping/ensemble.h"

enum { MODES_AT_ONCE = 256 };

typedef struct {
    solver base;
    maxwell_batch batch;
    probe_table table;
} maxwell_solver;

static ms_status check(const problem *setup, const compute_choice *compute, ms_error *error)
{
    return maxwell_ensemble.check(setup, compute, NULL, error);
}

static void release(solver *base) { free_batch(&((maxwell_solver *)base)->batch); }

static ms_status adopt_diagnostics(maxwell_solver *self, double time, ms_error *error)
{
    const maxwell_batch *batch = &self->batch;
    const maxwell_units *units = &batch->model.units;
    const double *diagnostics = batch->backend->buffer(batch->engine, BUFFER_DIAGNOSTICS);
    const ptrdiff_t columns = batch->plan.fields.columns;
    double energy = 0, extremes[2] = {-INFINITY, -INFINITY};
    for (int n = 0; n < columns - 1; n++) {
        energy += diagnostics[DIAGNOSTIC_ENERGY * columns + n];
        extremes[0] = fmax(extremes[0], diagnostics[DIAGNOSTIC_MAX * columns + n]);
        extremes[1] = fmax(extremes[1], diagnostics[DIAGNOSTIC_NEGATED_MIN * columns + n]);
    }
    TRY(allreduce_max(batch->partition.comm, extremes, 2, error));
    const double unit = units->fields[EZ], highest = extremes[0], negated_min = extremes[1];
    self->base.column_count = 0;
    if (!batch->bands)
        add_history_column(&self->base, "energy",
                           energy / 2 * units->epsilon * unit * unit * cell_volume(&self->base.setup->grid));
    add_history_column(&self->base, batch->bands ? "Ez_mean_min" : "Ez_min", 0 - negated_min * unit);
    add_history_column(&self->base, batch->bands ? "Ez_mean_max" : "Ez_max", 0 + highest * unit);
    self->table.filled_times = probe_times_until(&self->table, time);
    return MS_OK;
}

/* The conserved energy depends a little on the step, so this uses the step that comes next. */
static ms_status diagnose_start(maxwell_solver *self, double time, ms_error *error)
{
    const output_choice *output = &self->base.setup->output;
    even_steps next = {time, wanted_step(&self->batch), time, 0};
    for (int n = output->time_count - 1; n >= 0 && output->times[n] > time; n--)
        next = divide_evenly(time, output->times[n], wanted_step(&self->batch));
    TRY(march_batch(&self->batch, &next, 0, 0, error));
    return adopt_diagnostics(self, time, error);
}

static ms_status start(solver *base, const compute_choice *compute, ms_error *error)
{
    maxwell_solver *self = (maxwell_solver *)base;
    const problem *setup = base->setup;
    maxwell_batch *batch = &self->batch;
    TRY(check_batch(setup, compute, NULL, batch, error));
    TRY(start_batch(batch, compute, error));
    if (batch->bands) {
        TRY(make_probe_table(setup, &batch->memory, &self->table, error));
        self->table.filled_depth = self->table.depth;
        self->base.random_probes = batch->table = &self->table;
    }
    self->base.limits = (step_limits){unit_cfl_step_of(&batch->model), INFINITY, .even = true};
    self->base.fits_float = batch_fits_float(batch);
    self->base.probes = batch->probes;
    self->base.partition = batch->partition;
    TRY(load_batch(batch, 1, error));
    return diagnose_start(self, 0, error);
}

/* The scheme is linear and stable, so only a boundary's formula can fail, which is found before the step. */
static ms_status try_step(solver *base, time_step step, bool *accepted, ms_error *error)
{
    maxwell_solver *self = (maxwell_solver *)base;
    TRY(march_batch(&self->batch, &(even_steps){step.start, step.dt, step.end, 1}, 0, 1, error));
    base->rhs_evaluations++;
    *accepted = true;
    return adopt_diagnostics(self, step.end, error);
}

static ms_status begin_snapshot(solver *base, ms_error *error)
{
    return begin_batch_copy(&((maxwell_solver *)base)->batch, true, error);
}

static ms_status finish_snapshot(solver *base, ms_error *error)
{
    const maxwell_batch *batch = &((maxwell_solver *)base)->batch;
    return CALL_BACKEND(batch, finish_copy, batch->engine);
}

/* The basis is orthonormal, so the variance is the sum of the squares of all modes but the first. */
static double variance_at(const maxwell_batch *batch, int component, const cell_box *point)
{
    const int modes = batch->plan.fields.modes;
    double variance = 0, coefficients[MODES_AT_ONCE];
    for (int first = 1; first < modes; first += MODES_AT_ONCE) {
        const int count = modes - first < MODES_AT_ONCE ? modes - first : MODES_AT_ONCE;
        read_nodes(batch, component, point, first, count, coefficients);
        for (int n = 0; n < count; n++)
            variance += coefficients[n] * coefficients[n];
    }
    return variance;
}

static void read_snapshot(const solver *base, int dataset, const cell_box *box, double *values)
{
    const maxwell_batch *batch = &((const maxwell_solver *)base)->batch;
    const int component = dataset % MAX_FIELDS;
    for (int k = 0; dataset / MAX_FIELDS != VARIANCE && k < box->count[2]; k++)
        read_nodes(batch, component, box, box->first[2] + k, 1,
                   values + (size_t)k * box->count[0] * box->count[1]);
    for (size_t n = 0; dataset / MAX_FIELDS == VARIANCE && n < box_size(box); n++) {
        cell_box point = {.count = {1, 1, 1}};
        box_cell(box, n, point.first);
        values[n] = variance_at(batch, component, &point);
    }
}

/* H takes the mean of the two nodes beside its site. The boundaries keep their Ez. */
static ms_status write_field(solver *base, int field, const double *values, double time, ms_error *error)
{
    maxwell_solver *self = (maxwell_solver *)base;
    maxwell_batch *batch = &self->batch;
    const yee_layout *layout = &batch->plan.fields;
    const double unit = batch->model.units.fields[field];
    for (size_t n = 0; n < cell_count(&base->setup->points); n++)
        if (!is_in_range(&batch->model, values[n] / unit))
            return FAIL(
                error, MS_BAD_INPUT,
                "value number %zu of %s is %g, which is not finite, or too large beside the case's own data",
                n, base->setup->fields[field].name, values[n]);
    yee_initial_site *initial = batch->backend->buffer(batch->engine, BUFFER_INITIAL);
    const void *staging = batch->backend->buffer(batch->engine, BUFFER_STAGING);
    const ptrdiff_t nodes = layout->columns - 1, back = field == HX ? nodes : field == HY;
    for (int row = 0; row < layout->rows; row++)
        for (int component = 0; component < YEE_COMPONENTS; component++)
            for (int column = 0; column < layout->columns; column++, initial++) {
                const site_role role = role_of(&batch->model.lattice, component, column, row);
                const ptrdiff_t at = role.original[1] * nodes + role.original[0];
                initial->value = component == field && role.held && role.side < 0
                                     ? (values[at] + values[at - back]) / 2 / unit + 0.0
                                     : read_number_at(batch->plan.single, staging,
                                                      site_offset(layout, 0, component, column, row));
            }
    TRY(reload_batch(batch, time, error));
    return diagnose_start(self, time, error);
}

static ms_status begin_state(solver *base, ms_error *error)
{
    return begin_batch_copy(&((maxwell_solver *)base)->batch, false, error);
}

/* The format has a row of seven numbers for each probe and mode, of which the fields are the first. */
static void serialise_present_probes(maxwell_solver *self, serialiser *store)
{
    const size_t count = (size_t)self->base.setup->output.probe_count * self->batch.plan.fields.modes;
    double(*rows)[7] = calloc(count + 1, sizeof *rows);
    if (!rows) {
        (void)OUT_OF_MEMORY(&store->failure);
        return;
    }
    for (size_t n = 0; n < count; n++)
        memcpy(rows[n], self->base.probes[n], sizeof *rows);
    serialise_array(store, "probes_now", *rows, count * COUNT_OF(*rows));
    for (size_t n = 0; is_restoring(store) && n < count; n++)
        memcpy(self->base.probes[n], rows[n], sizeof *rows);
    free(rows);
}

static void serialise(solver *base, serialiser *store, double time)
{
    maxwell_solver *self = (maxwell_solver *)base;
    serialise_sites(&self->batch, state_reader(base), store);
    serialise_number(store, "lead", &self->batch.lead);
    serialise_present_probes(self, store);
    if (!self->batch.bands)
        return;
    self->table.filled_times = probe_times_until(&self->table, time);
    serialise_probe_table(&self->table, store);
}

static void read_state(const solver *base, int component, const cell_box *box, double *values)
{
    read_sites(&((const maxwell_solver *)base)->batch, component, box, values);
}

static ms_status resume(solver *base, UNUSED double time, ms_error *error)
{
    return restore_batch(&((maxwell_solver *)base)->batch, error);
}

static const char *why_undivided(const problem *setup)
{
    return setup->uncertainty.method ? NULL : "Maxwell's equations without random inputs";
}

const solver_methods maxwell_methods = {.ensemble = &maxwell_ensemble,
                                        .bound_by_memory = true,
                                        .why_undivided = why_undivided,
                                        .memory = maxwell_memory,
                                        .check = check,
                                        .size = sizeof(maxwell_solver),
                                        .start = start,
                                        .release = release,
                                        .try_step = try_step,
                                        .begin_snapshot = begin_snapshot,
                                        .finish_snapshot = finish_snapshot,
                                        .read_snapshot = read_snapshot,
                                        .write_field = write_field,
                                        .begin_state = begin_state,
                                        .read_state = read_state,
                                        .serialise = serialise,
                                        .resume = resume};
