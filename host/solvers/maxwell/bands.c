#include "host/solvers/maxwell/bands.h"

#include <limits.h>

#include "host/case/expression.h"
#include "host/random/basis.h"
#include "host/solvers/maxwell/batch.h"
#include "host/solvers/maxwell/galerkin.h"
#include "host/solvers/maxwell/marks.h"
#include "kernels/math/evaluate.h"

enum { MONOTONICITY_POINTS = 1024 };

#define WAY_OUT "take sobol as uncertainty.method"

double level_for(const problem *setup, int interface, int variable, double s)
{
    const formula end = setup->media.layers[interface].end;
    instruction code[MAX_TERMS];
    for (int n = 0; n < end.length; n++) {
        code[n] = setup->conditions.code[end.first + n];
        if (code[n].random)
            code[n].constant = setup->uncertainty.middle[variable] + s * setup->uncertainty.radius[variable];
    }
    return evaluate(code, (formula){0, end.length}, (const double[VARIABLE_COUNT]){0});
}

static ms_status find_band(const problem *setup, int interface, const node *entry, interface_band *band,
                           ms_error *error)
{
    const formula end = setup->media.layers[interface].end;
    const int variable = random_variable_in(setup, end, 0);
    if (random_variable_in(setup, end, variable + 1) >= 0)
        return FAIL_AT(error, entry,
                       "chaos needs each interface to depend on one variable at most; " WAY_OUT);
    const double first = level_for(setup, interface, variable, -1),
                 last = level_for(setup, interface, variable, 1);
    *band = (interface_band){variable, fmin(first, last), fmax(first, last), first < last};
    double before = first;
    for (int n = 1; n <= MONOTONICITY_POINTS; n++) {
        const double level = level_for(setup, interface, variable, 2.0 * n / MONOTONICITY_POINTS - 1);
        if (!isfinite(level - before) || (band->rising ? level < before : level > before))
            return FAIL_AT(
                error, entry,
                "chaos needs the level to be finite, and only to rise or only to fall with '%s'; " WAY_OUT,
                setup->uncertainty.names[variable]);
        before = level;
    }
    return MS_OK;
}

ms_status find_bands(const maxwell_model *model, arena *memory, interface_band **bands, ms_error *error)
{
    const problem *setup = model->setup;
    const node *list = node_of(setup, "equation", "interfaces"),
               *entry = list->kind == NODE_LIST ? list->first : list;
    interface_band *band = *bands =
        arena_allocate(memory, (size_t)setup->media.interface_count, sizeof *band);
    if (!band)
        return OUT_OF_MEMORY(error);
    for (int n = 0; n < setup->media.interface_count; n++, band++, entry = entry->next) {
        TRY(find_band(setup, n, entry, band, error));
        if (n > 0 && band[-1].high - band->low > 1e-14 * (fabs(band[-1].low) + fabs(band->high)))
            return FAIL_AT(error, entry,
                           "this interface lies from %g to %g, and the one before it from %g to %g; chaos "
                           "cannot treat bands that overlap, so narrow them or " WAY_OUT,
                           band->low, band->high, band[-1].low, band[-1].high);
    }
    return MS_OK;
}

band_plan size_bands(const uncertainty_choice *choice, int group_sites)
{
    const long long modes = choice->modes, size = choice->degree + 1, count = choice->variable_count;
    return (band_plan){.group_sites = group_sites,
                       .variables = choice->variable_count,
                       .lines =
                           (int)(choice->tensor ? modes / size : modes * count / (choice->degree + count)),
                       .entries = triangle_at(choice->degree + 1, 0),
                       .inverse = choice->projection != PROJECTION_DIRECT,
                       .direct = choice->projection != PROJECTION_INVERSE};
}

/* Counts the modes in the line that begins at the mode with these degrees. Returns 0 if none begins there. */
static int line_size(const uncertainty_choice *choice, const uint8_t *degrees, size_t variable)
{
    int size = choice->degree + 1;
    for (int n = 0; n < choice->variable_count && !choice->tensor; n++)
        size -= degrees[n];
    return degrees[variable] > 0 ? 0 : size;
}

static ms_status list_lines(const uncertainty_choice *choice, arena *memory, band_plan *bands,
                            ms_error *error)
{
    const size_t count = (size_t)choice->variable_count;
    const uint8_t *degrees = list_degrees(choice, memory);
    int *starts = arena_allocate(memory, count * ((size_t)bands->lines + 1), sizeof *starts),
        *modes = arena_allocate(memory, count * (size_t)choice->modes, sizeof *modes);
    if (!degrees || !starts || !modes)
        return OUT_OF_MEMORY(error);
    bands->line_starts = starts;
    bands->line_modes = modes;
    for (size_t variable = 0; variable < count; variable++, modes += choice->modes) {
        int listed = *starts++ = 0;
        for (int size = choice->degree + 1; size > 0; size--)
            for (int first = 0; first < choice->modes; first++) {
                if (line_size(choice, degrees + first * count, variable) != size)
                    continue;
                uint8_t wanted[MAX_RANDOM_VARIABLES];
                memcpy(wanted, degrees + first * count, count);
                for (; wanted[variable] < size; wanted[variable]++)
                    modes[listed++] = find_mode(choice, degrees, wanted);
                *starts++ = listed;
            }
    }
    return MS_OK;
}

/* Gives each site 1 + the variable in whose band it is, or 0. Warns if an interface loses much of its effect
 * where bands meet. */
static ms_status choose_variables(const maxwell_model *model, const interface_band *bands,
                                  const yee_plan *plan, int *chosen, arena *scratch, warning_list *warnings,
                                  ms_error *error)
{
    const yee_plan *whole = &model->view.plan;
    band_effect *effects = arena_allocate(scratch, (size_t)plan->media, sizeof *effects);
    if (!effects)
        return OUT_OF_MEMORY(error);
    for (int row = 0; row < whole->fields.rows; row++)
        for (int component = 0; component < YEE_COMPONENTS; component++)
            for (int column = 0; column < whole->fields.columns; column++)
                chosen[site_number(whole, component, column, row)] =
                    1 + variable_at(model, bands, (band_group){component, column, row, 0}, effects);
    for (int n = 0; n + 1 < plan->media; n++)
        if (effects[n].dropped > 0.05 * effects[n].all)
            warn(warnings, WARN_BANDS_MEET, -1,
                 "interfaces.%d shares its cells with another random interface, so chaos drops about %.0f%% "
                 "of its variance; take more "
                 "cells, or " WAY_OUT,
                 n, 100 * effects[n].dropped / effects[n].all);
    return MS_OK;
}

/* `chosen` covers the whole lattice, and this returns a row of it for a row of the window. */
static const int *chosen_in(const yee_plan *plan, const int *chosen, int component, int row)
{
    return chosen + site_number(plan, component, 0, whole_row(&plan->lattice, row));
}

static ms_status list_groups(const int *chosen, arena *memory, yee_plan *plan, ms_error *error)
{
    band_plan *bands = &plan->bands;
    const int size = bands->group_sites;
    band_group *groups = NULL;
    unsigned char *banded = arena_allocate(memory, site_number(plan, 0, 0, plan->fields.rows), 1);
    if (!(bands->banded = banded))
        return OUT_OF_MEMORY(error);
    for (int line = 0, of_these_sites = 0; line < plan->fields.rows * YEE_COMPONENTS; line++)
        for (int column = 0; column < plan->fields.columns; column++) {
            const int component = line % YEE_COMPONENTS, row = line / YEE_COMPONENTS,
                      variable = chosen_in(plan, chosen, component, row)[column] - 1;
            of_these_sites = column % size ? of_these_sites : bands->groups;
            bool wanted = variable >= 0;
            *banded++ = wanted;
            for (int k = of_these_sites; wanted && k < bands->groups; k++)
                wanted = groups[k].variable != variable;
            if (!wanted)
                continue;
            if (bands->groups == INT_MAX ||
                !(groups = arena_grow(memory, groups, (size_t)bands->groups, sizeof *groups)))
                return OUT_OF_MEMORY(error);
            groups[bands->groups++] = (band_group){component, column / size * size, row, variable};
        }
    bands->list = groups;
    bands->starts = index_lines(groups, bands->groups, sizeof *groups, plan->fields.rows, memory);
    return bands->starts ? MS_OK : OUT_OF_MEMORY(error);
}

static ms_status factor_groups(const maxwell_model *model, const interface_band *bands, const int *chosen,
                               arena *memory, yee_plan *plan, ms_error *error)
{
    const size_t size = factors_per_group(&plan->bands);
    char *factors =
        arena_allocate(memory, (size_t)plan->bands.groups * size + CACHE_LINE, number_bytes(plan));
    if (!factors)
        return OUT_OF_MEMORY(error);
    plan->bands.factors = factors += CACHE_LINE - (uintptr_t)factors % CACHE_LINE;
#pragma omp parallel for num_threads(plan->threads)
    for (int n = 0; n < plan->bands.groups; n++)
        for (int k = 0; plan->bands.list && k < plan->bands.group_sites; k++) {
            band_group site = plan->bands.list[n];
            site.column += k;
            if (site.column >= plan->fields.columns ||
                chosen_in(plan, chosen, site.component, site.row)[site.column] != 1 + site.variable)
                continue;
            site.row = whole_row(&plan->lattice, site.row);
            factor_site(model, bands, site, factors, (ptrdiff_t)(n * size) + k);
        }
    return MS_OK;
}

ms_status plan_bands(const maxwell_model *model, const interface_band *bands, arena *memory, yee_plan *plan,
                     warning_list *warnings, ms_error *error)
{
    arena scratch = {0};
    int *chosen = arena_allocate(&scratch, site_number(plan, 0, 0, plan->levels.rows), sizeof *chosen);
    ms_status status = chosen ? choose_variables(model, bands, plan, chosen, &scratch, warnings, error)
                              : OUT_OF_MEMORY(error);
    if (status == MS_OK)
        status = list_lines(&model->setup->uncertainty, memory, &plan->bands, error);
    if (status == MS_OK)
        status = list_groups(chosen, memory, plan, error);
    if (status == MS_OK)
        status = factor_groups(model, bands, chosen, memory, plan, error);
    if (status == MS_OK && plan->cross_plane)
        status = tabulate_cross(model, bands, memory, plan, error);
    arena_free(&scratch);
    return status;
}
