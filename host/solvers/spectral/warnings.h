/* The warnings of a KdV run, and the explanation of its failure. */
#pragma once

#include "host/solvers/spectral/wave.h"

/* `sample` is -1 in a deterministic run. `tail` is a fraction of the root mean square. */
void warn_about_tail(warning_list *warnings, double tail, int sample, double time);
void warn_about_corrector(warning_list *warnings, const kdv_wave *wave, int top_mode, int sample);
void warn_about_wave(warning_list *warnings, const kdv_wave *wave, int sample, double time);

bool has_blown_up(const kdv_wave *wave, const wave_diagnostics *next);
ms_status explain_blow_up(const kdv_wave *wave, time_step step, ms_error *error);
