#include "host/solvers/maxwell/model.h"

#include "host/case/expression.h"
#include "kernels/math/evaluate.h"

static const double max_contrast = 1e12, max_steps = 1e12;

/* If only the interfaces are random, so many samples are searched for their ranges. */
enum { SAMPLES_SEARCHED = 1024 };

void bind_model(const maxwell_model *model, const double *values)
{
    bind_variables(model->code, model->setup->conditions.code_length, values);
}

double unit_cfl_step_of(const maxwell_model *model)
{
    const double *width = model->setup->grid.width;
    return 1 / (model->speed / width[0] + model->speed / width[1]);
}

double wanted_step(const maxwell_model *model)
{
    return step_asked_for(model->setup, unit_cfl_step_of(model), INFINITY);
}

yee_span span_of(const maxwell_model *model, double time)
{
    const double scaled = time / sqrt(model->epsilon_unit * model->mu_unit),
                 *width = model->setup->grid.width;
    return (yee_span){scaled / width[0], scaled / width[1]};
}

double value_at(const maxwell_model *model, formula value, double x, double y, double time)
{
    return evaluate(model->code, value,
                    (const double[VARIABLE_COUNT]){[VARIABLE_X] = x, [VARIABLE_Y] = y, [VARIABLE_T] = time});
}

static const node *entry_of(const maxwell_model *model, const char *key, int n)
{
    const node *list = node_of(model->setup, "equation", key);
    return list->kind == NODE_LIST ? child_at(list, n) : list;
}

/* Where interfaces cross, the medium between them vanishes. Counts those that do. */
static ms_status evaluate_layers(const maxwell_model *model, yee_medium *media, int *crossings,
                                 ms_error *error)
{
    const layered_media *given = &model->setup->media;
    const bool te = model->setup->waves.transverse_electric;
    const double impedance = sqrt(model->mu_unit / model->epsilon_unit),
                 to_loss = model->setup->grid.width[0] * (te ? 1 / impedance : impedance);
    for (int n = 0; n <= given->interface_count; n++) {
        const medium *layer = &given->layers[n];
        const double mu = value_at(model, layer->mu, 0, 0, 0),
                     epsilon = value_at(model, layer->epsilon, 0, 0, 0),
                     conductivity = value_at(model, layer->conductivity, 0, 0, 0),
                     end = value_at(model, layer->end, 0, 0, 0);
        if (!(mu > 1e-100 && mu < 1e100 && epsilon > 1e-100 && epsilon < 1e100))
            return FAIL_AT(error, entry_of(model, "media", n),
                           "mu is %g and epsilon is %g, but both must lie from 1e-100 to 1e100", mu, epsilon);
        if (!(conductivity >= 0 && conductivity < INFINITY))
            return FAIL_AT(error, entry_of(model, "media", n),
                           "the conductivity is %g, but must be finite and not negative", conductivity);
        if (!isfinite(end))
            return FAIL_AT(error, entry_of(model, "interfaces", n), "the level is not finite");
        const bool crosses = n > 0 && n < given->interface_count && end < media[n - 1].end;
        const double own_mu = (te ? epsilon : mu) / model->mu_unit,
                     loss = fmin(conductivity * to_loss,
                                 1e16); /* more would make no difference, and could overflow */
        *crossings += crosses;
        media[n] = (yee_medium){crosses ? media[n - 1].end : end,
                                {[OF_EPSILON] = (te ? mu : epsilon) / model->epsilon_unit,
                                 [OF_MU] = own_mu,
                                 [OF_INVERSE_MU] = 1 / own_mu,
                                 [OF_CONDUCTIVITY] = loss,
                                 [OF_NORMAL_LOSS] = loss / own_mu / own_mu}};
    }
    return MS_OK;
}

ms_status evaluate_media(const maxwell_model *model, yee_medium *media, ms_error *error)
{
    return evaluate_layers(model, media, &(int){0}, error);
}

/* The least and the most of 1/epsilon and of 1/mu, and the most of their product. */
typedef struct {
    double least[2], most[2], densest;
} media_range;

static ms_status widen_range(maxwell_model *model, int sample, media_range *range, ms_error *error)
{
    yee_medium *media = model->view.buffers[BUFFER_MEDIA];
    int crossings = 0;
    TRY(evaluate_layers(model, media, &crossings, error));
    model->crossing_sample = crossings ? sample : model->crossing_sample;
    for (int n = 0; n <= model->setup->media.interface_count; n++) {
        const double *own = media[n].properties;
        model->end_ranges[n][0] = fmin(model->end_ranges[n][0], media[n].end);
        model->end_ranges[n][1] = fmax(model->end_ranges[n][1], media[n].end);
        for (int k = OF_EPSILON; k <= OF_MU; k++) {
            range->least[k] = fmin(range->least[k], 1 / own[k]);
            range->most[k] = fmax(range->most[k], 1 / own[k]);
        }
        range->densest = fmax(range->densest, own[OF_EPSILON] * own[OF_MU]);
        model->may_cross |= own[OF_MU] != media[0].properties[OF_MU];
    }
    return MS_OK;
}

static ms_status scan_media(maxwell_model *model, const random_points *points, media_range *range,
                            ms_error *error)
{
    const problem *setup = model->setup;
    *range = (media_range){{INFINITY, INFINITY}, {0, 0}, 0};
    for (int n = 0; n <= setup->media.interface_count; n++)
        model->end_ranges[n][0] = model->end_ranges[n][1] = NAN;
    if (!points)
        return widen_range(model, -1, range, error);
    bool random_media = false, random_ends = false;
    for (const medium *layer = setup->media.layers;
         layer <= setup->media.layers + setup->media.interface_count; layer++) {
        random_media |=
            random_variable_in(setup, layer->mu, 0) >= 0 || random_variable_in(setup, layer->epsilon, 0) >= 0;
        random_ends |= random_variable_in(setup, layer->end, 0) >= 0;
    }
    const int all = setup->uncertainty.samples, count = random_media             ? all
                                                        : !random_ends           ? 1
                                                        : all < SAMPLES_SEARCHED ? all
                                                                                 : SAMPLES_SEARCHED;
    for (int sample = count - 1; sample >= 0; sample--) {
        double values[MAX_RANDOM_VARIABLES];
        ms_error cause;
        draw_values(points, sample, values);
        bind_model(model, values);
        if (widen_range(model, sample, range, &cause) != MS_OK)
            return name_failed_sample(&setup->uncertainty, sample, values, &cause, error);
    }
    return MS_OK;
}

static ms_status check_given_step(const maxwell_model *model, ms_error *error)
{
    const problem *setup = model->setup;
    const double longest = setup->scheme.stable_cfl * unit_cfl_step_of(model),
                 dt = setup->dt > 0 ? setup->dt : setup->cfl * unit_cfl_step_of(model);
    if (fmin(dt, setup->end_time) > longest * (1 + 1e-14))
        return FAIL_AT(error, node_of(setup, "time", "dt"),
                       "Yee's scheme is unstable here with steps above %.4g; lower dt, or leave it out",
                       longest);
    if (!(setup->end_time / dt < max_steps))
        return FAIL_AT(error, node_of(setup, "time", "end"), "this takes %.3g steps of %.3g; check the units",
                       setup->end_time / dt, dt);
    return MS_OK;
}

static double even_power_near(double value) { return ldexp(1, ilogb(value) / 2 * 2); }

ms_status make_model(const problem *setup, const compute_choice *compute, const random_points *points,
                     arena *memory, maxwell_model *model, ms_error *error)
{
    TRY(check_lattice_sides(setup, error));
    instruction *code = arena_allocate(memory, (size_t)setup->conditions.code_length, sizeof *code);
    yee_medium *media = arena_allocate(memory, (size_t)setup->media.interface_count + 1, sizeof *media);
    double(*ends)[2] = arena_allocate(memory, (size_t)setup->media.interface_count + 1, sizeof *ends);
    if (!code || !media || !ends)
        return OUT_OF_MEMORY(error);
    memcpy(code, setup->conditions.code, (size_t)setup->conditions.code_length * sizeof *code);
    *model = (maxwell_model){.setup = setup,
                             .view.buffers = {[BUFFER_CODE] = code, [BUFFER_MEDIA] = media},
                             .code = code,
                             .epsilon_unit = 1,
                             .mu_unit = 1,
                             .end_ranges = ends,
                             .crossing_sample = -1,
                             .idle_source = -1};
    media_range range;
    TRY(scan_media(model, points, &range, error));
    const double contrast = fmax(range.most[0] / range.least[0], range.most[1] / range.least[1]);
    if (contrast > max_contrast)
        return FAIL_AT(error, node_of(setup, "equation", "media"),
                       "the media differ by a factor of %.3g, and the limit is %g", contrast, max_contrast);
    model->speed = sqrt(range.most[0] * range.most[1]);
    model->slowest_speed = 1 / sqrt(range.densest);
    TRY(check_given_step(model, error));
    model->epsilon_unit = even_power_near(1 / range.most[0]);
    model->mu_unit = even_power_near(1 / range.most[1]);
    yee_plan *plan = &model->view.plan;
    *plan = outline_plan(setup, compute, NULL, model->may_cross);
    plan->units[EZ] = 1;
    plan->units[HX] = plan->units[HY] =
        (setup->waves.transverse_electric ? -1 : 1) * sqrt(model->epsilon_unit / model->mu_unit);
    plan->largest = 1e150; /* until the units are known */
    TRY(tabulate_axes(plan, memory, error));
    return evaluate_tables(model, true, memory, error);
}
