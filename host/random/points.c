#include "host/random/points.h"

#include <Random123/philox.h>
#include <gsl/gsl_qrng.h>
#include <stdlib.h>
#include <string.h>

enum { LEVELS_PER_DRAW = 6 };

/* GSL gives the points in the order of a Gray code, from number 1. So point 2^k differs from the one before
 * it by direction k. Its generator is run on our memory, since its own allocation aborts on failure. */
ms_status prepare_points(const uncertainty_choice *choice, random_points *points, ms_error *error)
{
    *points = (random_points){.choice = choice};
    if (choice->method == METHOD_MONTE_CARLO)
        return MS_OK;
    const int coordinates = choice->variable_count * (runs_per_sample(choice) > 1 ? 2 : 1);
    const unsigned count = coordinates < TABULATED_SOBOL_VARIABLES ? coordinates : TABULATED_SOBOL_VARIABLES;
    void *state = malloc(gsl_qrng_sobol->state_size(count));
    if (!state)
        return OUT_OF_MEMORY(error);
    gsl_qrng_sobol->init_state(state, count);
    double before[TABULATED_SOBOL_VARIABLES], point[TABULATED_SOBOL_VARIABLES] = {0};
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

static uint64_t sobol_digits(const uint32_t *directions, int sample)
{
    uint32_t digits = 0;
    for (int index = sample / SCRAMBLINGS; index; index &= index - 1)
        digits ^= directions[__builtin_ctz(index)];
    return (uint64_t)digits << 32;
}

/* Owen's scrambling: each digit is flipped at random, by a choice that depends on the digits before it. These
 * are the random bits for the choices that follow the first `depth` digits. */
static uint64_t choices_after(unsigned long long seed, int sample, int variable, uint64_t plain, int depth)
{
    const uint32_t before = (uint32_t)((plain & ~(UINT64_MAX >> depth)) >> 32);
    return random_bits(seed, before, variable, 1 + sample % SCRAMBLINGS, depth);
}

/* The choices form a binary tree, and one draw of 64 bits serves the 63 nodes of six levels. The tabulated
 * variables take a draw for each digit instead, because their points are those of the first release. */
static uint64_t scrambled_sobol(const random_points *points, unsigned long long seed, int sample,
                                int variable)
{
    const bool tabulated = variable < TABULATED_SOBOL_VARIABLES;
    const uint64_t plain =
        sobol_digits(tabulated ? points->directions[variable] : generated_directions(variable), sample);
    uint64_t flips = choices_after(seed, sample, variable, plain, SOBOL_BITS) & UINT64_MAX >> SOBOL_BITS;
    for (int depth = 0; tabulated && depth < SOBOL_BITS; depth++)
        flips |= choices_after(seed, sample, variable, plain, depth) & 1ULL << (63 - depth);
    for (int depth = 0; !tabulated && depth < SOBOL_BITS; depth += LEVELS_PER_DRAW) {
        const uint64_t tree = choices_after(seed, sample, variable, plain, depth);
        for (int digit = 63 - depth, at = 1; digit > 63 - depth - LEVELS_PER_DRAW; digit--) {
            flips |= (tree >> at & 1) << digit;
            at = 2 * at + (int)(plain >> digit & 1);
        }
    }
    return plain ^ flips;
}

static double draw_coordinate(const random_points *points, unsigned long long seed, int sample, int n)
{
    const uncertainty_choice *choice = points->choice;
    const bool sobol =
        choice->method != METHOD_MONTE_CARLO && (!choice->sobol_variables || n < choice->sobol_variables);
    const uint64_t bits =
        sobol ? scrambled_sobol(points, seed, sample, n) : random_bits(seed, sample, n, 0, 0);
    return ((double)(bits >> 12) + 0.5) * 0x1p-51 - 1;
}

int run_number(const uncertainty_choice *choice, int sample, int point)
{
    return (sample / SCRAMBLINGS * runs_per_sample(choice) + point) * SCRAMBLINGS + sample % SCRAMBLINGS;
}

/* The points A and B are the even and the odd coordinates of one point with twice as many. */
static void draw_run(const random_points *points, unsigned long long seed, int run, double *values)
{
    const uncertainty_choice *choice = points->choice;
    const int runs = runs_per_sample(choice), point = run / SCRAMBLINGS % runs,
              sample = run / SCRAMBLINGS / runs * SCRAMBLINGS + run % SCRAMBLINGS;
    const random_input *changed = point >= POINT_AB ? &choice->inputs[point - POINT_AB] : NULL;
    for (int n = 0; n < choice->variable_count; n++) {
        const bool from_b =
            changed ? n >= changed->first && n < changed->first + changed->count : point == POINT_B;
        values[n] = draw_coordinate(points, seed, sample, runs > 1 ? 2 * n + from_b : n);
    }
}

void draw_standard(const random_points *points, int sample, double *values)
{
    const uncertainty_choice *choice = points->choice;
    if (choice->level_samples && sample >= choice->level_samples)
        draw_run(points, choice->other_seed, sample - choice->level_samples, values);
    else
        draw_run(points, choice->seed, sample, values);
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
