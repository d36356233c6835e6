#include "host/random/points.h"

#include <Random123/philox.h>
#include <gsl/gsl_qrng.h>
#include <stdlib.h>
#include <string.h>

/* GSL gives the points in the order of a Gray code, from number 1. So point 2^k differs from the one before
 * it by direction k. Its generator is run on our memory, since its own allocation aborts on failure. */
ms_status prepare_points(const uncertainty_choice *choice, random_points *points, ms_error *error)
{
    *points = (random_points){.choice = choice};
    if (choice->method == METHOD_MONTE_CARLO)
        return MS_OK;
    const unsigned count =
        choice->variable_count < SOBOL_VARIABLES ? choice->variable_count : SOBOL_VARIABLES;
    void *state = malloc(gsl_qrng_sobol->state_size(count));
    if (!state)
        return OUT_OF_MEMORY(error);
    gsl_qrng_sobol->init_state(state, count);
    double before[SOBOL_VARIABLES], point[SOBOL_VARIABLES] = {0};
    for (int n = 1, bit = 0; 1 << bit <= choice->samples / SCRAMBLINGS; n++) {
        memcpy(before, point, count * sizeof *point);
        gsl_qrng_sobol->get(state, count, point);
        for (unsigned k = 0; n == 1 << bit && k < count; k++)
            points->directions[k][bit] = (uint32_t)(point[k] * 0x1p32) ^ (uint32_t)(before[k] * 0x1p32);
        bit += n == 1 << bit;
    }
    free(state);
    return MS_OK;
}

static uint64_t random_bits(unsigned long long seed, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    const philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    const philox4x32_ctr_t counter = {{a, b, c, d}}, bits = philox4x32(counter, key);
    return (uint64_t)bits.v[0] << 32 | bits.v[1];
}

/* Owen's scrambling: each digit is flipped at random, by a choice that depends on the digits before it. */
static uint64_t scrambled_sobol(const random_points *points, int sample, int variable)
{
    uint32_t digits = 0;
    for (int bit = 0; bit < SOBOL_BITS; bit++)
        digits ^= sample / SCRAMBLINGS >> bit & 1 ? points->directions[variable][bit] : 0;
    const uint64_t plain = (uint64_t)digits << 32;
    uint64_t flips = 0;
    for (int depth = 0; depth <= SOBOL_BITS; depth++) {
        const uint64_t rest = UINT64_MAX >> depth, this_digit = rest ^ rest >> 1;
        const uint64_t bits = random_bits(points->choice->seed, (uint32_t)((plain & ~rest) >> 32), variable,
                                          1 + sample % SCRAMBLINGS, depth);
        flips |= bits & (depth < SOBOL_BITS ? this_digit : rest);
    }
    return plain ^ flips;
}

/* Variables beyond those that GSL has directions for are drawn as in Monte Carlo. */
void draw_standard(const random_points *points, int sample, double *values)
{
    const uncertainty_choice *choice = points->choice;
    for (int n = 0; n < choice->variable_count; n++) {
        const uint64_t bits = choice->method == METHOD_MONTE_CARLO || n >= SOBOL_VARIABLES
                                  ? random_bits(choice->seed, sample, n, 0, 0)
                                  : scrambled_sobol(points, sample, n);
        values[n] = ((double)(bits >> 12) + 0.5) * 0x1p-51 - 1;
    }
}

void draw_values(const random_points *points, int sample, double *values)
{
    draw_standard(points, sample, values);
    values_at_point(points->choice, values, values);
}

ms_status name_failed_sample(const uncertainty_choice *choice, int sample, const double *values,
                             const ms_error *cause, ms_error *error)
{
    const ms_error copy = *cause; /* it may be `error` itself */
    char list[200] = "";
    for (int n = 0; n < choice->number_count; n++)
        print_into(list + strlen(list), sizeof list - strlen(list), ", %s = %s", choice->names[n],
                   exact_digits(values[n]).text);
    return FAIL(error, copy.status, "%s (in sample %d%s)", copy.message, sample, list);
}
