/* The exponential, the logarithm and powers, to a few roundings. Those of the C library and of CUDA differ in
 * their last bits, and these give the same bits everywhere. */
#pragma once

#include "kernels/math/lane.h"

/* ln 2 in two parts, of which the first has so few digits that its multiples are exact. */
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33

CALLED_FN double portable_exp(double x)
{
    const double whole = rint(fmin(fmax(x, -800.0), 800.0) * (1 / (LN2_HIGH + LN2_LOW))),
                 rest = (x - whole * LN2_HIGH) - whole * LN2_LOW;
    double sum = 1;
    wholly_unrolled_for (int n = 13; n > 0; n--)
        sum = 1 + sum * (rest * (1.0 / n));
    return ldexp(sum, (int)whole);
}

/* Returns log(1 + x) / x, which is 1 at x = 0. It sums the series of 2 atanh(s), where s = x / (2 + x). */
CALLED_FN double log_over_excess(double x)
{
    int exponent = 0;
    const bool near = x > -0.3 && x < 0.42;
    const double reduced =
                     near ? x : frexp((1 + x) * 0x1.6a09e667f3bcdp-1, &exponent) * 0x1.6a09e667f3bcdp+0 - 1,
                 per_excess = 1 / (2 + reduced), s = reduced * per_excess;
    double sum = 0;
    wholly_unrolled_for (int n = 21; n > 0; n -= 2)
        sum = 1.0 / n + sum * (s * s);
    return near ? 2 * per_excess * sum : (exponent * LN2_HIGH + (exponent * LN2_LOW + 2 * s * sum)) / x;
}

/* The base must be well above the rounding error of 1. */
KERNEL_FN double portable_pow(double base, double power)
{
    return portable_exp(power * ((base - 1) * log_over_excess(base - 1)));
}
