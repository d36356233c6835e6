#include "host/random/estimates.h"

#include <math.h>
#include <string.h>

static void estimate_samples(const probe_table *table, size_t row, double estimates[STATISTIC_COUNT])
{
    const bool grouped = has_groups(&table->setup->uncertainty);
    double sums[MAX_SUMS] = {0};
    add_samples(grouped, sums, 0, table->filled_depth, row_values(table, row));
    estimate_moments(grouped, sums, table->filled_depth, estimates);
}

static group_moments groups_of_row(const probe_table *table, size_t row, int samples)
{
    double sums[MAX_SUMS] = {0};
    add_samples(true, sums, 0, samples, row_values(table, row));
    return moments_of_groups(sums, samples);
}

level_moments moments_of_level(const level_tables *level, size_t row)
{
    group_moments groups = groups_of_row(level->fine, row, level->samples);
    if (level->coarse) {
        const group_moments coarse = groups_of_row(level->coarse, row, level->samples);
        add_groups(&groups, -1, &coarse);
    }
    return pool_groups(&groups);
}

void estimate_row(const probe_table *table, size_t row, double estimates[STATISTIC_COUNT])
{
    if (table->level_count) {
        level_moments sum = {0};
        for (int n = 0; n < table->level_count; n++) {
            const level_moments own = moments_of_level(&table->levels[n], row);
            add_moments(&sum, 1, &own);
        }
        statistics_of_levels(&sum, estimates);
    } else if (is_sampled(table->setup)) {
        estimate_samples(table, row, estimates);
    } else {
        const double *coefficients = row_values(table, row);
        estimates[MEAN] = coefficients[0];
        estimates[VARIANCE] = 0;
        for (int mode = 1; mode < table->setup->uncertainty.modes; mode++)
            estimates[VARIANCE] += coefficients[mode] * coefficients[mode];
    }
}

double largest_error(const probe_table *table, int threads)
{
    double largest = 0;
#pragma omp parallel for num_threads(threads) reduction(max : largest)
    for (size_t row = 0; row < table->rows; row++) {
        double estimates[STATISTIC_COUNT];
        estimate_samples(table, row, estimates);
        largest = fmax(largest, estimates[MEAN_ERROR]);
        if (estimates[VARIANCE] > 0)
            largest = fmax(largest, estimates[VARIANCE_ERROR] / (2 * sqrt(estimates[VARIANCE])));
    }
    return largest;
}

void copy_samples(const probe_table *table, size_t row, const double estimates[STATISTIC_COUNT],
                  double *values)
{
    memcpy(values, row_values(table, row), (size_t)table->filled_depth * sizeof *values);
    if (table->level_count < 2)
        return;
    double own[STATISTIC_COUNT];
    estimate_samples(table, row, own);
    const double stretch = own[VARIANCE] > 0 ? sqrt(estimates[VARIANCE]) / sqrt(own[VARIANCE]) : 0;
    for (int n = 0; n < table->filled_depth; n++)
        values[n] = estimates[MEAN] + stretch * (values[n] - own[MEAN]);
}

/* ---- Sobol's indices ---- */

enum { WHOLE_VARIANCE = TOTAL + 1, VARIANCE_PARTS };

/* Adds each group's estimates of the variance, and of the two parts of it that belong to an input. With f the
 * row less its mean, and the points A, B and AB of host/random/points.h, these are the means of
 * f(B) (f(AB) - f(A)) and of (f(AB) - f(A))^2 / 2. They are the estimators of Saltelli and of Jansen. */
static void add_parts(const probe_table *table, size_t row, int runs, int input, double sign,
                      double parts[VARIANCE_PARTS][SCRAMBLINGS])
{
    const uncertainty_choice *choice = &table->setup->uncertainty;
    const int samples = runs / (SCRAMBLINGS * runs_per_sample(choice)) * SCRAMBLINGS;
    const double *values = row_values(table, row), weight = sign * SCRAMBLINGS / samples;
    double offset = 0; /* of the mean from the first value */
    for (int n = 0; n < samples; n++)
        offset += (values[run_number(choice, n, POINT_A)] - values[0] +
                   (values[run_number(choice, n, POINT_B)] - values[0])) /
                  (2.0 * samples);
    for (int n = 0; n < samples; n++) {
        const double at_a = values[run_number(choice, n, POINT_A)], a = at_a - values[0] - offset,
                     b = values[run_number(choice, n, POINT_B)] - values[0] - offset,
                     change = values[run_number(choice, n, POINT_AB + input)] - at_a;
        parts[FIRST_ORDER][n % SCRAMBLINGS] += weight * b * change;
        parts[TOTAL][n % SCRAMBLINGS] += weight * change * change / 2;
        parts[WHOLE_VARIANCE][n % SCRAMBLINGS] += weight * (a * a + b * b) / 2;
    }
}

/* An index is a ratio p / v, whose error is to first order that of p - (p / v) v, divided by v. */
void indices_of_samples(const probe_table *table, size_t row, int input, double indices[INDEX_COUNT])
{
    const level_tables only = {.fine = table, .samples = table->filled_depth},
                       *levels = table->level_count ? table->levels : &only;
    const int count = table->level_count ? table->level_count : 1;
    double parts[MAX_LEVELS][VARIANCE_PARTS][SCRAMBLINGS], sums[VARIANCE_PARTS] = {0};
    memset(parts, 0, (size_t)count * sizeof *parts);
    for (int n = 0; n < count; n++) {
        add_parts(levels[n].fine, row, levels[n].samples, input, 1, parts[n]);
        if (levels[n].coarse)
            add_parts(levels[n].coarse, row, levels[n].samples, input, -1, parts[n]);
        for (int k = 0; k < VARIANCE_PARTS; k++)
            sums[k] += average_of_groups(parts[n][k]);
    }
    const double variance = sums[WHOLE_VARIANCE] > 0 ? sums[WHOLE_VARIANCE] : NAN;
    for (int k = FIRST_ORDER; k <= TOTAL; k++) {
        double squared_error = 0;
        indices[k] = sums[k] / variance;
        for (int n = 0; n < count; n++) {
            double residuals[SCRAMBLINGS];
            for (int group = 0; group < SCRAMBLINGS; group++)
                residuals[group] =
                    (parts[n][k][group] - indices[k] * parts[n][WHOLE_VARIANCE][group]) / variance;
            squared_error += squared_error_of_groups(residuals);
        }
        indices[FIRST_ORDER_ERROR + k] = sqrt(squared_error);
    }
}

/* The modes are orthonormal, so each adds the square of its coefficient to the variance. */
void indices_of_chaos(const probe_table *table, const uint8_t *degrees, size_t row, int input,
                      double indices[INDEX_COUNT])
{
    const uncertainty_choice *choice = &table->setup->uncertainty;
    const double *coefficients = row_values(table, row);
    double parts[VARIANCE_PARTS] = {0};
    for (int mode = 1; mode < choice->modes; mode++) {
        const uint8_t *own = degrees + (size_t)mode * choice->variable_count;
        const double square = coefficients[mode] * coefficients[mode];
        parts[WHOLE_VARIANCE] += square;
        if (!own[choice->inputs[input].first])
            continue;
        int variables = 0;
        for (int n = 0; n < choice->variable_count; n++)
            variables += own[n] > 0;
        parts[TOTAL] += square;
        parts[FIRST_ORDER] += variables == 1 ? square : 0;
    }
    for (int k = FIRST_ORDER; k <= TOTAL; k++)
        indices[k] = parts[WHOLE_VARIANCE] > 0 ? parts[k] / parts[WHOLE_VARIANCE] : NAN;
}
