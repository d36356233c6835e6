/* The distributions at the probes of a random run. */
#pragma once

#include "host/output/hdf5_file.h"
#include "host/random/probe_table.h"

enum { QUANTILES = 9, BINS = 64 };

double distribution_bytes(const probe_table *table);

/* Adds them to a file that has the scales `time` and `probe`. */
bool write_distributions(hid_t file, const probe_table *table, int threads);
