/* The statistics of one row of a probe table, which is a probe's field at one time or a number of a spectrum.
 */
#pragma once

#include "host/random/moments.h"
#include "host/random/probe_table.h"

/* Chaos gives only the mean and the variance. */
void estimate_row(const probe_table *table, size_t row, double estimates[STATISTIC_COUNT]);

/* Returns the largest standard error of any row's mean or standard deviation, for samples on one grid. */
double largest_error(const probe_table *table, int threads);

/* Estimates what a level adds to the moments of the levels below it. */
level_moments moments_of_level(const level_tables *level, size_t row);

/* Copies the samples of a row. With levels they are those of the coarsest, shifted and stretched to have the
 * mean and the variance of `estimates`. */
void copy_samples(const probe_table *table, size_t row, const double estimates[STATISTIC_COUNT],
                  double *values);

enum { FIRST_ORDER, TOTAL, FIRST_ORDER_ERROR, TOTAL_ERROR, INDEX_COUNT };

/* These give Sobol's indices of one input, which are NaN if the row has no variance. Chaos gives no errors.
 */
void indices_of_samples(const probe_table *table, size_t row, int input, double indices[INDEX_COUNT]);
void indices_of_chaos(const probe_table *table, const uint8_t *degrees, size_t row, int input,
                      double indices[INDEX_COUNT]);
