/* spectra.h5: the transforms of the fields at the probes, and the reflectance and the transmittance. */
#pragma once

#include "host/case/spectra.h"
#include "host/stepping/solver.h"

/* The names of the datasets. A part's name follows that of its field. */
extern const char *const spectrum_part_suffixes[SPECTRUM_PARTS], *const power_ratio_names[POWER_RATIOS];

/* Writes the spectra of the run so far, or in a random run their distributions. It does nothing for a case
 * without spectra. */
ms_status save_spectra(solver *method, const char *directory, ms_error *error);
