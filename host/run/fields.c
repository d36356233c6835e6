/* A simulation's fields, for programs. */
#include "host/base/names.h"
#include "host/exact/exact.h"
#include "host/mesh/cells.h"
#include "host/run/simulation.h"

static ms_status check_count(const char *name, size_t count, size_t needed, ms_error *error)
{
    return count == needed ? MS_OK
                           : FAIL(error, MS_BAD_INPUT, "'%s' has %zu values, not %zu", name, needed, count);
}

static ms_status check_available(const problem *setup, int field, ms_error *error)
{
    return is_available(setup, field)
               ? MS_OK
               : FAIL(error, MS_BAD_INPUT,
                      "sampling keeps only the fields that it writes; add %s to output.fields",
                      setup->fields[field].name);
}

static ms_status find_variable(const problem *setup, const char *name, int *field, ms_error *error)
{
    TRY(find_field(setup, name, field, error));
    TRY(check_available(setup, *field, error));
    return *field < setup->variable_count
               ? MS_OK
               : FAIL(error, MS_BAD_INPUT, "'%s' is derived, not a variable of the state", name);
}

ms_status ms_read_field(ms_simulation *simulation, const char *name, double *values, size_t count,
                        ms_error *error)
{
    const uniform_grid *grid = &simulation->setup->points;
    for (int axis = 0; axis < simulation->setup->grid.dimensions; axis++) {
        if (!same_name(name, axis_names[axis]))
            continue;
        TRY(check_count(name, count, (size_t)grid->cells[has_polygons(simulation->setup) ? 0 : axis], error));
        for (size_t i = 0; i < count; i++)
            values[i] = point_coordinate(simulation->setup, axis, (int)i);
        return MS_OK;
    }
    int field;
    TRY(find_dataset(simulation->setup, name, &field, error));
    TRY(check_available(simulation->setup, field % MAX_FIELDS, error));
    TRY(check_count(name, count, cell_count(grid), error));
    TRY(take_snapshot(simulation, error));
    const cell_box all = whole_grid(grid);
    simulation->method->methods->read_snapshot(simulation->method, field, &all, values);
    return MS_OK;
}

void ms_list_fields(const ms_simulation *simulation, ms_list_entry *entry, void *context)
{
    const problem *setup = simulation->setup;
    for (int field = 0; field < setup->field_count; field++)
        for (int n = 0; is_available(setup, field) && n < statistic_count(setup); n++) {
            const dataset_label label = label_of(setup, field + MAX_FIELDS * n);
            entry("fields", label.name, label.meaning, context);
        }
}

ms_status ms_write_field(ms_simulation *simulation, const char *name, const double *values, size_t count,
                         ms_error *error)
{
    int field;
    if (simulation->setup->uncertainty.method)
        return FAIL(error, MS_BAD_INPUT,
                    "the fields of a random case cannot be written; give its initial state as a file");
    TRY(find_variable(simulation->setup, name, &field, error));
    TRY(check_count(name, count, cell_count(&simulation->setup->points), error));
    TRY(take_snapshot(simulation, error));
    return simulation->method->methods->write_field(simulation->method, field, values,
                                                    simulation->statistics.time, error);
}

ms_status ms_measure_error(ms_simulation *simulation, const char *name, ms_norms *norms, ms_error *error)
{
    int field;
    ms_norms all[MAX_COMPONENTS];
    TRY(find_variable(simulation->setup, name, &field, error));
    if (simulation->setup->exact == EXACT_NONE)
        return FAIL_AT(error, simulation->setup->root, "the case has no 'exact' section to measure against");
    TRY(take_snapshot(simulation, error));
    measure_errors(simulation->method, simulation->statistics.time, all);
    *norms = all[field];
    return MS_OK;
}
