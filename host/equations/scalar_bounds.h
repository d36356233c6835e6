/* What limits the step of a scalar law, beyond the speeds in its cells that a back end measures. */
#pragma once

#include "host/case/equation.h"

typedef struct {
    double size;             /* the largest |u|, boundaries included */
    double speeds[MAX_AXES]; /* at least max_speed, and that of any wave between the extremes of u */
    double stiffness;        /* the largest derivative of the source in u */
    double diffusion;        /* the largest */
    double peaks[MAX_AXES];  /* the u at which each sampled speed is largest */
    bool antidiffusive,
        sonic;      /* whether the diffusion is negative, or with the upwind flux a speed changes sign */
    bool inflected; /* whether a flux is neither convex nor concave there */
} scalar_bounds;

/* Widens a range of u by the states that the boundaries give at its time. */
state_range include_boundaries(const problem *setup, state_range range);

/* These take a range that includes the boundaries. The first ignores the source and the diffusion. */
scalar_bounds bound_scalar_flux(const problem *setup, state_range range);
double stiffness_of_source(const problem *setup, state_range range);
scalar_bounds bound_scalar_law(const problem *setup, state_range range);

/* Limits the step where the waves are slow but diffusion, a source, a boundary or t drives the solution. */
double longest_driven_step(const problem *setup, double typical_u);

/* The local fluxes see only the speeds in two cells, and would miss a faster wave between them. */
bool flux_misses_waves(const problem *setup, const scalar_bounds *bounds);
#define MISSED_WAVES                                                                                         \
    "the flux has an inflection within the range of u, where a local flux can give wrong shocks; take "      \
    "lax-friedrichs"

/* Shortens a step until it follows the source accurately. */
double step_for_source(const problem *setup, state_range range, double step);

/* Returns a power of two near a size. Sizes from `least` to 32 have the unit 1, so that the epsilon of the
 * WENO weights means what it does in the papers. */
double natural_unit(double size, double least);
