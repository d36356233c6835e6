/* A lane of complex numbers. In a series the two parts lie a plane apart; transforms have them in pairs. */
#pragma once

#include <stddef.h>

#include "kernels/math/lane.h"

typedef struct {
    lane re, im;
} complex_lane;

KERNEL_FN complex_lane load_series(const real *from, ptrdiff_t plane)
{
    return (complex_lane){load(from), load(from + plane)};
}

KERNEL_FN void store_series(real *to, ptrdiff_t plane, complex_lane value)
{
    store(to, value.re);
    store(to + plane, value.im);
}

KERNEL_FN complex_lane complex_sum(complex_lane a, complex_lane b)
{
    return (complex_lane){a.re + b.re, a.im + b.im};
}

KERNEL_FN complex_lane complex_mul_add(complex_lane a, complex_lane b, complex_lane c)
{
    return (complex_lane){mul_add(a.re, b.re, mul_add(-a.im, b.im, c.re)),
                          mul_add(a.re, b.im, mul_add(a.im, b.re, c.im))};
}

#ifdef LANE_BYTES

#define INDICES_2(place, n) place(n), place((n) + 1)
#define INDICES_4(place, n) INDICES_2(place, n), INDICES_2(place, (n) + 2)
#define INDICES_8(place, n) INDICES_4(place, n), INDICES_4(place, (n) + 4)
#define INDICES_16(place, n) INDICES_8(place, n), INDICES_8(place, (n) + 8)
#if (LANE_BYTES << SINGLE_PRECISION) == 16
#define INDICES INDICES_2
#elif (LANE_BYTES << SINGLE_PRECISION) == 32
#define INDICES INDICES_4
#elif (LANE_BYTES << SINGLE_PRECISION) == 64
#define INDICES INDICES_8
#else
#define INDICES INDICES_16
#endif

/* Element n is number place(first + n) of the two lanes together. */
#ifdef __clang__
#define SHUFFLED(a, b, place, first) __builtin_shufflevector(a, b, INDICES(place, first))
#else
#define SHUFFLED(a, b, place, first) __builtin_shuffle(a, b, (lane_bits){INDICES(place, first)})
#endif

#else
#define SHUFFLED(a, b, place, first) ((first) ? (b) : (a))
#endif

#define OF_PAIRS(n) (2 * ((n) % LANES) + (n) / LANES)
#define OF_PARTS(n) ((n) / 2 + (n) % 2 * LANES)

KERNEL_FN complex_lane load_pairs(const real *from)
{
    const lane low = load(from), high = load(from + LANES);
    return (complex_lane){SHUFFLED(low, high, OF_PAIRS, 0), SHUFFLED(low, high, OF_PAIRS, LANES)};
}

KERNEL_FN void store_pairs(real *to, complex_lane value)
{
    store(to, SHUFFLED(value.re, value.im, OF_PARTS, 0));
    store(to + LANES, SHUFFLED(value.re, value.im, OF_PARTS, LANES));
}
