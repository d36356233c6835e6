/* Reconstructions as loops over arrays. They know nothing of the equations, so each is compiled only once for
 * each variant, and a short loop keeps the processor busier than a long one that spills registers.
 *
 * Needs: VARIANT, and the macros of lane.h. Defines: that variant's table of reconstructions. */
#pragma once

#include "kernels/math/reconstruction/common.h"
#include "kernels/models.h"

/* The differences of one field at one face, for the upwind stencils of f+ and of f-. */
typedef struct {
    lane wind[2][MAX_WINDOW];
} field_differences;

typedef struct {
    int behind, window;
    /* increments[n] is the sum of the reconstructions from both winds of fields[n]. */
    void (*run)(field_differences *fields, int count, weight_constants constants, lane *increments);
} reconstruction_loop;

#define reconstruction_loops JOINED(reconstruction_loops, FACE_VARIANT)
extern const reconstruction_loop reconstruction_loops[RECONSTRUCTION_COUNT];
