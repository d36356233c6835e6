#include "host/solvers/maxwell/batch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

ms_status check_batch(const problem *setup, const compute_choice *compute, const random_points *points,
                      maxwell_batch *self, ms_error *error)
{
    TRY(make_model(setup, points, compute->single, compute->threads, &self->memory, &self->model, error));
    return setup->uncertainty.method == METHOD_CHAOS
               ? find_bands(&self->model, &self->memory, &self->bands, error)
               : MS_OK;
}

ms_status start_batch(maxwell_batch *self, const compute_choice *compute, ms_error *error)
{
    const problem *setup = self->model.setup;
    yee_plan *plan = &self->plan;
    self->partition = node_partition(setup, grid_communicator(setup, compute));
    TRY(check_partition(setup, &self->partition, 2 * YEE_HALO, error));
    self->model.lattice = lattice_of(setup, self->partition.comm);
    *plan = size_plan(setup, compute);
    TRY(list_sites(setup, &self->model.lattice, &self->memory, plan, &self->probe_weights, error));
    if (self->bands)
        TRY(plan_bands(&self->model, self->bands, &self->memory, plan, error));
    const size_t probes = (size_t)setup->output.probe_count;
    self->probes =
        arena_allocate(&self->memory, probes * plan->members * plan->fields.modes, sizeof *self->probes);
    self->earlier = arena_allocate(&self->memory, probes, sizeof *self->earlier);
    self->values = arena_allocate(&self->memory, (size_t)plan->members * setup->uncertainty.variable_count,
                                  sizeof(double));
    if (!self->probes || !self->earlier || !self->values)
        return OUT_OF_MEMORY(error);
    self->backend = compute->backend->maxwell_solver;
    return CALL_BACKEND(self, create, plan, &self->engine);
}

static ms_status await_halos(maxwell_batch *self, ms_error *error)
{
    if (!self->exchanging)
        return MS_OK;
    self->exchanging = false;
    finish_exchange(&self->partition);
    return CALL_BACKEND(self, pass_halos, self->engine, true);
}

void free_batch(maxwell_batch *self)
{
    (void)await_halos(self, NULL);
    if (self->engine)
        self->backend->destroy(self->engine);
    arena_free(&self->memory);
}

static void *buffer(const maxwell_batch *self, int which)
{
    return self->backend->buffer(self->engine, which);
}

static const double *values_of(const maxwell_batch *self, int member)
{
    return self->values + (size_t)member * self->model.setup->uncertainty.variable_count;
}

static void bind_member(const maxwell_batch *self, int member)
{
    if (is_sampled(self->model.setup))
        bind_model(&self->model, values_of(self, member));
}

static ms_status name_failed_member(const maxwell_batch *self, int member, const ms_error *cause,
                                    ms_error *error)
{
    const problem *setup = self->model.setup;
    return is_sampled(setup) ? name_failed_sample(&setup->uncertainty, self->first_sample + member,
                                                  values_of(self, member), cause, error)
                             : FAIL(error, cause->status, "%s", cause->message);
}

static yee_span span_of(const maxwell_batch *self, double time)
{
    const maxwell_model *model = &self->model;
    const double scaled = time / sqrt(model->units.epsilon * model->units.mu);
    return (yee_span){scaled / model->lattice.nodes.width[0], scaled / model->lattice.nodes.width[1]};
}

/* Reads the probes after so many steps of the last march. H is the mean of the half steps on either side,
 * except at the very start. */
static void read_probes(const maxwell_batch *self, int slot, int step, double (*probes)[MAX_FIELDS])
{
    const size_t length = record_length(&self->plan),
                 slots = (size_t)self->plan.members * self->plan.fields.modes;
    const double *now = (const double *)buffer(self, BUFFER_RECORD) + step * length + slot,
                 *before = step ? now - length : now;
    for (int n = 0; n < self->plan.lists[SITES_PROBED].count; n += 4) {
        const int component = n / 4 % YEE_COMPONENTS;
        double sum = 0;
        for (size_t k = n; k < (size_t)n + 4; k++)
            sum += self->probe_weights[k] * (now[k * slots] + (component == EZ ? now : before)[k * slots]);
        probes[n / SITES_PER_PROBE][component] = sum / 2 * self->model.units.fields[component];
    }
}

static void note_probes(const maxwell_batch *self, int step, time_step span)
{
    const size_t count = (size_t)self->model.setup->output.probe_count;
    for (int slot = 0; count && slot < self->count * self->plan.fields.modes; slot++) {
        double(*now)[MAX_FIELDS] = self->probes + slot * count;
        memcpy(self->earlier, now, count * sizeof *now);
        read_probes(self, slot, step, now);
        if (self->table)
            fill_probe_table(self->table, self->first_sample + slot,
                             (probe_reading){span.start, step ? self->earlier : now},
                             (probe_reading){span.end, now});
    }
}

/* Each probed site comes from the rank that owns it. */
static void gather_record(const maxwell_batch *self, int steps)
{
    const site_list *probed = &self->plan.lists[SITES_PROBED];
    const size_t length = record_length(&self->plan), modes = (size_t)self->plan.fields.modes;
    double *record = buffer(self, BUFFER_RECORD);
    for (int step = 0; step <= steps; step++)
        for (int n = probed->row_starts[self->plan.own_rows[1]]; n < probed->count; n++)
            memset(record + step * length + probed->sites[n].link * modes, 0, modes * sizeof *record);
    allreduce_sum(self->partition.comm, record, (steps + 1) * length);
}

static ms_status run_march(maxwell_batch *self, yee_march march, ms_error *error)
{
    communicator *comm = self->partition.comm;
    TRY(allreduce_max(comm, NULL, 0, error)); /* if a boundary has failed anywhere, nobody steps */
    if (self->exchanging && march.kick.x == 0 && march.steps == 1) {
        march.piece = PIECE_INNER;
        TRY_BACKEND(self, march, self->engine, &march);
        march.piece = PIECE_EDGES;
    }
    TRY(await_halos(self, error));
    TRY_BACKEND(self, march, self->engine, &march);
    if (!comm)
        return MS_OK;
    TRY_BACKEND(self, pass_halos, self->engine, false);
    TRY(allreduce_max(comm, NULL, 0, error));
    begin_exchange(&self->partition, &self->plan.halos, buffer(self, BUFFER_HALOS));
    self->exchanging = true;
    gather_record(self, march.steps);
    return MS_OK;
}

static ms_status note_start(maxwell_batch *self, double time, ms_error *error)
{
    self->lead = 0;
    TRY(run_march(self, (yee_march){.members = self->count}, error));
    note_probes(self, 0, (time_step){time, 0, time});
    return MS_OK;
}

ms_status reload_batch(maxwell_batch *self, double time, ms_error *error)
{
    TRY_BACKEND(self, load, self->engine, 0, self->count);
    return note_start(self, time, error);
}

static ms_status evaluate_member(maxwell_batch *self, int member, ms_error *error)
{
    yee_initial_site *initial_sites = buffer(self, BUFFER_INITIAL);
    bind_member(self, member);
    TRY(evaluate_media(&self->model,
                       (yee_medium *)buffer(self, BUFFER_MEDIA) + (size_t)member * self->plan.media, error));
    if (self->initial_is_shared)
        return MS_OK;
    TRY(evaluate_initial_sites(&self->model, initial_sites, NULL, error));
    for (size_t n = 0; self->bands && n < site_count(&self->plan); n++)
        if (band_at(self->bands, self->plan.media - 1, initial_sites[n].level) >= 0)
            initial_sites[n].level = NAN;
    self->initial_is_shared = !has_random_initial_sites(self->model.setup);
    return MS_OK;
}

ms_status load_batch(maxwell_batch *self, int count, ms_error *error)
{
    self->count = count;
    for (int member = 0; member < count; member++) {
        ms_error cause;
        if (evaluate_member(self, member, &cause) != MS_OK)
            return name_failed_member(self, member, &cause, error);
        if (!self->initial_is_shared)
            TRY_BACKEND(self, load, self->engine, member, 1);
    }
    return self->initial_is_shared ? reload_batch(self, 0, error) : note_start(self, 0, error);
}

static ms_status fill_drive(const maxwell_batch *self, const even_steps *steps, long long n, int count,
                            ms_error *error)
{
    const yee_plan *plan = &self->plan;
    const site_list *driven = &plan->lists[SITES_DRIVEN];
    for (int member = 0; driven->count && member < (plan->drives > 1 ? self->count : 1); member++) {
        double *values = (double *)buffer(self, BUFFER_DRIVE) + member;
        int first_bad = count;
        bind_member(self, member);
#pragma omp parallel for num_threads(plan->threads) reduction(min : first_bad) if (count > 1)
        for (int k = 0; k < count; k++)
            if (k < first_bad && evaluate_drive(&self->model, driven, nth_step(steps, n + k).end,
                                                values + k * drive_length(plan), plan->drives, NULL) != MS_OK)
                first_bad = k;
        ms_error cause;
        if (first_bad < count && evaluate_drive(&self->model, driven, nth_step(steps, n + first_bad).end,
                                                values, plan->drives, &cause) != MS_OK)
            return name_failed_member(self, member, &cause, error);
    }
    return MS_OK;
}

ms_status march_batch(maxwell_batch *self, const even_steps *steps, long long n, int count, ms_error *error)
{
    const yee_march march = {span_of(self, steps->dt / 2 - self->lead), span_of(self, steps->dt), count,
                             self->count, PIECE_WHOLE};
    TRY(fill_drive(self, steps, n, count, error));
    TRY(run_march(self, march, error));
    self->lead = steps->dt / 2;
    for (int k = 0; k < count; k++)
        note_probes(self, k + 1, nth_step(steps, n + k));
    return MS_OK;
}

ms_status begin_batch_copy(maxwell_batch *self, bool synchronous, ms_error *error)
{
    TRY(await_halos(self, error));
    return CALL_BACKEND(self, begin_copy, self->engine, span_of(self, synchronous ? -self->lead : 0),
                        self->count);
}

ms_status restore_batch(maxwell_batch *self, ms_error *error)
{
    TRY(await_halos(self, error));
    return CALL_BACKEND(self, restore, self->engine);
}

/* Forms a weighted mean of two numbers in each of several slots. The weights convert to the user's units. */
#define BLEND(type)                                                                                          \
    for (int k = 0; k < run; k++)                                                                            \
    out[k] = weights[0] * ((const type *)staging)[at[0] + k * stride] +                                      \
             weights[1] * ((const type *)staging)[at[1] + k * stride]

void read_nodes(const maxwell_batch *self, int component, const cell_box *box, int first, int count,
                double *values)
{
    const yee_layout *layout = &self->plan.fields;
    const void *staging = buffer(self, BUFFER_STAGING);
    const int across = component == HX; /* the one axis along which a node may lie between sites */
    const bool chaos = layout->modes > 1;
    const ptrdiff_t stride = chaos ? layout->mode_stride : 1;
    const double unit = self->model.units.fields[component];
    for (int row = box->first[1]; row < box->first[1] + box->count[1]; row++) {
        const axis_stencil y = stencil_along(&self->model.lattice, component, 1, row);
        for (int column = box->first[0]; column < box->first[0] + box->count[0]; column++, values += count) {
            const axis_stencil x = stencil_along(&self->model.lattice, component, 0, column);
            const double weights[2] = {unit * (across ? y : x).weight[0], unit * (across ? y : x).weight[1]};
            const int on_x = x.index[x.weight[1] > 0.5], on_y = y.index[y.weight[1] > 0.5];
            for (int slot = first, run; slot < first + count; slot += run) {
                run = chaos || first + count - slot < layout->width ? first + count - slot : layout->width;
                double *out = values + (slot - first);
                ptrdiff_t at[2];
                for (int k = 0; k < 2; k++)
                    at[k] = site_offset(layout, chaos ? 0 : slot, component, across ? on_x : x.index[k],
                                        window_row(&self->model.lattice, across ? y.index[k] : on_y)) +
                            (chaos ? slot * stride : 0);
                if (self->plan.single)
                    BLEND(float);
                else
                    BLEND(double);
            }
        }
    }
}

bool batch_fits_float(const maxwell_batch *self)
{
    const double *units = self->model.units.fields;
    const int most =
        self->model.setup->uncertainty.method ? 24 : 64; /* a variance is a square, and a small one */
    return self->plan.single && abs(ilogb(units[EZ])) < most && abs(ilogb(units[HX])) < most;
}

double wanted_step(const maxwell_batch *self)
{
    return step_asked_for(self->model.setup, unit_cfl_step_of(&self->model), INFINITY);
}
