/* Transforms between values at the case's points and Fourier modes, on the host and in double precision. */
#pragma once

#include <complex.h>
#include <stdbool.h>

/* Starts as {0}. `modes` has points / 2 + 1 entries, and mode 0 is the mean. */
typedef struct {
    int points;
    double *values;
    double complex *modes;
    struct fftw_plan_s *analysis, *synthesis;
} fourier_series;

/* Call close_series() even after a failure. */
bool open_series(fourier_series *series, int points);
void close_series(fourier_series *series);

/* Each of these may overwrite its input. */
void analyse_values(const fourier_series *series);
void synthesise_values(const fourier_series *series);
