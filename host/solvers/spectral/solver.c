/* KdV for the time loop: a deterministic run. */
#include <string.h>

#include "host/solvers/spectral/batch.h"

typedef struct {
    solver base;
    kdv_batch batch;
} kdv_solver;

static kdv_batch *batch_of(solver *base) { return &((kdv_solver *)base)->batch; }

static ms_status check(const problem *setup, UNUSED const compute_choice *compute, ms_error *error)
{
    kdv_wave wave;
    TRY(evaluate_equation(setup, setup->conditions.code, &wave, error));
    return evaluate_initial(setup, setup->conditions.code, NULL, error);
}

static void release(solver *base) { free_kdv_batch(batch_of(base)); }

static ms_status adopt_state(solver *base)
{
    const kdv_wave *wave = &batch_of(base)->members->wave;
    base->limits = limits_of_wave(wave);
    base->column_count = 0;
    measure_wave(wave, base);
    return MS_OK;
}

static ms_status start(solver *base, const compute_choice *compute, ms_error *error)
{
    kdv_batch *batch = batch_of(base);
    TRY(start_kdv_batch(batch, base->setup, compute, error));
    TRY(load_kdv_batch(batch, 1, error));
    base->probes = batch->members->probes;
    base->warnings = &batch->warnings;
    return adopt_state(base);
}

static ms_status try_step(solver *base, time_step step, bool *accepted, ms_error *error)
{
    int failed;
    batch_of(base)->members->step = step;
    TRY(step_kdv_batch(batch_of(base), &failed, error));
    base->rhs_evaluations += batch_of(base)->shared->plan.tableau.stages;
    *accepted = failed < 0;
    return adopt_state(base);
}

static ms_status explain_failure(solver *base, time_step step, ms_error *error)
{
    return explain_blow_up(&batch_of(base)->members->wave, step, error);
}

static ms_status begin_snapshot(solver *base, ms_error *error)
{
    return begin_kdv_copy(batch_of(base), error);
}
static ms_status finish_snapshot(solver *base, ms_error *error)
{
    return finish_kdv_copy(batch_of(base), error);
}

static void read_snapshot(const solver *base, UNUSED int dataset, const cell_box *box, double *values)
{
    memcpy(values, ((const kdv_solver *)base)->batch.members->values + box->first[0],
           box_size(box) * sizeof *values);
}

static ms_status write_field(solver *base, UNUSED int field, const double *values, double time,
                             ms_error *error)
{
    for (size_t n = 0; n < cell_count(&base->setup->points); n++)
        if (!is_usable(values[n]))
            return FAIL(error, MS_BAD_INPUT,
                        "value number %zu of u is %g; it must be finite, and below 1e100", n, values[n]);
    TRY(restart_kdv_batch(batch_of(base), values, time, error));
    return adopt_state(base);
}

static void serialise(solver *base, serialiser *store, UNUSED double time)
{
    serialise_member(batch_of(base), store);
}

static ms_status resume(solver *base, double time, ms_error *error)
{
    TRY(resume_kdv_batch(batch_of(base), time, error));
    return adopt_state(base);
}

static const char *why_not_gpu(const problem *setup)
{
    return setup->grid.cells[0] < 1 << 20
               ? "the KdV solver would spend its time on a GPU in launches and waits"
               : NULL;
}

static const char *why_undivided(UNUSED const problem *setup) { return "Fourier modes"; }

const solver_methods spectral_methods = {.ensemble = &spectral_ensemble,
                                         .why_not_gpu = why_not_gpu,
                                         .why_undivided = why_undivided,
                                         .memory = kdv_memory,
                                         .check = check,
                                         .size = sizeof(kdv_solver),
                                         .start = start,
                                         .release = release,
                                         .try_step = try_step,
                                         .explain_failure = explain_failure,
                                         .begin_snapshot = begin_snapshot,
                                         .finish_snapshot = finish_snapshot,
                                         .read_snapshot = read_snapshot,
                                         .write_field = write_field,
                                         .serialise = serialise,
                                         .resume = resume};
