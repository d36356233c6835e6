/* A case's random variables, and how their effect is found. */
#pragma once

#include <stdbool.h>

enum { MAX_RANDOM_VARIABLES = 250, MAX_MODES = 1000000 };

typedef enum { METHOD_NONE, METHOD_CHAOS, METHOD_MONTE_CARLO, METHOD_SOBOL } uncertainty_method;

extern const char *const method_names[];

/* Polynomial chaos needs the Galerkin matrix of 1/g. It can invert the matrix of g, project 1/g itself, or
 * blend the two by direction. */
typedef enum { PROJECTION_INVERSE, PROJECTION_DIRECT, PROJECTION_NORMAL } projection_kind;

/* Each variable is uniform on middle - radius to middle + radius. */
typedef struct {
    uncertainty_method method;
    int variable_count;
    const char *names[MAX_RANDOM_VARIABLES];
    double middle[MAX_RANDOM_VARIABLES], radius[MAX_RANDOM_VARIABLES];
    bool used[MAX_RANDOM_VARIABLES];
    int samples; /* with chaos, these are drawn from the expansion at the probes */
    unsigned long long seed;
    int degree, modes; /* 0 and 1 without chaos */
    bool tensor;
    projection_kind projection;
} uncertainty_choice;
