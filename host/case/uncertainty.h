/* A case's random variables, and how their effect is found. */
#pragma once

#include <stdbool.h>

enum { MAX_RANDOM_VARIABLES = 1000, MAX_MODES = 1000000 };

/* GSL has the direction numbers of Sobol points for this many variables. */
enum { TABULATED_SOBOL_VARIABLES = 40 };

typedef enum {
    METHOD_NONE,
    METHOD_CHAOS,
    METHOD_MONTE_CARLO,
    METHOD_SOBOL,
    METHOD_MULTILEVEL
} uncertainty_method;

extern const char *const method_names[];

/* Multilevel sampling has at most so many grids, and begins with so many samples on the two coarsest. */
enum { MAX_LEVELS = 12, FIRST_LEVEL_SAMPLES = 32 };

/* Polynomial chaos needs the Galerkin matrix of 1/g. It can invert the matrix of g, project 1/g itself, or
 * blend the two by direction. */
typedef enum { PROJECTION_INVERSE, PROJECTION_DIRECT, PROJECTION_NORMAL } projection_kind;

typedef enum { INPUT_UNIFORM, INPUT_NORMAL, INPUT_LOGNORMAL, INPUT_GAUSSIAN_FIELD } input_kind;

/* What the user names under `uncertainty.variables`. A random number is one variable. A random function is
 * `count` of them, which are the coefficients of its Fourier series. */
typedef struct {
    const char *name;
    input_kind kind;
    int first, count; /* of its variables */
    /* The rest is for a function. Its series is in the angle wavenumber * (position along the axis - centre).
     */
    int axis;
    double wavenumber, centre, correlation_length;
} random_input;

/* The distribution of one variable. A uniform one reaches `scale` either way from `location`. For the others,
 * these are the mean and deviation of a normal distribution, of which only a range is kept. */
typedef struct {
    input_kind kind;
    double location, scale;
    double below, inside, above; /* the probabilities that the range divides the normal distribution into */
} distribution;

/* The variables are independent. The random numbers come first, and then the coefficients of the functions.
 */
typedef struct {
    uncertainty_method method;
    int input_count, variable_count, number_count;
    random_input *inputs; /* in the order of the case */
    /* These have an entry for each variable. */
    const char **names;
    distribution *distributions;
    double *middle;           /* the median */
    double *lowest, *highest; /* no sample lies beyond these; an open side ends at six deviations */
    double *radius;           /* half the distance between them */
    bool *used;
    int samples; /* with chaos, these are drawn from the expansion at the probes */
    unsigned long long seed;
    int sobol_variables; /* those after so many are drawn as in Monte Carlo; 0 if none are */
    int degree, modes;   /* 0 and 1 without chaos */
    double tolerance;    /* or 0; with one, `samples` is the most */
    bool indices;        /* whether Sobol's are wanted; `samples` then counts all the runs that they take */
    /* A level of multilevel sampling takes only the first `level_samples`. The rest are those of the other
     * level on the same grid, which has `other_seed`. So a solver chooses the same time step for both. */
    int level_samples;
    unsigned long long other_seed;
    bool tensor;
    projection_kind projection;
} uncertainty_choice;

/* Returns how many runs one of the samples that the user asked for takes. */
int runs_per_sample(const uncertainty_choice *choice);

/* Turns a point whose coordinates are uniform on (-1, 1) into the values of the variables, by the inverses of
 * their cumulative distribution functions. The two arrays may be the same. */
void values_at_point(const uncertainty_choice *choice, const double *point, double *values);
