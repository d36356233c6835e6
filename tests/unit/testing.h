/* cmocka, and what the unit tests share. */
#pragma once

#include <ftw.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "host/base/error.h"

#define TEST(name) static void name(__attribute__((unused)) void **fixture)

#define assert_near(value, expected, tolerance)                                                              \
    do {                                                                                                     \
        const double got = (value), wanted = (expected);                                                     \
        if (!(fabs(got - wanted) <= (tolerance)))                                                            \
            fail_msg("%s is %.17g, not %.17g", #value, got, wanted);                                         \
    } while (0)

#define assert_contains(text, part)                                                                          \
    do {                                                                                                     \
        if (!strstr(text, part))                                                                             \
            fail_msg("'%s' does not hold '%s'", text, part);                                                 \
    } while (0)

static inline double uniform(unsigned short seed[3], double low, double high)
{
    return low + (high - low) * erand48(seed);
}

static inline int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    return (void)status, (void)kind, (void)place, remove(path);
}

static inline void remove_tree(const char *path) { (void)nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS); }
