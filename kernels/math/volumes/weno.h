/* WENO with adaptive order on any cells, and its exact derivative. It follows section 2 of Arbogast, Huang,
 * Zhao and King, "A third order, implicit, finite volume, adaptive Runge-Kutta WENO scheme for
 * advection-diffusion equations". With no weight on the big stencil it is Jiang and Shu's classical WENO. */
#pragma once

#include "kernels/math/lane.h"
#include "kernels/stencils.h"

enum { MAX_MODES_OF_WINDOW = MAX_WINDOW_CELLS - 1 };

/* The reconstruction is the centre cell's value plus `modes` times the basis. */
typedef struct {
    const double *table, *linear;
    bool mild;
    double centre, modes[MAX_MODES_OF_WINDOW], stencils[MAX_STENCILS][MAX_MODES_OF_WINDOW];
    double weights[MAX_STENCILS], blend[MAX_STENCILS], smoothness[MAX_STENCILS];
} weno_polynomial;

KERNEL_FN void fit_in(window_shape shape, const double *centre, int across, int along, weno_polynomial *fit)
{
    const double *linear = fit->linear;
    double differences[MAX_WINDOW_CELLS], smoothest = 0, total = 0;
    const int count = stencil_cells(shape, BIG_STENCIL) - 1;
    wholly_unrolled_for (int n = 0; n <= count; n++)
        differences[n] = centre[window_offset(shape, n, across, along)] - *centre;
    unrolled_for (int s = 0; s <= shape.smalls; s++) {
        const int cells = stencil_cells(shape, s);
        const double *row = fit->table + matrix_offset(shape, s);
        double roughness = fit->table[TABLE_EPSILON];
        for (int m = 0; m < cells - 1; m++, row += cells) {
            double mode = 0;
            wholly_unrolled_for (int n = 0; n < cells; n++)
                mode += row[n] * differences[stencil_member(shape, s, n)];
            fit->stencils[s][m] = mode;
            roughness += mode * mode;
        }
        fit->smoothness[s] = 1 / roughness;
        smoothest = lane_max(fit->smoothness[s], smoothest);
    }
    const double scale = 1 / smoothest; /* keeps the squares in range */
    unrolled_for (int s = 0; s <= shape.smalls; s++)
        total += fit->weights[s] =
            linear[s] * (fit->mild ? fit->smoothness[s] * scale : square(fit->smoothness[s] * scale));
    const double normaliser = 1 / total, big = linear[BIG_STENCIL] > 0
                                                   ? normaliser * square(fit->smoothness[BIG_STENCIL] * scale)
                                                   : 0;
    for (int m = 0; m < count; m++)
        fit->modes[m] = big * fit->stencils[BIG_STENCIL][m];
    fit->blend[BIG_STENCIL] = big;
    fit->weights[BIG_STENCIL] *= normaliser;
    unrolled_for (int s = 1; s <= shape.smalls; s++) {
        fit->weights[s] *= normaliser;
        fit->blend[s] = fit->weights[s] - big * linear[s];
        for (int m = 0; m < stencil_cells(shape, s) - 1; m++)
            fit->modes[m] += fit->blend[s] * fit->stencils[s][m];
    }
}

KERNEL_FN double dot(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int n = 0; n < count; n++) // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult)
        sum += a[n] * b[n];
    return sum;
}

/* The logarithm of a stencil's unnormalised weight changes by -4 smoothness (modes . their change). `excess`
 * is its weight times how far its candidate lies from the result, and these add up to 0. */
KERNEL_FN void differentiate_in(window_shape shape, const weno_polynomial *fit, const double *basis,
                                bool frozen, double *gradient)
{
    const int count = stencil_cells(shape, BIG_STENCIL);
    const double value = dot(basis, fit->modes, count - 1);
    double excess[MAX_STENCILS] = {0}, sums[MAX_WINDOW_CELLS] = {0};
    unrolled_for (int s = 1; s <= shape.smalls; s++) {
        excess[s] =
            frozen ? 0
                   : fit->weights[s] * (dot(basis, fit->stencils[s], stencil_cells(shape, s) - 1) - value);
        excess[BIG_STENCIL] -= excess[s];
    }
    unrolled_for (int s = 0; s <= shape.smalls; s++) {
        const int cells = stencil_cells(shape, s);
        const double *row = fit->table + matrix_offset(shape, s),
                     pull = (fit->mild ? -2 : -4) * fit->smoothness[s] * excess[s];
        for (int m = 0; m < cells - 1; m++, row += cells) {
            const double factor = fit->blend[s] * basis[m] + pull * fit->stencils[s][m];
            wholly_unrolled_for (int n = 0; n < cells; n++)
                sums[stencil_member(shape, s, n)] += factor * row[n];
        }
    }
    for (int n = 0; n < count; n++)
        gradient[n] = sums[n];
}

/* The compiler gets each shape as a constant, in functions that are not inlined. */
#define DEFINE_FOR(window)                                                                                   \
    CALLED_FN void fit_##window(const double *centre, int across, int along, weno_polynomial *fit)           \
    {                                                                                                        \
        fit_in(shape_of_window(window), centre, across, along, fit);                                         \
    }                                                                                                        \
    CALLED_FN void differentiate_##window(const weno_polynomial *fit, const double *basis, bool frozen,      \
                                          double *gradient)                                                  \
    {                                                                                                        \
        differentiate_in(shape_of_window(window), fit, basis, frozen, gradient);                             \
    }
#define WIDE_WINDOWS(ROW)                                                                                    \
    ROW(WINDOW_3) ROW(WINDOW_5) ROW(WINDOW_3_BY_3) ROW(WINDOW_4) ROW(WINDOW_6) ROW(WINDOW_4_BY_5)
WIDE_WINDOWS(DEFINE_FOR)

KERNEL_FN int modes_in(int window) { return window_cells(window) - 1; }

/* `fit` needs its table, its linear weights and their power. The values lie `across` and `along` apart. */
KERNEL_FN void fit_polynomial(int window, const double *centre, int across, int along, weno_polynomial *fit)
{
    fit->centre = *centre;
#define FIT_IF(kind)                                                                                         \
    if (window == (kind))                                                                                    \
        fit_##kind(centre, across, along, fit);
    WIDE_WINDOWS(FIT_IF)
}

KERNEL_FN const double *basis_at(int window, const weno_polynomial *fit, int point)
{
    return fit->table + point_offset(shape_of_window(window), point);
}

/* The basis at a point times the modes. */
KERNEL_FN double change_at(int window, const weno_polynomial *fit, int point)
{
    return dot(basis_at(window, fit, point), fit->modes, modes_in(window));
}

/* The derivative, in each cell of the window, of a sum of factors times the reconstruction at points from
 * `first`. That of a face has slopes, in which the centre's value has no part. */
KERNEL_FN void differentiate(int window, const weno_polynomial *fit, int first, int count,
                             const double *factors, bool frozen, double *gradient)
{
    double basis[MAX_MODES_OF_WINDOW];
    for (int m = 0; m < modes_in(window); m++) {
        basis[m] = 0;
        for (int n = 0; n < count; n++)
            basis[m] += factors[n] * basis_at(window, fit, first + n)[m];
    }
    gradient[0] = 0;
#define DIFFERENTIATE_IF(kind)                                                                               \
    if (window == (kind))                                                                                    \
        differentiate_##kind(fit, basis, frozen, gradient);
    WIDE_WINDOWS(DIFFERENTIATE_IF)
    for (int n = 0; window < WINDOW_4 && n < count; n++)
        gradient[window_centre(shape_of_window(window))] += factors[n];
}
