/* One sample of KdV as the host knows it: its coefficients, its scales, and its latest diagnostics.
 *
 * The modes are those of w = (u - mean) / unit, where the mean is that at the start. It carries the waves
 * along at a constant speed, which the steppers then solve exactly. */
#pragma once

#include <complex.h>

#include "host/stepping/solver.h"

/* The mean of w, the means of w^2, w^3 and (w_x / wavenumber)^2, the extremes of w, and the fraction of its
 * root mean square that is in the highest modes, which are called the tail. */
typedef struct {
    double offset, square, cube, slope, highest, negated_min, tail;
} wave_diagnostics;

typedef struct {
    const problem *setup;
    double nonlinearity, dispersion, wavenumber, frequency; /* the last two are those of mode 1 */
    double mean, unit;
    double strongest_forcing, forcing_step; /* the step that resolves it, at a CFL number of 1 */
    double first_square;
    wave_diagnostics now;
} kdv_wave;

/* Evaluates and checks the equation with this code, which has a sample's values. */
ms_status evaluate_equation(const problem *setup, const instruction *code, kdv_wave *wave, ms_error *error);

/* Does the same for the initial state. `values` may be NULL. */
ms_status evaluate_initial(const problem *setup, const instruction *code, double *values, ms_error *error);

/* Counts the modes from 0 on. Nyquist's mode is left out, since it cannot travel and stay real. */
int mode_count(const problem *setup);

/* Tells whether u is small enough for its cube to be finite. */
bool is_usable(double u);

/* Takes the mean and the unit from the modes of u, and turns them into those of w. */
void scale_modes(kdv_wave *wave, double complex *modes, int count);

double complex linear_rate(const kdv_wave *wave, int k);

/* The largest |u - mean|. */
double amplitude_of(const kdv_wave *wave);

step_limits limits_of_wave(const kdv_wave *wave);

/* The longest step with which the stepper is stable on the linear part. */
double stable_step_for(const kdv_wave *wave);

/* Adds the columns of the history. */
void measure_wave(const kdv_wave *wave, solver *method);
