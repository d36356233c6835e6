/* The mean and variance of a stream of samples, with their standard errors, from a few running sums. */
#pragma once

#include "host/case/fields.h"
#include "host/random/points.h"
#include "kernels/math/moments.h"

/* Tells whether a case's sums are the grouped ones of kernels/math/moments.h. */
bool has_groups(const uncertainty_choice *choice);

/* Adds samples number `first` and on to sums that began as zeros. How the stream is cut changes no bit. */
void add_samples(bool grouped, double *sums, int first, int count, const double *values);

/* There must be at least two samples. */
void estimate_moments(bool grouped, const double *sums, int samples, double estimates[STATISTIC_COUNT]);

/* ---- Multilevel sampling adds up estimates of the mean and of the standard deviation ---- */

enum { OF_MEAN, OF_DEVIATION, MOMENTS };

/* An estimate from each group. Their average is the estimate from all, and their spread gives its error. */
typedef struct {
    double of[MOMENTS][SCRAMBLINGS];
} group_moments;

/* Every group must have a sample. */
group_moments moments_of_groups(const double *sums, int samples);
void add_groups(group_moments *sum, double weight, const group_moments *more);

double average_of_groups(const double values[SCRAMBLINGS]);
double squared_error_of_groups(const double values[SCRAMBLINGS]);

/* Independent estimates add, and so do the squares of their errors. */
typedef struct {
    double value[MOMENTS], squared_error[MOMENTS];
} level_moments;

level_moments pool_groups(const group_moments *groups);
void add_moments(level_moments *sum, double weight, const level_moments *more);
void statistics_of_levels(const level_moments *sum, double estimates[STATISTIC_COUNT]);
