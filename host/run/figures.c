/* A simulation's figures by key. New ones go here, since ms_statistics cannot grow. */
#include "host/base/names.h"
#include "host/run/sampling.h"

enum { MAX_FIGURES = 24 + MAX_HISTORY_COLUMNS };

typedef struct {
    const char *key, *summary;
    double value;
} figure;

static int collect_figures(const ms_simulation *simulation, figure figures[MAX_FIGURES])
{
    const ms_statistics *now = &simulation->statistics;
    const solver *method = simulation->method;
    const uncertainty_choice *random = &simulation->setup->uncertainty;
    const work_report work = report_of(simulation);
    const figure common[] = {
        {"time", "the time of the solution", now->time},
        {"dt", "the length of the last step", now->dt},
        {"steps", "the steps so far; with samples, the most that one took", (double)now->steps},
        {"rhs_evaluations", "the evaluations of the right-hand side", (double)now->rhs_evaluations},
        {"limited_steps", "the steps that took the positivity limiter", (double)now->limited_steps},
        {"rejected_steps", "the attempts at a step that failed", (double)now->rejected_steps},
        {"stepping_seconds", "the wall time, without set-up and output", now->stepping_seconds},
        {"cells", "the number of cells", (double)now->cells},
        {"cell_updates", "the cells times the steps, summed over any samples and grids", work.cell_updates},
        {"samples_done", "the samples that are complete", now->samples_done},
        {"batch_size", "how many samples run side by side", method->batch_size},
        {"device", "the index of the GPU, or -1 on the CPU", simulation->device}};
    int count = 0;
    for (int n = 0; n < COUNT_OF(common); n++)
        figures[count++] = common[n];
    if (random->tolerance > 0)
        figures[count++] =
            (figure){"sampling_error", "the largest standard error at the probes and in the spectra",
                     work.sampling_error};
    if (random->method == METHOD_MULTILEVEL) {
        figures[count++] =
            (figure){"grid_error", "the estimated error of the finest grid in use", work.grid_error};
        figures[count++] = (figure){"levels", "the number of grids in use", work.level_count};
    }
    for (int n = 0; n < method->column_count; n++)
        figures[count++] =
            (figure){method->column_names[n], "a column of the history", method->column_values[n]};
    return count;
}

ms_status ms_get_figure(const ms_simulation *simulation, const char *key, double *value, ms_error *error)
{
    figure figures[MAX_FIGURES];
    name_hint hint = {.typed = key};
    for (int n = 0, count = collect_figures(simulation, figures); n < count; n++) {
        if (same_name(key, figures[n].key)) {
            *value = figures[n].value;
            return MS_OK;
        }
        consider_name(&hint, figures[n].key);
    }
    return FAIL(error, MS_BAD_INPUT, "this simulation has no figure '%.60s'; %s", key, hint_text(&hint));
}

void ms_list_figures(const ms_simulation *simulation, ms_list_entry *entry, void *context)
{
    figure figures[MAX_FIGURES];
    for (int n = 0, count = collect_figures(simulation, figures); n < count; n++)
        entry("figures", figures[n].key, figures[n].summary, context);
}
