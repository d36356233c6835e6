#include "host/solvers/maxwell/galerkin.h"

#include <gsl/gsl_integration.h>

#include "host/random/basis.h"
#include "kernels/math/yee/setup.h"

enum { MAX_ITERATIONS = 120 };

static level_shape shape_of(const maxwell_model *model, band_group site)
{
    return low_shape_at(&model->view.plan, model->view.buffers[BUFFER_LEVELS], site.component, site.column,
                        site.row);
}

static double property_of(const maxwell_model *model, int layer, int component)
{
    return ((const yee_medium *)model->view.buffers[BUFFER_MEDIA])[layer]
        .properties[component == EZ ? OF_EPSILON : OF_MU];
}

/* Returns the square of the relative change that an interface makes to a site, as it crosses its band. */
static double effect_of(const maxwell_model *model, const interface_band *bands, int n, int component,
                        level_shape shape)
{
    if (bands[n].low > shape.level + reach_of(shape) || bands[n].high < shape.level - reach_of(shape))
        return 0;
    const double below = property_of(model, n, component), above = property_of(model, n + 1, component);
    return square((share_above(shape, bands[n].low) - share_above(shape, bands[n].high)) * (above - below) /
                  (above + below));
}

int variable_at(const maxwell_model *model, const interface_band *bands, band_group site,
                band_effect *effects)
{
    const int count = model->setup->media.interface_count;
    if (table_product(&model->view.plan, AXIS_FACTORS + site.component, site.column, site.row) == 0)
        return -1;
    const level_shape shape = shape_of(model, site);
    int variable = -1;
    double most = 0;
    for (int n = 0; n < count; n++) {
        const double effect = effect_of(model, bands, n, site.component, shape);
        variable = effect > most ? bands[n].variable : variable;
        most = fmax(most, effect);
    }
    for (int n = 0; n < count && variable >= 0; n++) {
        const double effect = effect_of(model, bands, n, site.component, shape);
        effects[n].all += effect;
        effects[n].dropped += bands[n].variable == variable ? 0 : effect;
    }
    return variable;
}

/* Finds the value of the variable that puts an interface at a level. False position is exact if the level is
 * linear in it, and alternating with bisection makes convergence certain otherwise. */
static double solve_level(const problem *setup, int interface, const interface_band *band, double level)
{
    double s[2] = {band->rising ? -1 : 1, band->rising ? 1 : -1},
           miss[2] = {band->low - level, band->high - level}, guess = 0;
    if (miss[0] >= 0 || miss[1] <= 0)
        return s[miss[0] < 0];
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

/* Computes the Galerkin matrix of the share of a site that lies above an interface. That is a step where the
 * interface passes the site, and averaging adds a smooth piece on either side, which Gauss's rule takes. GSL
 * has these rules in tables, so nothing is allocated. */
static void project_share(const problem *setup, int interface, const interface_band *band, level_shape shape,
                          double *matrix)
{
    const int degree = setup->uncertainty.degree;
    const double passing = solve_level(setup, interface, band, shape.level);
    project_step(degree, passing, matrix);
    for (int i = 0; i <= degree && !band->rising; i++)
        for (int k = 0; k <= i; k++)
            matrix[triangle_at(i, k)] = (i == k) - matrix[triangle_at(i, k)];
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(degree <= 14   ? degree + 6
                                                                              : degree <= 26 ? 32
                                                                                             : 96);
    for (int higher = 0; higher < 2 && reach_of(shape) > 0; higher++) {
        const double end =
            solve_level(setup, interface, band, shape.level + (higher ? 1 : -1) * reach_of(shape));
        for (size_t n = 0; n < rule->n && end != passing; n++) {
            double s, weight;
            (void)gsl_integration_glfixed_point(fmin(end, passing), fmax(end, passing), n, &s, &weight, rule);
            add_to_matrix(degree, s,
                          weight / 2 *
                              (share_above(shape, level_for(setup, interface, band->variable, s)) - !higher),
                          matrix);
        }
    }
    gsl_integration_glfixed_table_free(rule);
}

/* Computes the matrices of a site's epsilon or mu, and of its reciprocal. */
static void project_media(const maxwell_model *model, const interface_band *bands, band_group site,
                          double matrices[2][MAX_TRIANGLE])
{
    const problem *setup = model->setup;
    const int degree = setup->uncertainty.degree;
    const level_shape shape = shape_of(model, site);
    double means[2] = {property_of(model, 0, site.component), 1 / property_of(model, 0, site.component)},
           share[MAX_TRIANGLE];
    for (int direct = 0; direct < 2; direct++)
        memset(matrices[direct], 0, (size_t)triangle_at(degree + 1, 0) * sizeof(double));
    for (int n = 0; n < setup->media.interface_count; n++) {
        const bool varies = effect_of(model, bands, n, site.component, shape) > 0,
                   own = varies && bands[n].variable == site.variable;
        if (varies)
            project_share(setup, n, &bands[n], shape, share);
        else
            share[0] = share_above(shape, bands[n].high);
        const double below = property_of(model, n, site.component),
                     above = property_of(model, n + 1, site.component),
                     jumps[2] = {above - below, 1 / above - 1 / below};
        for (int direct = 0; direct < 2; direct++) {
            means[direct] = own             ? means[direct]
                            : share[0] == 1 ? direct ? 1 / above : above
                                            : means[direct] + jumps[direct] * share[0];
            for (int k = 0; own && k < triangle_at(degree + 1, 0); k++)
                matrices[direct][k] += jumps[direct] * share[k];
        }
    }
    for (int direct = 0; direct < 2; direct++)
        for (int i = 0; i <= degree; i++)
            matrices[direct][triangle_at(i, i)] += means[direct];
}

/* Replaces a matrix by its Cholesky factor. */
static void factor_matrix(int degree, double *factor)
{
    for (int i = 0; i <= degree; i++)
        for (int k = 0; k <= i; k++) {
            double rest = factor[triangle_at(i, k)];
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
static double direct_fraction(const maxwell_model *model, band_group site)
{
    const problem *setup = model->setup;
    if (setup->uncertainty.projection != PROJECTION_NORMAL || site.component == EZ)
        return setup->uncertainty.projection == PROJECTION_DIRECT;
    if (setup->media.averaged) {
        const cell_means means = means_at(&model->view, 0, site.component, site.column, site.row);
        return normal_product(&model->view.plan, &means, site.component == HY, site.component == HY);
    }
    const site_role role = role_of(&model->view.plan.lattice, site.component, site.column, site.row);
    const double x = evaluate(model->code, setup->media.slopes[0], role.place),
                 y = evaluate(model->code, setup->media.slopes[1], role.place);
    const double fraction = square((site.component == HX ? x : y) / hypot(x, y));
    return isfinite(fraction) ? fmin(fraction, 1) : 0.5;
}

void factor_site(const maxwell_model *model, const interface_band *bands, band_group site, void *factors,
                 ptrdiff_t at)
{
    const yee_plan *plan = &model->view.plan;
    const int degree = model->setup->uncertainty.degree;
    const double fraction = direct_fraction(model, site),
                 scale = table_product(plan, AXIS_FACTORS + site.component, site.column, site.row);
    double matrices[2][MAX_TRIANGLE];
    project_media(model, bands, site, matrices);
    for (int direct = !plan->bands.inverse; direct <= plan->bands.direct; direct++) {
        factor_matrix(degree, matrices[direct]);
        if (!direct)
            invert_triangle(degree, matrices[direct]);
        for (int k = 0; k < plan->bands.entries; k++, at += plan->bands.group_sites)
            write_number_at(plan->single, factors, at,
                            sqrt(scale * (direct ? fraction : 1 - fraction)) * matrices[direct][k]);
    }
}

static double entry_at_site(const maxwell_model *model, int component, const int at[2])
{
    const cell_means means = means_at(&model->view, 0, component, at[0], at[1]);
    return tensor_entry(&model->view.plan, &means, component == HY, component != HX);
}

/* Each interface adds what its movement changes, while the others stay in the middle. */
static double mean_cross(const maxwell_model *model, const interface_band *bands, const int at[2])
{
    const problem *setup = model->setup;
    yee_medium *media = model->view.buffers[BUFFER_MEDIA];
    const level_shape shape = shape_of(model, (band_group){EZ, at[0], at[1], 0});
    const double middle = entry_at_site(model, EZ, at);
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(6);
    double mean = middle;
    for (int n = 0; n < setup->media.interface_count; n++) {
        if (effect_of(model, bands, n, HX, shape) == 0)
            continue;
        const double end = media[n].end, cuts[] = {-INFINITY, shape.level - reach_of(shape), shape.level,
                                                   shape.level + reach_of(shape), INFINITY};
        for (int piece = 0; piece + 1 < COUNT_OF(cuts); piece++) {
            const double from = solve_level(setup, n, &bands[n], cuts[piece]),
                         to = solve_level(setup, n, &bands[n], cuts[piece + 1]);
            for (size_t k = 0; k < rule->n && from != to; k++) {
                double s, weight;
                (void)gsl_integration_glfixed_point(fmin(from, to), fmax(from, to), k, &s, &weight, rule);
                media[n].end = level_for(setup, n, bands[n].variable, s);
                mean += weight / 2 * (entry_at_site(model, EZ, at) - middle);
            }
        }
        media[n].end = end;
    }
    gsl_integration_glfixed_table_free(rule);
    return mean;
}

/* Returns the product of the smaller Kxx and the smaller Kyy beside a node. */
static double diagonal_product(const maxwell_model *model, const int at[2])
{
    const yee_lattice *lattice = &model->view.plan.lattice;
    double product = 1;
    for (int axis = 0; axis < 2; axis++) {
        int next[2] = {at[0], at[1]};
        next[axis] = moved_index(lattice, axis, at[axis], 1);
        product *= fmin(entry_at_site(model, axis ? HX : HY, at), entry_at_site(model, axis ? HX : HY, next));
    }
    return product;
}

/* The limit must hold for all values of the variables, so it is taken with each interface where it makes mu
 * largest. */
ms_status tabulate_cross(const maxwell_model *model, const interface_band *bands, arena *memory,
                         yee_plan *plan, ms_error *error)
{
    yee_medium *media = model->view.buffers[BUFFER_MEDIA];
    double *table = arena_allocate(memory, (size_t)plan->states.numbers, sizeof *table);
    if (!(plan->bands.cross = table))
        return OUT_OF_MEMORY(error);
    for (int limiting = 0; limiting < 2; limiting++) {
        for (int n = 0; limiting && n + 1 < plan->media; n++)
            media[n].end =
                property_of(model, n + 1, HX) > property_of(model, n, HX) ? bands[n].low : bands[n].high;
        for (int row = 0; row < plan->states.rows; row++)
            for (int column = 0; column < plan->states.columns; column++) {
                const int at[2] = {column, whole_row(&plan->lattice, row)};
                double *cross = table + site_offset(&plan->states, 0, column, row);
                if (!limiting && table_product(plan, AXIS_CROSS, at[0], at[1]) != 0)
                    *cross = mean_cross(model, bands, at) / 4 + 0.0;
                else if (*cross != 0)
                    *cross = limited_cross(*cross, diagonal_product(model, at));
            }
    }
    return evaluate_media(model, media, error);
}
