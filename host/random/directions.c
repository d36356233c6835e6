/* Each variable takes the next primitive polynomial over GF(2), and initial direction numbers that are drawn
 * at random from those that Sobol's construction allows. They are part of every result, so they must never
 * change. */
#include "host/random/directions.h"

#include <Random123/philox.h>
#include <pthread.h>

/* GSL's variables have taken polynomials of the degrees below this. */
enum { FIRST_DEGREE = 9, GENERATED = MAX_SOBOL_VARIABLES - TABULATED_SOBOL_VARIABLES };

static uint32_t directions[GENERATED][SOBOL_BITS];

/* Bit k of a polynomial is its coefficient of x^k. */
static int degree_of(uint32_t polynomial) { return 31 - __builtin_clz(polynomial); }

static uint32_t times_x(uint32_t a, uint32_t modulus)
{
    return (a << 1 ^ modulus) < a << 1 ? a << 1 ^ modulus : a << 1;
}

static uint32_t power_of_x(uint32_t exponent, uint32_t modulus)
{
    if (!exponent)
        return 1;
    const uint32_t root = power_of_x(exponent / 2, modulus);
    uint32_t square = 0;
    for (int bit = degree_of(modulus) - 1; bit >= 0; bit--)
        square = times_x(square, modulus) ^ (root >> bit & 1) * root;
    return exponent % 2 ? times_x(square, modulus) : square;
}

/* A polynomial of degree d is primitive if the order of x modulo it is 2^d - 1, and no divisor of that. */
static bool is_primitive(uint32_t polynomial)
{
    const uint32_t order = (1U << degree_of(polynomial)) - 1;
    bool primitive = __builtin_parity(polynomial) && power_of_x(order, polynomial) == 1;
    for (uint32_t factor = 3; primitive && factor * factor <= order; factor += 2)
        primitive = order % factor ||
                    (power_of_x(factor, polynomial) != 1 && power_of_x(order / factor, polynomial) != 1);
    return primitive;
}

/* Direction k ends with a 1 in digit k. The digits before are free until the polynomial's recurrence sets in.
 */
static void generate_variable(uint32_t polynomial, uint32_t *v)
{
    const int degree = degree_of(polynomial);
    const philox4x32_key_t key = {{0}};
    for (int k = 0; k < degree; k++) {
        const philox4x32_ctr_t counter = {{polynomial, k}}, bits = philox4x32(counter, key);
        v[k] = (bits.v[0] | 1) << (31 - k);
    }
    for (int k = degree; k < SOBOL_BITS; k++) {
        v[k] = v[k - degree] >> degree;
        for (int back = 1; back <= degree; back++)
            v[k] ^= polynomial >> (degree - back) & 1 ? v[k - back] : 0;
    }
}

static void generate_all(void)
{
    uint32_t polynomial = (1U << FIRST_DEGREE) + 1;
    for (int n = 0; n < GENERATED; polynomial += 2)
        if (is_primitive(polynomial))
            generate_variable(polynomial, directions[n++]);
}

const uint32_t *generated_directions(int variable)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, generate_all);
    return directions[variable - TABULATED_SOBOL_VARIABLES];
}
