/* The mean and variance of a stream of samples, with their standard errors, in a few running sums. */
#pragma once

#include "host/case/fields.h"
#include "host/random/points.h"
#include "kernels/math/moments.h"

/* Tells whether a case's sums are the grouped ones of kernels/math/moments.h. */
bool has_groups(const uncertainty_choice *choice);

/* Adds samples number `first` and on to sums that began as zeros. How the stream is cut changes no bit. */
void add_samples(uncertainty_method method, double *sums, int first, int count, const double *values);

/* There must be at least two samples. */
void estimate_moments(uncertainty_method method, const double *sums, int samples,
                      double estimates[STATISTIC_COUNT]);
