/* The tables of one sample, made by the host: the level set, the initial state and the currents' shapes. */
#include "host/input/table.h"
#include "host/solvers/maxwell/model.h"
#include "kernels/math/yee/given.h"
#include "kernels/math/yee/setup.h"

ms_status refuse_value(const problem *setup, const node *at, double value, const double place[VARIABLE_COUNT],
                       ms_error *error)
{
    return FAIL_AT(error, at, "this is %s at %s, t = %g",
                   isfinite(value) ? "too large beside the rest of the data"
                   : isnan(value)  ? "undefined"
                                   : "infinite",
                   describe_point(&setup->points, place).text, place[VARIABLE_T]);
}

/* A level is needed only where a site is stepped.  */
static bool has_level(const yee_memory *view, int line, int column)
{
    const yee_plan *plan = &view->plan;
    const int component = line % YEE_COMPONENTS, row = line / YEE_COMPONENTS;
    return table_product(plan, AXIS_FACTORS + component, column, row) == 0 ||
           means_at(view, 0, component, column, row).undefined == 0;
}

static bool take_item(const yee_memory *view, const yee_task *task, int row, int column)
{
    return task->kind == TASK_MEDIA      ? has_level(view, row, column)
           : task->kind == TASK_STATES   ? fill_state(view, 0, row, column)
           : task->kind == TASK_INCIDENT ? is_in_incident_medium(view, 0, column)
                                         : run_lane_task(view, task, task->kind, 0, row, column);
}

/* Takes every item of a task, except that for the media it only checks the levels. Returns false after giving
 * the column and the row of the first that is bad. */
static bool run_on_host(const yee_memory *view, yee_task task, int bad[2])
{
    size_t first_bad = SIZE_MAX;
#pragma omp parallel for num_threads(view->plan.threads) reduction(min : first_bad)
    for (int row = 0; row < task.rows; row++)
        for (int column = 0; column < task.columns && first_bad == SIZE_MAX; column++)
            if (!take_item(view, &task, row, column))
                first_bad = (size_t)row * task.columns + column;
    bad[0] = (int)(first_bad % task.columns);
    bad[1] = (int)(first_bad / task.columns);
    return first_bad == SIZE_MAX;
}

static ms_status evaluate_levels(const maxwell_model *model, ms_error *error)
{
    const yee_plan *plan = &model->view.plan;
    int bad[2];
    (void)run_on_host(&model->view, task_for(plan, TASK_PROFILES), bad);
    (void)run_on_host(&model->view, task_for(plan, TASK_LEVELS), bad);
    if (run_on_host(
            &model->view,
            (yee_task){TASK_MEDIA, YEE_COMPONENTS * plan->fields.rows, .columns = plan->fields.columns}, bad))
        return MS_OK;
    const site_role role = role_of(&plan->lattice, bad[1] % YEE_COMPONENTS, bad[0], bad[1] / YEE_COMPONENTS);
    return FAIL_AT(error, node_of(model->setup, "equation", "level_set"), "this is undefined at %s",
                   describe_point(&model->setup->points, role.place).text);
}

/* A file has H at the nodes, so each site of H takes the mean of the two nodes beside it. */
static ms_status tabulate_file(maxwell_model *model, arena *memory, ms_error *error)
{
    const problem *setup = model->setup;
    yee_plan *plan = &model->view.plan;
    const int *margins = plan->lattice.margins;
    double *values = arena_allocate(memory, (size_t)plan->states.numbers, sizeof *values);
    if (!(plan->file_values = values))
        return OUT_OF_MEMORY(error);
    for (int component = 0; component < YEE_COMPONENTS; component++) {
        const int back[2] = {is_staggered(component, 0), is_staggered(component, 1)};
        plan->from_file[component] = setup->initial_table->values[component];
        for (int j = back[1]; plan->from_file[component] && j <= plan->lattice.cells[1]; j++)
            for (int i = back[0]; i <= plan->lattice.cells[0]; i++) {
                double here[MAX_COMPONENTS], before[MAX_COMPONENTS];
                sample_table(setup, (const int[MAX_AXES]){i, j}, here);
                sample_table(setup, (const int[MAX_AXES]){i - back[0], j - back[1]}, before);
                values[site_offset(&plan->states, component, i + margins[0], j + margins[2])] =
                    here[component] / 2 + before[component] / 2;
            }
    }
    return MS_OK;
}

static ms_status evaluate_states(const maxwell_model *model, ms_error *error)
{
    const problem *setup = model->setup;
    int bad[2];
    if (run_on_host(&model->view, task_for(&model->view.plan, TASK_STATES), bad))
        return MS_OK;
    const int component = bad[1] % YEE_COMPONENTS, row = bad[1] / YEE_COMPONENTS;
    const given_value given = initial_at(&model->view, 0, component, bad[0], row);
    return refuse_value(setup,
                        find_key(setup->condition_nodes[given.condition - setup->conditions.entries],
                                 given.undefined   ? "where"
                                 : given.from_file ? "file"
                                                   : setup->fields[component].name),
                        given.value, role_of(&model->view.plan.lattice, component, bad[0], row).place, error);
}

ms_status check_currents(const maxwell_model *model, double time, ms_error *error)
{
    const yee_plan *plan = &model->view.plan;
    yee_task task = task_for(plan, TASK_CURRENTS);
    task.time = time;
    int bad[2];
    if (!plan->currents.planes || run_on_host(&model->view, task, bad))
        return MS_OK;
    site_role role = role_of(&plan->lattice, EZ, bad[0], bad[1]);
    role.place[VARIABLE_T] = time;
    const wave_source *source = model->setup->waves.sources;
    for (int n = 0;; n++, source++) {
        while (source->kind != SOURCE_DISTRIBUTED)
            source++;
        const double value = current_shape(&model->view, 0, n, time, bad[1], bad[0]);
        if (n + 1 == plan->currents.planes || !(fabs(value * plan->current_scales[n]) < plan->largest))
            return refuse_value(model->setup, source->given, value, role.place, error);
    }
}

/* The plane wave's medium is that at the start of its side. */
static ms_status choose_incident_medium(maxwell_model *model, ms_error *error)
{
    const problem *setup = model->setup;
    yee_plan *plan = &model->view.plan;
    const yee_medium *media = model->view.buffers[BUFFER_MEDIA];
    int at[2];
    site_before_wave(plan, true, has_period(&plan->lattice, 1 - plan->wave_side / 2), at);
    level_shape shape = shape_at(plan, model->view.buffers[BUFFER_LEVELS], EZ, at[0], at[1]);
    shape.changes[0] = shape.changes[1] = 0;
    const int n = first_medium(media, plan->media, shape);
    const medium *given = &setup->media.layers[n];
    plan->incident_medium = media[n];
    const bool random = setup->uncertainty.method && (random_variable_in(setup, given->epsilon, 0) >= 0 ||
                                                      random_variable_in(setup, given->mu, 0) >= 0);
    return random || given->conductivity.length
               ? FAIL_AT(error, plane_wave_of(setup)->given,
                         "the wave starts in media.%d, which %s; put a fixed, lossless medium at the %s side",
                         n, random ? "is random" : "conducts", side_names[plan->wave_side])
               : MS_OK;
}

static ms_status check_incident_medium(const maxwell_model *model, ms_error *error)
{
    const yee_plan *plan = &model->view.plan;
    int bad[2], at[2];
    if (run_on_host(&model->view, task_for(plan, TASK_INCIDENT), bad))
        return MS_OK;
    site_before_wave(plan, true, bad[0], at);
    return FAIL_AT(
        error, plane_wave_of(model->setup)->given,
        "the wave would start inside a scatterer, since an interface touches the %s side, near %s; move that "
        "side away",
        side_names[plan->wave_side],
        describe_point(&model->setup->points, role_of(&plan->lattice, EZ, at[0], at[1]).place).text);
}

static ms_status allocate_tables(maxwell_model *model, ms_error *error)
{
    const yee_plan *plan = &model->view.plan;
    const struct {
        int which;
        size_t numbers;
    } tables[] = {{BUFFER_PROFILES, (size_t)2 * MAX_PROFILES * plan->axis_stride},
                  {BUFFER_LEVELS, plan->levels.numbers},
                  {BUFFER_STATES, plan->states.numbers},
                  {BUFFER_CURRENTS, plan->currents.numbers}};
    free_tables(model);
    for (int n = 0; n < COUNT_OF(tables); n++)
        if (!(model->view.buffers[tables[n].which] =
                  arena_allocate(&model->tables, tables[n].numbers, sizeof(double))))
            return OUT_OF_MEMORY(error);
    return MS_OK;
}

void free_tables(maxwell_model *model)
{
    arena_free(&model->tables);
    model->tables = (arena){0};
}

ms_status evaluate_tables(maxwell_model *model, bool first, arena *memory, ms_error *error)
{
    const problem *setup = model->setup;
    TRY(allocate_tables(model, error));
    TRY(evaluate_media(model, model->view.buffers[BUFFER_MEDIA], error));
    TRY(evaluate_levels(model, error));
    if (first && setup->initial_table)
        TRY(tabulate_file(model, memory, error));
    TRY(evaluate_states(model, error));
    if (first && setup->has_plane_wave)
        TRY(choose_incident_medium(model, error));
    if (setup->has_plane_wave)
        TRY(check_incident_medium(model, error));
    if (first)
        choose_field_units(model);
    return model->view.plan.currents_move ? MS_OK : check_currents(model, 0, error);
}
