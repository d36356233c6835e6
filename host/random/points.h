/* The values of the random variables in each sample. They depend only on the seed and the sample's number. */
#pragma once

#include "host/case/problem.h"
#include "host/random/directions.h"
#include "kernels/math/moments.h"

typedef struct {
    const uncertainty_choice *choice;
    uint32_t directions[TABULATED_SOBOL_VARIABLES][SOBOL_BITS];
} random_points;

ms_status prepare_points(const uncertainty_choice *choice, random_points *points, ms_error *error);

/* For Sobol's indices, Saltelli's design runs each sample at two independent points A and B, and for each
 * input at the point AB, which is A with that input taken from B. Solvers see each run as a sample of its
 * own, whose number this gives. The runs of a sample belong to the same scrambling. */
enum { POINT_A, POINT_B, POINT_AB };
int run_number(const uncertainty_choice *choice, int sample, int point);

/* Draws a sample's point, whose coordinates are uniform on (-1, 1) whatever the variables' distributions. */
void draw_standard(const random_points *points, int sample, double *values);

/* Draws a sample's point, and turns it into the variables' values with values_at_point(). */
void draw_values(const random_points *points, int sample, double *values);

/* Adds to a failure's message which sample it was, and its random numbers. Returns its status. */
ms_status name_failed_sample(const uncertainty_choice *choice, int sample, const double *values,
                             const ms_error *cause, ms_error *error);
