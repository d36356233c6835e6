/* The running sums from which host/random/moments.c estimates a mean and a variance. The first of them is the
 * first sample, and the rest sum the powers of the samples' differences from it, which preserves a small
 * variance about a large mean. */
#pragma once

#include "kernels/layout.h"

/* Grouped samples take turns among so many independent groups, whose spread gives the standard error. The
 * groups of Sobol points are their scramblings. */
enum { SCRAMBLINGS = 8, MAX_SUMS = 1 + 2 * SCRAMBLINGS };

/* Each group sums two powers. Independent samples need no groups, and sum four. */
SHARED_FN int sum_count(bool grouped) { return grouped ? MAX_SUMS : 5; }

/* Adds a sample to sums that began as zeros and lie `stride` apart. Samples must come in the order of their
 * numbers. */
SHARED_FN void add_sample(bool grouped, double *sums, size_t stride, int number, double value)
{
    if (number == 0)
        sums[0] = value;
    const double d = value - sums[0], square = d * d;
    double *own = sums + stride * (1 + (grouped ? 2 * ((unsigned)number % SCRAMBLINGS) : 0));
    own[0] += d;
    own[stride] += square;
    if (!grouped) {
        own[2 * stride] += square * d;
        own[3 * stride] += square * square;
    }
}
