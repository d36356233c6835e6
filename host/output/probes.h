/* probes.h5: the fields at the case's probes after every step. */
#pragma once

#include "host/output/hdf5_file.h"
#include "host/stepping/solver.h"

/* The readings so far, which start as {0}. */
typedef struct {
    text_buffer times, fields[MAX_FIELDS]; /* of doubles; a field has a row of probes for each time */
    size_t saved;                          /* how many times the file holds */
} probe_series;

/* These do nothing for a case without probes. */
ms_status record_probes(probe_series *series, const solver *method, double time, ms_error *error);

/* The file is rewritten whole, so unless this is the `last` time, that waits until the series has grown by
 * some fraction. A random run writes its distributions instead, and only the last time. */
ms_status save_probes(probe_series *series, const solver *method, const char *directory, bool last,
                      ms_error *error);

/* Writes the scale `probe`, and the probes' coordinates along it. */
bool write_probe_positions(hid_t file, const problem *setup);

void serialise_probes(probe_series *series, const problem *setup, serialiser *store);

void free_probes(probe_series *series);
