/* Maxwell's equations for the time loop: a deterministic run, or a chaos expansion. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/solvers/maxwell/cross_part.h"
#include "host/solvers/maxwell/sites.h"
#include "host/stepping/ensemble.h"
#include "kernels/math/yee/results.h"

enum { MODES_AT_ONCE = 256 };

typedef struct {
    solver base;
    maxwell_batch batch;
    probe_table table;
    double time;
    double *record;                /* the back end's, with the sites of all ranks */
    double (*earlier)[MAX_FIELDS]; /* [probe], as scratch */
} maxwell_solver;

static ms_status check(const problem *setup, const compute_choice *compute, ms_error *error)
{
    return maxwell_ensemble.check(setup, compute, NULL, error);
}

static void release(solver *base) { free_batch(&((maxwell_solver *)base)->batch); }

/* Reads the probes at the end of a march of one step, or of none. A rank's record has zeros for the sites of
 * the others. */
static void adopt_probes(maxwell_solver *self, int steps, time_step span)
{
    const maxwell_batch *batch = &self->batch;
    const yee_plan *plan = &batch->plan;
    const ptrdiff_t length = record_offset(plan, plan->fields.modes, 0);
    for (ptrdiff_t n = 0; n < length; n++)
        self->record[n] = read_number_at(plan->single, host_buffer(batch, BUFFER_RECORD, 0), n);
    allreduce_sum(batch->partition.comm, self->record, (size_t)length);
    for (int mode = 0; mode < plan->fields.modes; mode++) {
        double(*now)[MAX_FIELDS] = self->base.probes + (ptrdiff_t)mode * plan->probes;
        memcpy(self->earlier, now, (size_t)plan->probes * sizeof *now);
        for (int probe = 0; probe < plan->probes; probe++)
            for (int k = 0; k < YEE_COMPONENTS; k++)
                now[probe][k] = probe_reading_at(plan, false, self->record, mode, steps, probe, k);
        if (batch->bands)
            fill_probe_table(&self->table, mode, (probe_reading){span.start, steps ? self->earlier : now},
                             (probe_reading){span.end, now});
    }
}

static ms_status adopt_diagnostics(maxwell_solver *self, double time, ms_error *error)
{
    const maxwell_batch *batch = &self->batch;
    const yee_lattice *lattice = &batch->plan.lattice;
    TRY(fetch_buffer(batch, BUFFER_DIAGNOSTICS, error));
    TRY(claim_buffer(batch, BUFFER_DIAGNOSTICS, error));
    const double *diagnostics = host_buffer(batch, BUFFER_DIAGNOSTICS, 0);
    const ptrdiff_t columns = batch->plan.fields.columns;
    double energy = 0, extremes[2] = {-INFINITY, -INFINITY};
    for (int n = lattice->margins[0] + has_period(lattice, 0); n <= lattice->margins[0] + lattice->cells[0];
         n++) {
        energy += diagnostics[DIAGNOSTIC_ENERGY * columns + n];
        extremes[0] = fmax(extremes[0], diagnostics[DIAGNOSTIC_MAX * columns + n]);
        extremes[1] = fmax(extremes[1], diagnostics[DIAGNOSTIC_NEGATED_MIN * columns + n]);
    }
    TRY(allreduce_max(batch->partition.comm, extremes, 2, error));
    static const char *const names[2][2][2] = {{{"Ez_min", "Ez_max"}, {"Ez_mean_min", "Ez_mean_max"}},
                                               {{"Hz_min", "Hz_max"}, {"Hz_mean_min", "Hz_mean_max"}}};
    const char *const *name = names[self->base.setup->waves.transverse_electric][batch->bands != NULL];
    const double unit = batch->plan.units[EZ], highest = extremes[0], negated_min = extremes[1];
    self->base.column_count = 0;
    if (!batch->bands)
        add_history_column(&self->base, "energy",
                           energy / 2 * batch->model.epsilon_unit * unit * unit *
                               cell_volume(&self->base.setup->grid));
    add_history_column(&self->base, name[0], 0 - negated_min * unit);
    add_history_column(&self->base, name[1], 0 + highest * unit);
    self->table.filled_times = probe_times_until(&self->table, time);
    return MS_OK;
}

/* Reads the probes while H is at the time of Ez, and then staggers it. The conserved energy depends a little
 * on the step, so this uses the step that comes next. */
static ms_status begin_at(maxwell_solver *self, double time, ms_error *error)
{
    maxwell_batch *batch = &self->batch;
    if (batch->plan.probes) {
        TRY(record_start(batch, error));
        TRY(fetch_buffer(batch, BUFFER_RECORD, error));
        TRY(claim_buffer(batch, BUFFER_RECORD, error));
        TRY(allreduce_max(batch->partition.comm, NULL, 0, error));
        adopt_probes(self, 0, (time_step){time, 0, time});
    }
    const output_choice *output = &self->base.setup->output;
    even_steps next = {time, wanted_step(&batch->model), time, 0};
    for (int n = output->time_count - 1; n >= 0 && output->times[n] > time; n--)
        next = divide_evenly(time, output->times[n], wanted_step(&batch->model));
    TRY(march_batch(batch, (step_run){&next, 0, 0}, error));
    return adopt_diagnostics(self, time, error);
}

static ms_status begin_copy(maxwell_batch *batch, bool synchronous, ms_error *error)
{
    TRY(fill_spare(batch, synchronous, error));
    return CALL_BACKEND(batch, begin_copy, batch->engine, 1);
}

static ms_status begin_snapshot(solver *base, ms_error *error)
{
    return begin_copy(&((maxwell_solver *)base)->batch, true, error);
}

static ms_status finish_snapshot(solver *base, ms_error *error)
{
    const maxwell_batch *batch = &((maxwell_solver *)base)->batch;
    return CALL_BACKEND(batch, finish_copy, batch->engine);
}

/* Makes the finished snapshot the state. */
static ms_status adopt_snapshot(maxwell_batch *batch, ms_error *error)
{
    if (batch->plan.cross_part_plane)
        TRY(solve_cross_part(batch, error));
    return restore_batch(batch, error);
}

static ms_status start(solver *base, const compute_choice *compute, ms_error *error)
{
    maxwell_solver *self = (maxwell_solver *)base;
    const problem *setup = base->setup;
    maxwell_batch *batch = &self->batch;
    const yee_plan *plan = &batch->plan;
    TRY(check_batch(setup, compute, NULL, batch, error));
    TRY(start_batch(batch, compute, false, error));
    self->base.probes =
        arena_allocate(&batch->memory, (size_t)plan->probes * plan->fields.modes, sizeof *base->probes);
    self->earlier = arena_allocate(&batch->memory, (size_t)plan->probes, sizeof *self->earlier);
    self->record =
        arena_allocate(&batch->memory, (size_t)record_offset(plan, plan->fields.modes, 0), sizeof(double));
    if (!base->probes || !self->earlier || !self->record)
        return OUT_OF_MEMORY(error);
    if (batch->bands) {
        TRY(make_probe_table(setup, &batch->memory, &self->table, error));
        self->table.filled_depth = self->table.depth;
        self->base.random_probes = &self->table;
    }
    self->base.limits = (step_limits){unit_cfl_step_of(&batch->model), INFINITY, .even = true};
    self->base.fits_float = batch_fits_float(batch);
    self->base.partition = batch->partition;
    self->base.warnings = &batch->warnings;
    TRY(load_batch(batch, 1, &(int){0}, error));
    if (plan->cross_part_plane) {
        TRY(begin_snapshot(base, error));
        TRY(finish_snapshot(base, error));
        TRY(adopt_snapshot(batch, error));
    }
    return begin_at(self, 0, error);
}

/* The scheme is linear and stable, so only a formula can fail, which is found before the step. */
static ms_status try_step(solver *base, time_step step, bool *accepted, ms_error *error)
{
    maxwell_solver *self = (maxwell_solver *)base;
    maxwell_batch *batch = &self->batch;
    TRY(march_batch(batch, (step_run){&(even_steps){step.start, step.dt, step.end, 1}, 0, 1}, error));
    base->rhs_evaluations++;
    *accepted = true;
    self->time = step.end;
    if (batch->plan.probes)
        TRY(fetch_buffer(batch, BUFFER_RECORD, error));
    TRY(adopt_diagnostics(self, step.end, error));
    if (batch->plan.probes)
        adopt_probes(self, 1, step);
    return MS_OK;
}

static ms_status read_spectra(solver *base, double *rows, ms_error *error)
{
    maxwell_solver *self = (maxwell_solver *)base;
    maxwell_batch *batch = &self->batch;
    TRY(begin_spectra(batch, error));
    TRY(claim_buffer(batch, BUFFER_SPECTRA, error));
    read_member_spectra(batch, 0, -1, batch->incident_transforms, self->time >= base->setup->end_time, rows,
                        1);
    return MS_OK;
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

/* H takes the mean of the two nodes beside its site. The sides keep their Ez. */
static void write_nodes(const maxwell_batch *batch, int field, const double *values)
{
    const yee_plan *plan = &batch->plan;
    const int *margins = plan->lattice.margins;
    const ptrdiff_t nodes = plan->lattice.cells[0] + 1, back = field == HX ? nodes : field == HY;
    for (int row = 0; row < plan->fields.rows; row++)
        for (int column = 0; column < plan->fields.columns; column++) {
            const site_role role = role_of(&plan->lattice, field, column, row);
            const ptrdiff_t at = (row - margins[2]) * nodes + column - margins[0];
            if (role.held && role.inside && role.side < 0)
                write_number_at(plan->single, host_buffer(batch, BUFFER_SPARE, 0),
                                site_offset(&plan->fields, field, column, row),
                                (values[at] + values[at - back]) / 2 * (field == EZ ? 1 : role.share) /
                                        plan->units[field] +
                                    0.0);
        }
}

/* A snapshot leaves the plane wave's own H ahead, so this takes another after bringing all of H back. */
static ms_status write_field(solver *base, int field, const double *values, double time, ms_error *error)
{
    maxwell_solver *self = (maxwell_solver *)base;
    maxwell_batch *batch = &self->batch;
    for (size_t n = 0; n < cell_count(&base->setup->points); n++)
        if (!(fabs(values[n] / batch->plan.units[field]) < batch->plan.largest))
            return FAIL(
                error, MS_BAD_INPUT,
                "value number %zu of %s is %g, which is not finite, or too large beside the case's own data",
                n, base->setup->fields[field].name, values[n]);
    TRY(march_batch(batch, (step_run){&(even_steps){time, 0, time, 0}, 0, 0}, error));
    TRY(begin_snapshot(base, error));
    TRY(finish_snapshot(base, error));
    write_nodes(batch, field, values);
    TRY(adopt_snapshot(batch, error));
    return begin_at(self, time, error);
}

static ms_status begin_state(solver *base, ms_error *error)
{
    maxwell_batch *batch = &((maxwell_solver *)base)->batch;
    if (batch->plan.frequencies) {
        TRY(fetch_buffer(batch, BUFFER_TRANSFORMS, error));
        TRY(claim_buffer(batch, BUFFER_TRANSFORMS, error));
    }
    return begin_copy(batch, false, error);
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
    serialise_batch(&self->batch, state_reader(base), store);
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

static ms_status resume(solver *base, double time, ms_error *error)
{
    maxwell_solver *self = (maxwell_solver *)base;
    self->time = time;
    const yee_plan *plan = &self->batch.plan;
    /* If the end has moved, what was late no longer is. */
    for (int n = 0; plan->frequencies && time < late_time_of(base->setup) && n < plan->records; n++)
        ((double *)host_buffer(
            &self->batch, BUFFER_TRANSFORMS,
            0))[(ptrdiff_t)n * transform_length(plan) + 2 * (ptrdiff_t)plan->frequencies + PEAK_LATE] = 0;
    if (plan->frequencies)
        TRY(send_buffer(&self->batch, BUFFER_TRANSFORMS, error));
    return restore_batch(&self->batch, error);
}

static const char *why_undivided(const problem *setup)
{
    return setup->uncertainty.method ? NULL : "Maxwell's equations without random inputs";
}

const solver_methods maxwell_methods = {.ensemble = &maxwell_ensemble,
                                        .bound_by_memory = true,
                                        .warns_anew = true,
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
                                        .read_spectra = read_spectra,
                                        .write_field = write_field,
                                        .begin_state = begin_state,
                                        .read_state = read_state,
                                        .serialise = serialise,
                                        .resume = resume};
