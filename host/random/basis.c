#include "host/random/basis.h"

#include <math.h>
#include <string.h>

uint8_t *list_degrees(const uncertainty_choice *choice, arena *memory)
{
    const int count = choice->variable_count;
    uint8_t *degrees = arena_allocate(memory, (size_t)choice->modes, (size_t)count);
    for (int mode = 1, total = 0; degrees && mode < choice->modes; mode++) {
        uint8_t *next = degrees + (size_t)mode * count;
        memcpy(next, next - count, (size_t)count);
        int n = count - 1;
        for (; (choice->tensor ? next[n] : total) == choice->degree; n--) {
            total -= next[n];
            next[n] = 0;
        }
        next[n]++;
        total++;
    }
    return degrees;
}

int find_mode(const uncertainty_choice *choice, const uint8_t *degrees, const uint8_t *wanted)
{
    const size_t count = (size_t)choice->variable_count;
    for (int low = 0, high = choice->modes; low < high;) {
        const int middle = low + (high - low) / 2, order = memcmp(degrees + middle * count, wanted, count);
        if (order == 0)
            return middle;
        *(order < 0 ? &low : &high) = middle + (order < 0);
    }
    return -1;
}

/* Evaluates the usual Legendre polynomials, which are 1 at s = 1. */
static void legendre(int degree, double s, double p[MAX_DEGREE + 1])
{
    p[0] = 1;
    for (int n = 1; n <= degree; n++)
        p[n] = ((2 * n - 1) * s * p[n - 1] - (n > 1 ? (n - 1) * p[n - 2] : 0)) / n;
}

static void orthonormal_legendre(int degree, double s, double p[MAX_DEGREE + 1])
{
    legendre(degree, s, p);
    for (int k = 0; k <= degree; k++)
        p[k] *= sqrt(2 * k + 1);
}

void add_to_matrix(int degree, double s, double weighted_value, double *triangle)
{
    double p[MAX_DEGREE + 1];
    orthonormal_legendre(degree, s, p);
    for (int i = 0; i <= degree; i++)
        for (int k = 0; k <= i; k++)
            *triangle++ += weighted_value * p[i] * p[k];
}

void evaluate_basis(const uncertainty_choice *choice, const uint8_t *degrees, const double *point,
                    double *values, int stride)
{
    for (int n = 0; n < choice->variable_count; n++) {
        double p[MAX_DEGREE + 1];
        orthonormal_legendre(choice->degree, point[n], p);
        for (size_t mode = 0; mode < (size_t)choice->modes; mode++)
            values[mode * stride] =
                (n ? values[mode * stride] : 1) * p[degrees[mode * choice->variable_count + n]];
    }
}

/* Off the diagonal, Legendre's equation gives the integral of P_i P_k from -1 to s, with Q = (1 - s^2) P'. On
 * it, the three-term recurrence does. */
void project_step(int degree, double s, double *triangle)
{
    double p[MAX_DEGREE + 1], q[MAX_DEGREE + 1] = {0}, diagonal = s + 1;
    legendre(degree, s, p);
    for (int i = 0; i <= degree; i++) {
        if (i > 0) {
            q[i] = i * (p[i - 1] - s * p[i]);
            diagonal =
                ((2 * i - 1) * diagonal + s * (p[i] * p[i] + p[i - 1] * p[i - 1]) - 2 * p[i] * p[i - 1]) /
                (2 * i + 1);
        }
        for (int k = 0; k <= i; k++) {
            const double integral = k == i ? diagonal : (p[i] * q[k] - p[k] * q[i]) / ((i - k) * (i + k + 1));
            triangle[triangle_at(i, k)] = integral * sqrt((i + 0.5) * (k + 0.5));
        }
    }
}
