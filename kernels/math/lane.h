/* A lane is the unit that kernel arithmetic works on: one number in a GPU thread, or one SIMD register of
 * neighbouring cells on a CPU. Every operation on lanes is correctly rounded and treats NaN alike on all
 * targets, so they all give the same bits.
 *
 * Needs: SINGLE_PRECISION and LANE_BYTES, or else a lane is one double; and MIXED_PRECISION for the kernels
 * of a run whose cells are in double precision and whose faces are in single. Defines: the types real,
 * face_real, lane and mask, their operations, and the attributes of kernel functions. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifndef SINGLE_PRECISION
#define SINGLE_PRECISION 0
#endif

#ifndef MIXED_PRECISION
#define MIXED_PRECISION 0
#endif

#ifdef __CUDACC__
#define KERNEL_FN static __device__ __forceinline__
#define CALLED_FN static __device__ __noinline__ __attribute__((unused))
#define RARE_FN KERNEL_FN
#define unrolled_for _Pragma("unroll") for
#define wholly_unrolled_for unrolled_for
#define rolled_for _Pragma("unroll 1") for
#else
#define KERNEL_FN static inline __attribute__((always_inline, unused))
#define CALLED_FN static __attribute__((noinline, unused))
#define RARE_FN                                                                                              \
    static __attribute__((noinline, unused)) /* on a GPU a call would put the arguments in memory */
#define unrolled_for _Pragma("GCC unroll 8") for
#define wholly_unrolled_for _Pragma("GCC unroll 20") for
#define rolled_for _Pragma("GCC unroll 1") for
#endif

/* The precision in which the faces work. */
#if SINGLE_PRECISION || MIXED_PRECISION
typedef float face_real;
#else
typedef double face_real;
#endif

#include "kernels/math/lane_operations.h"
