/* The steppers for c' = lambda c + F, as weights in the form that kernels/spectral.h describes. */
#pragma once

#include <complex.h>

#include "host/case/schemes.h"
#include "kernels/spectral.h"

/* Not every compiler has CMPLX. */
static inline double complex complex_of(double real_part, double imaginary_part)
{
    const union {
        double parts[2];
        double complex whole;
    } number = {{real_part, imaginary_part}};
    return number.whole;
}

typedef struct {
    double complex of[SPECTRAL_STAGES][STAGE_WEIGHTS];
} stage_weights;

/* Returns the weights for z = lambda dt. They are accurate to rounding for any z. */
stage_weights weights_for(const spectral_stepper *stepper, double complex z);

spectral_tableau tableau_for(const spectral_stepper *stepper);

/* A corrector theta, and its residual theta' - lambda theta, at some moments of a step. */
enum { AT_START, AT_MIDDLE, AT_END, MOMENTS };
typedef struct {
    double complex value[MOMENTS], residual[MOMENTS];
} corrector_samples;

/* The shift that makes a stage of c into one of v = c - theta, for which v' = lambda v + F - residual. */
double complex corrector_shift(const spectral_tableau *tableau, const stage_weights *weights,
                               const corrector_samples *theta, double dt, int stage);
