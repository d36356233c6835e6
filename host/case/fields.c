#include "host/case/fields.h"

#include "host/base/names.h"

static ms_status refuse_field(const problem *setup, name_hint *hint, ms_error *error)
{
    return FAIL(error, MS_BAD_INPUT, "this case has no field '%.60s'; %s", hint->typed,
                setup->grid.dimensions == 1 && same_name(hint->typed, "vorticity")
                    ? "a flow in one dimension does not rotate, so it needs a gas in 2D or 3D"
                    : hint_text(hint));
}

ms_status find_field(const problem *setup, const char *name, int *field, ms_error *error)
{
    name_hint hint = {.typed = name};
    for (*field = 0; *field < setup->field_count; ++*field) {
        if (same_name(name, setup->fields[*field].name) || same_name(name, setup->fields[*field].meaning))
            return MS_OK;
        if (error)
            consider_name(&hint, setup->fields[*field].name);
    }
    return refuse_field(setup, &hint, error);
}

bool is_available(const problem *setup, int field)
{
    return field < setup->field_count && (!is_sampled(setup) || setup->output.field_mask >> field & 1);
}

int statistic_count(const problem *setup)
{
    return is_sampled(setup) ? STATISTIC_COUNT : setup->uncertainty.method ? MEAN_ERROR : VARIANCE;
}

int dataset_count(const problem *setup) { return setup->output.field_count * statistic_count(setup); }

int nth_dataset(const problem *setup, int n)
{
    return setup->output.fields[n / statistic_count(setup)] + MAX_FIELDS * (n % statistic_count(setup));
}

static const char *const words[][2] = {[MEAN] = {"_mean", "mean of "},
                                       [VARIANCE] = {"_variance", "variance of "},
                                       [MEAN_ERROR] = {"_mean_error", "error of the mean of "},
                                       [VARIANCE_ERROR] = {"_variance_error", "error of the variance of "},
                                       [COEFFICIENTS] = {"_coefficients", "Legendre coefficients of "}};

const char *statistic_suffix(int statistic) { return words[statistic][0]; }

dataset_label label_of(const problem *setup, int dataset)
{
    const field_description *field = &setup->fields[dataset % MAX_FIELDS];
    const bool random = setup->uncertainty.method;
    dataset_label label;
    print_into(label.name, sizeof label.name, "%s%s", field->name,
               random ? words[dataset / MAX_FIELDS][0] : "");
    print_into(label.meaning, sizeof label.meaning, "%s%s", random ? words[dataset / MAX_FIELDS][1] : "",
               field->meaning);
    return label;
}

ms_status find_dataset(const problem *setup, const char *name, int *dataset, ms_error *error)
{
    if (!setup->uncertainty.method)
        return find_field(setup, name, dataset, error);
    if (find_field(setup, name, dataset, NULL) == MS_OK)
        return MS_OK;
    dataset_label labels[MAX_FIELDS * STATISTIC_COUNT];
    name_hint hint = {.typed = name};
    for (*dataset = 0; *dataset < MAX_FIELDS * statistic_count(setup); ++*dataset) {
        if (*dataset % MAX_FIELDS >= setup->field_count)
            continue;
        labels[*dataset] = label_of(setup, *dataset);
        if (same_name(name, labels[*dataset].name))
            return MS_OK;
        consider_name(&hint, labels[*dataset].name);
    }
    return refuse_field(setup, &hint, error);
}
