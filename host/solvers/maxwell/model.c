#include "host/solvers/maxwell/model.h"

#include "host/case/expression.h"
#include "host/input/table.h"
#include "kernels/math/conditions.h"

static const double max_contrast = 1e12, max_steps = 1e12;

/* The size of a boundary's values is found by sampling them at this many times. */
enum { DRIVE_POINTS = 61 };

static const double nowhere[VARIABLE_COUNT] = {0};

void bind_model(const maxwell_model *model, const double *values)
{
    bind_variables(model->code, model->conditions.code_length, values);
}

double unit_cfl_step_of(const maxwell_model *model)
{
    return 1 / (model->speed / model->lattice.nodes.width[0] + model->speed / model->lattice.nodes.width[1]);
}

static bool is_random(const problem *setup, formula value)
{
    return random_variable_in(setup, value, 0) >= 0;
}

static bool has_random_condition(const problem *setup, condition_list list)
{
    bool random = false;
    for (int n = list.first; n < list.first + list.count; n++)
        for (int k = 0; k < YEE_COMPONENTS; k++)
            random |= is_random(setup, setup->conditions.entries[n].where) ||
                      is_random(setup, setup->conditions.entries[n].state[k]);
    return random;
}

bool has_random_drive(const problem *setup)
{
    bool random = false;
    for (int side = 0; side < 4; side++)
        random |= has_random_condition(setup, setup->sides[side]);
    return random;
}

bool has_random_initial_sites(const problem *setup)
{
    return is_random(setup, setup->media.level_set) || has_random_condition(setup, setup->initial) ||
           has_random_drive(setup);
}

bool is_in_range(const maxwell_model *model, double value)
{
    return fabs(value) < (model->single ? 0x1p40 : 0x1p400);
}

static const node *entry_of(const maxwell_model *model, const char *key, int n)
{
    const node *list = node_of(model->setup, "equation", key);
    return list->kind == NODE_LIST ? child_at(list, n) : list;
}

ms_status evaluate_media(const maxwell_model *model, yee_medium *media, ms_error *error)
{
    const layered_media *given = &model->setup->media;
    for (int n = 0; n <= given->interface_count; n++) {
        const double mu = evaluate(model->code, given->layers[n].mu, nowhere),
                     epsilon = evaluate(model->code, given->layers[n].epsilon, nowhere);
        if (!(mu > 1e-100 && mu < 1e100 && epsilon > 1e-100 && epsilon < 1e100))
            return FAIL_AT(error, entry_of(model, "media", n),
                           "mu is %g and epsilon is %g, but both must lie from 1e-100 to 1e100", mu, epsilon);
        media[n] = (yee_medium){evaluate(model->code, given->layers[n].end, nowhere),
                                {model->units.epsilon / epsilon, model->units.mu / mu, model->units.mu / mu}};
        if (!isfinite(media[n].end))
            return FAIL_AT(error, entry_of(model, "interfaces", n), "the level is not finite");
    }
    return MS_OK;
}

double level_at(const maxwell_model *model, const site_role *role)
{
    return evaluate(model->code, model->setup->media.level_set, role->place);
}

/* A value that the case gives, with the key that gives it or whose condition is undefined. */
typedef struct {
    double value;
    const region_condition *condition;
    const char *key;
} given_value;

static given_value given_by(const maxwell_model *model, condition_list list, int component,
                            const double place[VARIABLE_COUNT])
{
    bool undefined;
    const region_condition *condition = condition_at(&model->conditions, list, place, &undefined);
    return undefined ? (given_value){NAN, condition, "where"}
                     : (given_value){evaluate(model->code, condition->state[component], place), condition,
                                     model->setup->fields[component].name};
}

/* A file has H at the nodes, so each site of H takes the mean of the two nodes beside it. */
static given_value initial_at(const maxwell_model *model, int component, const site_role *role)
{
    const problem *setup = model->setup;
    if (role->side >= 0)
        return given_by(model, setup->sides[role->side], EZ, role->place);
    given_value given = given_by(model, setup->initial, component, role->place);
    if (!setup->initial_table || !setup->initial_table->values[component] ||
        given.condition != &setup->conditions.entries[setup->initial.first])
        return given;
    double here[MAX_COMPONENTS], before[MAX_COMPONENTS];
    const int *at = role->original;
    sample_table(setup, (const int[MAX_AXES]){at[0], at[1]}, here);
    sample_table(
        setup, (const int[MAX_AXES]){at[0] - is_staggered(component, 0), at[1] - is_staggered(component, 1)},
        before);
    return (given_value){here[component] / 2 + before[component] / 2, given.condition, "file"};
}

static ms_status refuse_value(const maxwell_model *model, given_value given,
                              const double place[VARIABLE_COUNT], ms_error *error)
{
    const problem *setup = model->setup;
    return FAIL_AT(error,
                   find_key(setup->condition_nodes[given.condition - setup->conditions.entries], given.key),
                   "this is %s at %s, t = %g",
                   isfinite(given.value) ? "too large beside the rest of the data"
                   : isnan(given.value)  ? "undefined"
                                         : "infinite",
                   describe_point(&setup->points, place).text, place[VARIABLE_T]);
}

static ms_status evaluate_initial_site(const maxwell_model *model, size_t n, yee_initial_site *initial,
                                       double *size, ms_error *error)
{
    const size_t columns = (size_t)model->lattice.cells[0] + 2, line = n / columns;
    const int component = (int)(line % YEE_COMPONENTS);
    const site_role role =
        role_of(&model->lattice, component, (int)(n % columns), (int)(line / YEE_COMPONENTS));
    *initial = (yee_initial_site){role.stepped ? level_at(model, &role) : NAN, 0};
    if (role.stepped && isnan(initial->level))
        return FAIL_AT(error, node_of(model->setup, "equation", "level_set"), "this is undefined at %s",
                       describe_point(&model->setup->points, role.place).text);
    if (!role.held)
        return MS_OK;
    const given_value given = initial_at(model, component, &role);
    initial->value =
        given.value / model->units.fields[component] + 0.0; /* never -0, whose fate differs among back ends */
    if (size ? !(fabs(initial->value) < 1e150) : !is_in_range(model, initial->value))
        return refuse_value(model, given, role.place, error);
    if (size)
        *size = fmax(*size, fabs(initial->value));
    return MS_OK;
}

ms_status evaluate_initial_sites(const maxwell_model *model, yee_initial_site *initial_sites, double *largest,
                                 ms_error *error)
{
    const size_t count = ((size_t)model->lattice.cells[0] + 2) * YEE_COMPONENTS * (size_t)model->lattice.rows;
    size_t first_bad = SIZE_MAX;
    double size = 0;
#pragma omp parallel for num_threads(model->threads) reduction(min : first_bad) reduction(max : size)
    for (size_t n = 0; n < count; n++)
        if (n < first_bad &&
            evaluate_initial_site(model, n, initial_sites ? &initial_sites[n] : &(yee_initial_site){0},
                                  initial_sites ? NULL : &size, NULL) != MS_OK)
            first_bad = n;
    if (!initial_sites)
        *largest = size;
    return first_bad == SIZE_MAX ? MS_OK
                                 : evaluate_initial_site(model, first_bad, &(yee_initial_site){0},
                                                         initial_sites ? NULL : &size, error);
}

static given_value drive_at(const maxwell_model *model, int column, int row, double time, site_role *role)
{
    *role = role_of(&model->lattice, EZ, column, row);
    role->place[VARIABLE_T] = time;
    return role->side < 0 ? (given_value){0}
                          : given_by(model, model->setup->sides[role->side], EZ, role->place);
}

ms_status evaluate_drive(const maxwell_model *model, const site_list *driven, double time, double *values,
                         int stride, ms_error *error)
{
    for (int n = 0; n < driven->count; n++, values += stride) {
        site_role role;
        const given_value given = drive_at(model, driven->sites[n].column, driven->sites[n].row, time, &role);
        *values = given.value / model->units.fields[EZ];
        if (!is_in_range(model, *values)) {
            (void)refuse_value(model, given, role.place, error);
            return error ? error->status = MS_SOLUTION_FAILED : MS_SOLUTION_FAILED;
        }
    }
    return MS_OK;
}

static double size_of_drive(const maxwell_model *model)
{
    const int *cells = model->lattice.cells;
    double size = 0;
    for (int side = 0; side < 4; side++)
        for (int n = 0; model->lattice.driven[side] && n <= cells[1 - side / 2]; n++)
            for (int look = 1; look <= DRIVE_POINTS; look++) {
                const int across = side % 2 * cells[side / 2];
                const double value = drive_at(model, side < 2 ? across : n, side < 2 ? n : across,
                                              model->setup->end_time * look / DRIVE_POINTS, &(site_role){0})
                                         .value;
                size = isfinite(value) ? fmax(size, fabs(value)) : size;
            }
    return size;
}

/* The least and the most of 1/epsilon and of 1/mu. */
typedef struct {
    double least[2], most[2];
} media_range;

static ms_status widen_range(const maxwell_model *model, media_range *range, ms_error *error)
{
    yee_medium media[MAX_INTERFACES + 1] = {0};
    TRY(evaluate_media(model, media, error));
    for (int n = 0; n <= model->setup->media.interface_count; n++)
        for (int k = 0; k < 2; k++) {
            range->least[k] = fmin(range->least[k], media[n].coefficients[k]);
            range->most[k] = fmax(range->most[k], media[n].coefficients[k]);
        }
    return MS_OK;
}

static ms_status scan_media(const maxwell_model *model, const random_points *points, media_range *range,
                            ms_error *error)
{
    const problem *setup = model->setup;
    *range = (media_range){{INFINITY, INFINITY}, {0, 0}};
    if (!points)
        return widen_range(model, range, error);
    bool random = false;
    for (int n = 0; n <= setup->media.interface_count; n++)
        random |=
            is_random(setup, setup->media.layers[n].mu) || is_random(setup, setup->media.layers[n].epsilon);
    for (int sample = random ? setup->uncertainty.samples - 1 : 0; sample >= 0; sample--) {
        double values[MAX_RANDOM_VARIABLES];
        ms_error cause;
        draw_values(points, sample, values);
        bind_model(model, values);
        if (widen_range(model, range, &cause) != MS_OK)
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

ms_status make_model(const problem *setup, const random_points *points, bool single, int threads,
                     arena *memory, maxwell_model *model, ms_error *error)
{
    instruction *code = arena_allocate(memory, (size_t)setup->conditions.code_length, sizeof *code);
    if (!code)
        return OUT_OF_MEMORY(error);
    memcpy(code, setup->conditions.code, (size_t)setup->conditions.code_length * sizeof *code);
    *model = (maxwell_model){
        setup, lattice_of(setup, NULL), setup->conditions, code, {{1, 1, 1}, 1, 1}, 0, single, threads};
    model->conditions.code = code;
    media_range range;
    TRY(scan_media(model, points, &range, error));
    const double contrast = fmax(range.most[0] / range.least[0], range.most[1] / range.least[1]);
    if (contrast > max_contrast)
        return FAIL_AT(error, node_of(setup, "equation", "media"),
                       "the media differ by a factor of %.3g, and the limit is %g", contrast, max_contrast);
    model->speed = sqrt(range.most[0] * range.most[1]);
    TRY(check_given_step(model, error));
    maxwell_units *units = &model->units;
    units->epsilon = even_power_near(1 / range.most[0]);
    units->mu = even_power_near(1 / range.most[1]);
    units->fields[HX] = units->fields[HY] = sqrt(units->epsilon / units->mu);
    double size = 0;
    TRY(evaluate_initial_sites(model, NULL, &size, error));
    size = fmax(size, size_of_drive(model));
    for (int k = 0; k < YEE_COMPONENTS && size > 1e-150; k++)
        units->fields[k] *= ldexp(1, ilogb(size));
    return MS_OK;
}
