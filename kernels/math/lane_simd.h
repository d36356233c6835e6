/* The operations of lane.h on SIMD registers. Needs: `real`, and LANE_BYTES, where 64 is AVX-512, 32 is AVX2,
 * and 16 is the compiler's portable vectors. Defines: `lane`, `mask` and their basic operations. */
#pragma once

enum { LANES = LANE_BYTES / sizeof(real) };
typedef real lane __attribute__((vector_size(LANE_BYTES)));
typedef real_bits lane_bits __attribute__((vector_size(LANE_BYTES)));
typedef real unaligned_lane __attribute__((vector_size(LANE_BYTES), aligned(sizeof(real))));

KERNEL_FN lane splat(real a) { return a - (lane){0}; }
KERNEL_FN real lane_element(lane a, int index) { return a[index]; }
KERNEL_FN void set_element(lane *a, int index, real value) { (*a)[index] = value; }
KERNEL_FN lane load(const real *from) { return *(const unaligned_lane *)from; }
KERNEL_FN void store(real *to, lane a) { *(unaligned_lane *)to = a; }
KERNEL_FN lane lane_abs(lane a) { return (lane)((lane_bits)a & ~(lane_bits)splat(-0.0F)); }
KERNEL_FN lane inverse_power_of_two(lane a)
{
    return (lane)((EXPONENT_BITS - EXPONENT_ONE) - ((lane_bits)a & EXPONENT_BITS));
}

#if LANE_BYTES > 16

#include <immintrin.h>

#if LANE_BYTES == 64 && SINGLE_PRECISION
#define SIMD(operation) _mm512_##operation##_ps
#elif LANE_BYTES == 64
#define SIMD(operation) _mm512_##operation##_pd
#elif SINGLE_PRECISION
#define SIMD(operation) _mm256_##operation##_ps
#else
#define SIMD(operation) _mm256_##operation##_pd
#endif

KERNEL_FN lane mul_add(lane a, lane b, lane c) { return SIMD(fmadd)(a, b, c); }
KERNEL_FN lane lane_sqrt(lane a) { return SIMD(sqrt)(a); }
KERNEL_FN lane lane_max(lane a, lane b) { return SIMD(max)(a, b); }
KERNEL_FN lane lane_min(lane a, lane b) { return SIMD(min)(a, b); }

#endif

#if LANE_BYTES == 64

#if SINGLE_PRECISION
typedef __mmask16 mask;
KERNEL_FN mask lane_less(lane a, lane b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
KERNEL_FN mask lane_at_most(lane a, lane b) { return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ); }
#else
typedef __mmask8 mask;
KERNEL_FN mask lane_less(lane a, lane b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
KERNEL_FN mask lane_at_most(lane a, lane b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
#endif
KERNEL_FN lane lane_select(mask condition, lane yes, lane no) { return SIMD(mask_blend)(condition, no, yes); }
KERNEL_FN bool any_of(mask condition) { return condition != 0; }

#elif LANE_BYTES == 32

typedef lane_bits mask;
KERNEL_FN mask lane_less(lane a, lane b) { return a < b; }
KERNEL_FN mask lane_at_most(lane a, lane b) { return a <= b; }
KERNEL_FN lane lane_select(mask condition, lane yes, lane no)
{
    return SIMD(blendv)(no, yes, (lane)condition);
}
KERNEL_FN bool any_of(mask condition) { return SIMD(movemask)((lane)condition) != 0; }

#else

typedef lane_bits mask;
KERNEL_FN mask lane_less(lane a, lane b) { return a < b; }
KERNEL_FN mask lane_at_most(lane a, lane b) { return a <= b; }
KERNEL_FN lane lane_select(mask condition, lane yes, lane no)
{
    return (lane)((condition & (lane_bits)yes) | (~condition & (lane_bits)no));
}
KERNEL_FN lane lane_max(lane a, lane b) { return lane_select(lane_less(b, a), a, b); }
KERNEL_FN lane lane_min(lane a, lane b) { return lane_select(lane_less(a, b), a, b); }

KERNEL_FN bool any_of(mask condition)
{
    real_bits found = 0;
    for (int l = 0; l < LANES; l++)
        found |= condition[l];
    return found != 0;
}

#ifdef __FP_FAST_FMA
KERNEL_FN
#else
/* Without the instruction each element is a library call, and inlining those only bloats the kernels. */
static __attribute__((noinline, unused))
#endif
lane mul_add(lane a, lane b, lane c)
{
    for (int l = 0; l < LANES; l++)
        c[l] = FOR_REAL(fma)(a[l], b[l], c[l]);
    return c;
}

KERNEL_FN lane lane_sqrt(lane a)
{
    for (int l = 0; l < LANES; l++)
        a[l] = FOR_REAL(sqrt)(a[l]);
    return a;
}

#endif

KERNEL_FN lane lane_max_finite(lane a, lane b) { return lane_max(a, b); }

#if SINGLE_PRECISION

KERNEL_FN lane single_sqrt(lane a) { return lane_sqrt(a); }
KERNEL_FN lane single_fourth_root(lane a) { return lane_sqrt(lane_sqrt(a)); }

#else

/* A lane's numbers in single precision. */
typedef float half_lane __attribute__((vector_size(LANE_BYTES / 2), aligned(sizeof(float))));

#if LANE_BYTES == 64
KERNEL_FN half_lane narrowed(lane a) { return _mm512_cvtpd_ps(a); }
KERNEL_FN lane widened(half_lane a) { return _mm512_cvtps_pd(a); }
KERNEL_FN half_lane half_sqrt(half_lane a) { return _mm256_sqrt_ps(a); }
#elif LANE_BYTES == 32
KERNEL_FN half_lane narrowed(lane a) { return _mm256_cvtpd_ps(a); }
KERNEL_FN lane widened(half_lane a) { return _mm256_cvtps_pd(a); }
KERNEL_FN half_lane half_sqrt(half_lane a) { return _mm_sqrt_ps(a); }
#else
KERNEL_FN half_lane narrowed(lane a) { return __builtin_convertvector(a, half_lane); }
KERNEL_FN lane widened(half_lane a) { return __builtin_convertvector(a, lane); }
KERNEL_FN half_lane half_sqrt(half_lane a) { return (half_lane){sqrtf(a[0]), sqrtf(a[1])}; }
#endif

KERNEL_FN lane load_single(const float *from) { return widened(*(const half_lane *)from); }
KERNEL_FN void store_single(float *to, lane a) { *(half_lane *)to = narrowed(a); }
KERNEL_FN lane single_sqrt(lane a) { return widened(half_sqrt(narrowed(a))); }
KERNEL_FN lane single_fourth_root(lane a) { return widened(half_sqrt(half_sqrt(narrowed(a)))); }

#endif
