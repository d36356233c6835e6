/* A model is a set of equations in a number of dimensions. Kernels that know the equations are compiled once
 * for each MODEL and each VARIANT, which is a precision and, on a CPU, an instruction set. */
#pragma once

#include "kernels/explicit.h"

/* kernels/CMakeLists.txt has the same list. */
#define MODELS(ROW, variant)                                                                                 \
    ROW(euler_1d, variant)                                                                                   \
    ROW(euler_2d, variant) ROW(euler_3d, variant) ROW(scalar_1d, variant) ROW(scalar_2d, variant)
enum { MODEL_COUNT = 5 };

SHARED_FN int model_of(const explicit_plan *plan)
{
    return (plan->scalar ? MAX_AXES : 0) + plan->grid.dimensions - 1;
}

/* Tables of kernels list the precisions in this order: double, single, mixed. */
enum { PRECISION_COUNT = 3 };

SHARED_FN int precision_of(const explicit_plan *plan) { return plan->mixed ? 2 : plan->layout.single; }

#define PASTE_NAMES(first, second) first##_##second
#define JOINED(first, second) PASTE_NAMES(first, second)
