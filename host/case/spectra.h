/* The numbers that make up the spectra of one solution, each of which is a row. For every frequency f there
 * are the transforms of the output fields at the probes, which are the integrals of the field times
 * exp(2 pi i f t) over the run. With a plane wave, the reflectance and the transmittance follow them. */
#pragma once

#include "host/case/problem.h"

enum { SPECTRUM_REAL, SPECTRUM_IMAGINARY, SPECTRUM_AMPLITUDE, SPECTRUM_PARTS };
enum { REFLECTANCE, TRANSMITTANCE, POWER_RATIOS };

static inline int rows_per_frequency(const problem *setup)
{
    return setup->output.probe_count * setup->output.field_count * SPECTRUM_PARTS +
           (setup->has_plane_wave ? POWER_RATIOS : 0);
}

/* This is 0 for a case without spectra. */
static inline size_t spectrum_rows(const problem *setup)
{
    return (size_t)setup->output.frequency_count * (size_t)rows_per_frequency(setup);
}

/* The row of one part of the transform of the k-th output field. */
static inline size_t transform_row(const problem *setup, int frequency, int probe, int k, int part)
{
    return (size_t)frequency * (size_t)rows_per_frequency(setup) +
           (size_t)((probe * setup->output.field_count + k) * SPECTRUM_PARTS + part);
}

static inline size_t power_row(const problem *setup, int frequency, int ratio)
{
    return transform_row(setup, frequency, setup->output.probe_count, 0, ratio);
}
