/* The mean and variance of a stream of samples, with their standard errors, in a few running sums. */
#pragma once

#include "host/case/fields.h"
#include "host/random/points.h"

enum { MAX_SUMS = 1 + 2 * SCRAMBLINGS };

int sum_count(uncertainty_method method);

/* Adds samples number `first` and on to sums that began as zeros. How the stream is cut changes no bit. */
void add_samples(uncertainty_method method, double *sums, int first, int count, const double *values);

/* There must be at least two samples. */
void estimate_moments(uncertainty_method method, const double *sums, int samples,
                      double estimates[STATISTIC_COUNT]);
