/* Products of Legendre polynomials, orthonormal for variables that are uniform from -1 to 1. */
#pragma once

#include <stdint.h>

#include "host/case/problem.h"

/* Lists the degrees as [mode][variable], in dictionary order. Returns NULL when memory runs out. */
uint8_t *list_degrees(const uncertainty_choice *choice, arena *memory);

/* The mode with these degrees, or -1. */
int find_mode(const uncertainty_choice *choice, const uint8_t *degrees, const uint8_t *wanted);

/* Gives values[mode * stride]. */
void evaluate_basis(const uncertainty_choice *choice, const uint8_t *degrees, const double *point,
                    double *values, int stride);

/* A symmetric matrix is stored as its lower triangle, row by row. */
enum { MAX_TRIANGLE = (MAX_DEGREE + 1) * (MAX_DEGREE + 2) / 2 };

/* Adds a point of a quadrature to a Galerkin matrix in one variable. The weights of all points sum to 1. */
void add_to_matrix(int degree, double s, double weighted_value, double *triangle);

/* Computes the Galerkin matrix of the step that is 1 below s and 0 above, in one variable. */
void project_step(int degree, double s, double *triangle);
