/* The datasets of Sobol's indices, in the files of the probes and of the spectra. */
#pragma once

#include <stdint.h>

#include "host/output/distributions.h"

double index_bytes(const uncertainty_choice *choice, const quantity *quantities, int count);

/* Writes the dimension scale `variable`, which must come before the indices. */
bool write_input_names(hid_t file, const uncertainty_choice *choice);

/* `degrees` lists the modes of chaos, and is NULL with sampling. */
bool write_indices(hid_t file, const probe_table *table, const uint8_t *degrees, const quantity *what,
                   int threads);
