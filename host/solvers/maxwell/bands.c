#include "host/solvers/maxwell/bands.h"

#include <limits.h>

#include "host/case/expression.h"
#include "host/random/basis.h"
#include "kernels/math/evaluate.h"

enum { MONOTONICITY_POINTS = 1024, MAX_ITERATIONS = 120 };

#define WAY_OUT "take sobol as uncertainty.method"

/* Returns an interface's level when its random variable is at s, between -1 and 1. */
static double level_for(const problem *setup, int interface, int variable, double s)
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

int band_at(const interface_band *bands, int count, double level)
{
    for (int n = 0; n < count && bands[n].low < level; n++)
        if (level < bands[n].high)
            return n;
    return -1;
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

/* Finds the value of the variable that puts an interface at a level. False position is exact if the level is
 * linear in it, and alternating with bisection makes convergence certain otherwise. */
static double solve_level(const problem *setup, int interface, const interface_band *band, double level)
{
    double s[2] = {band->rising ? -1 : 1, band->rising ? 1 : -1},
           miss[2] = {band->low - level, band->high - level}, guess = 0;
    for (int n = 0; n < MAX_ITERATIONS; n++) {
        guess = s[0] + (s[1] - s[0]) * (n % 2 ? 0.5 : miss[0] / (miss[0] - miss[1]));
        const double off = level_for(setup, interface, band->variable, guess) - level;
        if (fabs(off) <= 1e-15 * (fabs(band->low) + fabs(band->high)))
            break;
        s[off > 0] = guess;
        miss[off > 0] = off;
    }
    return guess;
}

/* Computes the Cholesky factor of the Galerkin matrix of a function that steps from `below` to `above`. */
static void factor_step(int degree, const double *step, double below, double above, double *factor)
{
    for (int i = 0; i <= degree; i++)
        for (int k = 0; k <= i; k++) {
            double rest = (i == k ? above : 0) + (below - above) * step[triangle_at(i, k)];
            for (int j = 0; j < k; j++)
                rest -= factor[triangle_at(i, j)] * factor[triangle_at(k, j)];
            factor[triangle_at(i, k)] = i == k ? sqrt(rest) : rest / factor[triangle_at(k, k)];
        }
}

static void invert_triangle(int degree, double *factor)
{
    for (int i = 0; i <= degree; i++)
        for (int k = 0; k <= i; k++) {
            double rest = i == k;
            for (int j = k; j < i; j++)
                rest -= factor[triangle_at(i, j)] * factor[triangle_at(j, k)];
            factor[triangle_at(i, k)] = rest / factor[triangle_at(i, i)];
        }
}

/* Returns the weight of the direct rule against the inverse rule. Ez and the tangential H are continuous
 * across an interface, which suits the inverse rule. For the normal H it is mu H that is continuous. */
static double direct_fraction(const maxwell_model *model, int component, const site_role *role)
{
    const problem *setup = model->setup;
    if (setup->uncertainty.projection != PROJECTION_NORMAL || component == EZ)
        return setup->uncertainty.projection == PROJECTION_DIRECT;
    const double x = evaluate(model->code, setup->media.slopes[0], role->place),
                 y = evaluate(model->code, setup->media.slopes[1], role->place);
    const double fraction = square((component == HX ? x : y) / hypot(x, y));
    return isfinite(fraction) ? fmin(fraction, 1) : 0.5;
}

typedef struct {
    const maxwell_model *model;
    const interface_band *bands;
    const yee_plan *plan;
    yee_medium media[MAX_INTERFACES + 1];
} band_work;

/* Returns the band that a site lies in, or -1. */
static int locate_site(const band_work *work, yee_site site, site_role *role, double *level)
{
    *role = role_of(&work->model->lattice, site.component, site.column, site.row);
    *level = role->stepped ? level_at(work->model, role) : NAN;
    return band_at(work->bands, work->model->setup->media.interface_count, *level);
}

/* `at` is the place of the site's first factor. */
static void factor_site(const band_work *work, yee_site site, void *factors, ptrdiff_t at)
{
    const problem *setup = work->model->setup;
    const band_plan *plan = &work->plan->bands;
    site_role role;
    double level, step[MAX_TRIANGLE], factor[MAX_TRIANGLE] = {0};
    const int n = locate_site(work, site, &role, &level), degree = setup->uncertainty.degree;
    if (n < 0 || work->bands[n].variable != site.link)
        return;
    const bool rising = work->bands[n].rising;
    const double below = work->media[n + rising].coefficients[site.component],
                 above = work->media[n + !rising].coefficients[site.component];
    const double fraction = direct_fraction(work->model, site.component, &role);
    project_step(degree, solve_level(setup, n, &work->bands[n], level), step);
    for (int direct = !plan->inverse; direct <= plan->direct; direct++) {
        factor_step(degree, step, direct ? below : 1 / below, direct ? above : 1 / above, factor);
        if (!direct)
            invert_triangle(degree, factor);
        for (int k = 0; k < plan->entries; k++, at += plan->group_sites)
            write_number_at(work->plan->single, factors, at,
                            sqrt(direct ? fraction : 1 - fraction) * factor[k]);
    }
}

static ms_status list_groups(const band_work *work, arena *memory, site_list *list, ms_error *error)
{
    const yee_layout *layout = &work->plan->fields;
    const int size = work->plan->bands.group_sites;
    yee_site *groups = NULL;
    int count = 0, of_these_sites = 0;
    for (size_t n = 0; n < site_count(work->plan); n++) {
        const size_t line = n / layout->columns;
        const yee_site site = {(int)(line % YEE_COMPONENTS), (int)(n % layout->columns),
                               (int)(line / YEE_COMPONENTS), 0};
        of_these_sites = site.column % size ? of_these_sites : count;
        const int band = locate_site(work, site, &(site_role){0}, &(double){0});
        bool wanted = band >= 0;
        for (int k = of_these_sites; wanted && k < count; k++)
            wanted = groups[k].link != work->bands[band].variable;
        if (!wanted)
            continue;
        if (count == INT_MAX || !(groups = arena_grow(memory, groups, (size_t)count, sizeof *groups)))
            return OUT_OF_MEMORY(error);
        groups[count++] =
            (yee_site){site.component, site.column / size * size, site.row, work->bands[band].variable};
    }
    *list = (site_list){.sites = groups, .count = count};
    return index_rows(list, layout->rows, memory, error);
}

ms_status plan_bands(const maxwell_model *model, const interface_band *bands, arena *memory, yee_plan *plan,
                     ms_error *error)
{
    band_work work = {.model = model, .bands = bands, .plan = plan};
    site_list *groups = &plan->lists[SITES_BANDED];
    TRY(evaluate_media(model, work.media, error));
    TRY(list_lines(&model->setup->uncertainty, memory, &plan->bands, error));
    TRY(list_groups(&work, memory, groups, error));
    const size_t size = factors_per_group(&plan->bands);
    char *factors = arena_allocate(memory, (size_t)groups->count * size + CACHE_LINE, number_bytes(plan));
    if (!factors)
        return OUT_OF_MEMORY(error);
    plan->bands.factors = factors += CACHE_LINE - (uintptr_t)factors % CACHE_LINE;
#pragma omp parallel for num_threads(model->threads)
    for (int n = 0; n < groups->count; n++)
        for (int k = 0; k < plan->bands.group_sites; k++) {
            yee_site site = groups->sites[n];
            site.column += k;
            factor_site(&work, site, factors, (ptrdiff_t)(n * size) + k);
        }
    return MS_OK;
}
