/* The types `real`, `lane` and `mask` and their operations. Include lane.h instead. This file has no guard,
 * because a CUDA kernel in mixed precision includes it once for each precision.
 *
 * Needs: SINGLE_PRECISION and LANE_BYTES. Defines: those types and operations, in that precision. */
#undef FOR_REAL
#undef EXPONENT_BITS
#undef EXPONENT_ONE

#if SINGLE_PRECISION
typedef float real;
typedef int32_t real_bits;
#define FOR_REAL(function) function##f
#define EXPONENT_BITS 0x7f800000
#define EXPONENT_ONE 0x00800000
#else
typedef double real;
typedef int64_t real_bits;
#define FOR_REAL(function) function
#define EXPONENT_BITS 0x7ff0000000000000
#define EXPONENT_ONE 0x0010000000000000
#endif

#ifdef LANE_BYTES
#include "kernels/math/lane_simd.h"
#else

enum { LANES = 1 };
typedef real lane;
typedef bool mask;

KERNEL_FN lane splat(real a) { return a; }
KERNEL_FN real lane_element(lane a, int index) { return (void)index, a; }
KERNEL_FN void set_element(lane *a, int index, real value) { a[index] = value; }
KERNEL_FN lane load(const real *from) { return *from; }
KERNEL_FN void store(real *to, lane a) { *to = a; }
KERNEL_FN lane load_single(const float *from) { return (real)*from; }
KERNEL_FN void store_single(float *to, lane a) { *to = (float)a; }
KERNEL_FN lane mul_add(lane a, lane b, lane c) { return FOR_REAL(fma)(a, b, c); }
KERNEL_FN lane lane_sqrt(lane a) { return FOR_REAL(sqrt)(a); }
/* These two are rounded to single precision at each step. */
KERNEL_FN lane single_sqrt(lane a) { return (real)sqrtf((float)a); }
KERNEL_FN lane single_fourth_root(lane a) { return (real)sqrtf(sqrtf((float)a)); }
KERNEL_FN lane lane_abs(lane a) { return FOR_REAL(fabs)(a); }
KERNEL_FN lane lane_max(lane a, lane b) { return a > b ? a : b; }
KERNEL_FN lane lane_min(lane a, lane b) { return a < b ? a : b; }
/* Neither number may be NaN. On a GPU this is one instruction, where lane_max() is two. */
KERNEL_FN lane lane_max_finite(lane a, lane b)
{
    return SINGLE_PRECISION ? FOR_REAL(fmax)(a, b) : lane_max(a, b);
}
KERNEL_FN mask lane_less(lane a, lane b) { return a < b; }
KERNEL_FN mask lane_at_most(lane a, lane b) { return a <= b; }
KERNEL_FN lane lane_select(mask condition, lane yes, lane no) { return condition ? yes : no; }
KERNEL_FN bool any_of(mask condition) { return condition; }

KERNEL_FN real_bits bits_of(real a)
{
    real_bits bits;
    memcpy(&bits, &a, sizeof bits);
    return bits;
}

/* The power of two that brings a positive number into [1, 2). */
KERNEL_FN lane inverse_power_of_two(lane a)
{
    const real_bits bits = (EXPONENT_BITS - EXPONENT_ONE) - (bits_of(a) & EXPONENT_BITS);
    memcpy(&a, &bits, sizeof bits);
    return a;
}

#endif

KERNEL_FN mask mask_or(mask a, mask b) { return a | b; }
KERNEL_FN mask mask_and(mask a, mask b) { return a & b; }
KERNEL_FN mask no_lane(void) { return lane_less(splat(0), splat(0)); }
KERNEL_FN lane square(lane a) { return a * a; }

/* Returns |speed|, or infinity if that is NaN or the state is not `possible`. */
KERNEL_FN lane speed_or_infinity(mask possible, lane speed)
{
    return lane_select(possible, lane_min(lane_abs(speed), splat(INFINITY)), splat(INFINITY));
}

/* Zero for what is far below the rounding error of `scale`, which keeps subnormal numbers away. Unlike a
 * processor's flush-to-zero mode, this gives the same bits everywhere. */
KERNEL_FN lane flush_to_zero(lane value, lane scale)
{
    const lane fraction = splat(SINGLE_PRECISION ? 0x1p-40 : MIXED_PRECISION ? 0x1p-60 : 0x1p-120);
    return lane_select(lane_less(lane_abs(value), scale * fraction), splat(0), value);
}

/* 0, 1, 2, ... across the lane. */
KERNEL_FN lane lane_offsets(void)
{
    lane offsets = splat(0);
    for (int l = 0; l < LANES; l++)
        set_element(&offsets, l, (real)l);
    return offsets;
}

/* The sum of up to three terms, with the same bits in whatever order they come. */
KERNEL_FN lane symmetric_sum(const lane terms[], int count)
{
    if (count < 3)
        return count == 1 ? terms[0] : terms[0] + terms[1];
    const mask rising = lane_less(terms[0], terms[1]);
    const lane low = lane_select(rising, terms[0], terms[1]), high = lane_select(rising, terms[1], terms[0]);
    const lane middle = lane_max(low, lane_min(high, terms[2]));
    return (lane_min(terms[2], low) + lane_max(terms[2], high)) + middle;
}

/* start + a . b for up to two terms, with the same bits in either order. */
KERNEL_FN lane symmetric_dot(lane start, const lane a[], const lane b[], int count)
{
    if (count < 2)
        return count ? mul_add(a[0], b[0], start) : start;
    return splat(0.5) * (mul_add(a[0], b[0], mul_add(a[1], b[1], start)) +
                         mul_add(a[1], b[1], mul_add(a[0], b[0], start)));
}
