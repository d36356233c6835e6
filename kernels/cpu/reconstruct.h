/* Reconstructions as loops over arrays. They know nothing of the equations, so each is compiled only once
 * for each variant; and a short loop keeps the processor fuller than a long one that spills. */
#pragma once

#include "kernels/math/reconstruction/common.h"
#include "kernels/models.h"

/* The differences of one field at one face, for the two winds. */
typedef struct {
    lane wind[2][MAX_WINDOW];
} field_jumps;

typedef struct {
    int behind, window;
    /* increments[n] is the sum of the reconstructions from both winds of fields[n]. */
    void (*run)(field_jumps *fields, int count, weight_constants constants, lane *increments);
} reconstruction_loop;

#define reconstruction_loops JOINED(reconstruction_loops, FACE_VARIANT)
extern const reconstruction_loop reconstruction_loops[RECONSTRUCTION_COUNT];
