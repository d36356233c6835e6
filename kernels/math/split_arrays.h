/* What the cells' part of a stage (stage.h) hands to the faces' part (face.h). */
#pragma once

#include "kernels/math/law.h"

#if SINGLE_PRECISION || MIXED_PRECISION
typedef float face_real;
#else
typedef double face_real;
#endif

typedef struct {
    face_real gamma, epsilon, parameter;
    int reconstruction, limiter;
    flux_kind flux;
    bool characteristic;
} face_constants;

SHARED_FN face_constants face_constants_for(const explicit_plan *plan)
{
    const double epsilon = SINGLE_PRECISION || MIXED_PRECISION ? fmax(plan->epsilon, 1e-30) : plan->epsilon;
    const face_constants constants = {(face_real)plan->gamma, (face_real)epsilon, (face_real)plan->parameter,
                                      plan->reconstruction,   plan->limiter,      plan->flux,
                                      plan->characteristic};
    return constants;
}

/* Told what it can take for granted, the compiler gives code without branches. */
SHARED_FN face_constants with_usual_splitting(face_constants constants)
{
    constants.flux = FLUX_LAX_FRIEDRICHS;
    constants.characteristic = true;
    return constants;
}

SHARED_FN bool has_usual_splitting(const face_constants *constants)
{
    return constants->flux == FLUX_LAX_FRIEDRICHS && constants->characteristic;
}

/* A cell has COMPONENTS numbers of each of three kinds: the two Lax-Friedrichs halves of its flux, and the
 * weights for the frames of its faces. In mixed precision the first two are instead the changes of the halves
 * between this cell and the next, each in its own direction, which face.h makes from the changes of the flux
 * and of the state. */
enum { RIGHTWARD, LEFTWARD, FRAME_WEIGHTS, SPLIT_ARRAYS = 3 * COMPONENTS };
enum { FLUX_CHANGE = RIGHTWARD, STATE_CHANGE = LEFTWARD };

/* (f + alpha q) / 2 or (f - alpha q) / 2. It is a macro because cells and faces may differ in precision. */
#define LAX_FRIEDRICHS_HALF(f, q, alpha, wind)                                                               \
    mul_add(splat((wind) == RIGHTWARD ? (alpha) / 2 : -(alpha) / 2), q, splat(0.5) * (f))

/* A cell's place in the split arrays, which lie `array_stride` apart. */
typedef struct {
    face_real *first;
    int array_stride;
} split_entry;

KERNEL_FN face_real *split_number_at(split_entry entry, int what, int k)
{
    return entry.first + (what * COMPONENTS + k) * entry.array_stride;
}

/* The split arrays around a face. Cell 0 is on its left and cell 1 on its right. */
typedef struct {
    face_real *left;
    int neighbour_stride, array_stride;
} face_stencil;

KERNEL_FN split_entry entry_of(face_stencil stencil, int cell)
{
    const split_entry entry = {stencil.left + cell * stencil.neighbour_stride, stencil.array_stride};
    return entry;
}
