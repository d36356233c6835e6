/* Samples form independent groups: the scramblings, or in Monte Carlo each sample alone. Let d be a sample's
 * difference from the first, and a and b a group's means of d and d^2. Then all estimates follow from the
 * sums of a, b and their products. */
#include "host/random/moments.h"

#include <math.h>

bool has_groups(const uncertainty_choice *choice) { return choice->method == METHOD_SOBOL; }

void add_samples(uncertainty_method method, double *sums, int first, int count, const double *values)
{
    for (int n = 0; n < count; n++)
        add_sample(method == METHOD_SOBOL, sums, 1, first + n, values[n]);
}

typedef struct {
    double groups, a, b, aa, ab, bb;
} group_sums;

static group_sums sum_scramblings(const double *sums, int samples)
{
    group_sums all = {0};
    for (int n = 0; n < SCRAMBLINGS && n < samples; n++, sums += 2) {
        const double size = divide_up(samples - n, SCRAMBLINGS), a = sums[0] / size, b = sums[1] / size;
        all = (group_sums){all.groups + 1, all.a + a,      all.b + b,
                           all.aa + a * a, all.ab + a * b, all.bb + b * b};
    }
    return all;
}

void estimate_moments(uncertainty_method method, const double *sums, int samples,
                      double estimates[STATISTIC_COUNT])
{
    const group_sums all = method == METHOD_SOBOL
                               ? sum_scramblings(sums + 1, samples)
                               : (group_sums){samples, sums[1], sums[2], sums[2], sums[3], sums[4]};
    const double a = all.a / all.groups, b = all.b / all.groups;
    /* These are the covariances of the two means. */
    const double aa = fmax(0, all.aa / all.groups - a * a) / (all.groups - 1),
                 ab = (all.ab / all.groups - a * b) / (all.groups - 1),
                 bb = (all.bb / all.groups - b * b) / (all.groups - 1);
    estimates[MEAN] = sums[0] + a;
    estimates[VARIANCE] = fmax(0, b - a * a) + aa; /* the last term removes the bias */
    estimates[MEAN_ERROR] = sqrt(aa);
    estimates[VARIANCE_ERROR] = sqrt(fmax(0, bb - 4 * a * ab + 4 * a * a * aa));
}
