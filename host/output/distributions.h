/* The distributions of what a random run records for each sample: the probes' series and the spectra. */
#pragma once

#include "host/output/hdf5_file.h"
#include "host/random/probe_table.h"

enum { QUANTILES = 9, BINS = 64 };

/* A quantity that is shaped (axis, probe), or (axis) if it has no probes. Its entry (n, probe) is the row
 * first + n * stride + probe * probe_stride of a table. */
typedef struct {
    char name[32];
    const char *axis; /* the name of a dimension scale */
    int length, probes;
    size_t first, stride, probe_stride;
    bool has_histogram;
} quantity;

static inline int columns_of(const quantity *what) { return what->probes ? what->probes : 1; }

static inline size_t row_of(const quantity *what, int n, int probe)
{
    return what->first + (size_t)n * what->stride + (size_t)probe * what->probe_stride;
}

/* Writes a dataset with the quantity's shape, whose name is the quantity's followed by a suffix. Unless
 * `last_axis` is NULL, the dataset has that axis too, of the given length. */
bool write_quantity(hid_t file, const quantity *what, const char *suffix, const double *values,
                    const char *last_axis, int last_length);

/* Tells whether a table holds enough to give distributions. */
bool has_distributions(const probe_table *table);

double distribution_bytes(const problem *setup, const quantity *quantities, int count);

/* Adds the statistics of quantities to a file that already has the scales of their axes. Rows are counted
 * from table->values. */
bool write_distributions(hid_t file, const probe_table *table, const quantity *quantities, int count,
                         int threads);
