/* The tables of kernels/stencils.h, from the shapes of the cells. Polynomials are tensor products in x and y,
 * taken from the middle cell's centre in units of the grid's widths. */
#include <lapack.h>
#include <math.h>
#include <string.h>

#include "host/solvers/volumes/layout.h"

enum { MODES = MAX_WINDOW_CELLS - 1, POWERS = 11 };

/* The means over a cell of the monomials, and its size in the window's units. */
typedef struct {
    double of[POWERS][POWERS], size;
} cell_moments;

typedef struct {
    window_shape shape;
    int modes, powers[MODES][2], degrees[2], dimensions;
    double origin[2], widths[2];
    double means[MAX_WINDOW_CELLS][MODES]; /* of the monomials, in each cell */
    double factor[MODES][MODES];           /* upper triangular: from coefficients to modes */
} window_fit;

/* The monomials of the small polynomials come first. */
static void list_monomials(window_fit *fit, bool turned)
{
    const window_shape shape = fit->shape;
    fit->degrees[turned] = shape.wide - 1;
    fit->degrees[!turned] = shape.high - 1;
    for (int small = 1; small >= 0; small--)
        for (int n = 1; n < shape.wide * shape.high; n++)
            if ((n % shape.wide < shape.small_wide && n / shape.wide < shape.small_high) == small) {
                fit->powers[fit->modes][turned] = n % shape.wide;
                fit->powers[fit->modes++][!turned] = n / shape.wide;
            }
}

static void raise_place(const window_fit *fit, const double place[2], int times, double powers[2][POWERS])
{
    for (int axis = 0; axis < 2; axis++) {
        const double scaled = (place[axis] - fit->origin[axis]) / fit->widths[axis];
        powers[axis][0] = 1;
        for (int p = 1; p <= times * fit->degrees[axis]; p++)
            powers[axis][p] = powers[axis][p - 1] * scaled;
    }
}

/* Finds a cell's moments up to `times` the degree along each axis. */
static void find_moments(const window_fit *fit, const cell_shape *shape, int times, cell_moments *moments)
{
    cell_point points[MAX_GAUSS_POINTS * MAX_GAUSS_POINTS];
    const int count = cell_quadrature(shape, fit->modes == 8 ? 4 : MAX_GAUSS_POINTS, points);
    for (int n = 0; n < count; n++) {
        double powers[2][POWERS] = {0};
        raise_place(fit, points[n].place, times, powers);
        for (int p = 0; p <= times * fit->degrees[0]; p++)
            for (int q = 0; q <= times * fit->degrees[1]; q++)
                moments->of[p][q] =
                    (n ? moments->of[p][q] : 0) + points[n].weight * powers[0][p] * powers[1][q];
    }
    const double volume = measure_cell(shape, (double[2]){0}) / (fit->widths[0] * fit->widths[1]);
    moments->size = fit->dimensions == 1 ? volume : sqrt(volume);
}

/* Adds a multiple of Jiang and Shu's indicator over one cell, as a quadratic form in the coefficients. */
static void add_indicator(window_fit *fit, const cell_moments *cell, double multiple)
{
    for (int m = 0; m < fit->modes; m++)
        for (int n = m; n < fit->modes; n++) {
            const int *a = fit->powers[m], *b = fit->powers[n];
            double in_x = multiple;
            for (int p = 0; p <= a[0] && p <= b[0]; p++) {
                double scale = in_x;
                for (int q = 0; q <= a[1] && q <= b[1]; q++) {
                    fit->factor[m][n] +=
                        p + q ? scale * cell->of[a[0] + b[0] - 2 * p][a[1] + b[1] - 2 * q] : 0;
                    scale *= (a[1] - q) * (b[1] - q) * cell->size * cell->size;
                }
                in_x *= (a[0] - p) * (b[0] - p) * cell->size * cell->size;
            }
        }
}

/* LAPACK reads C's arrays transposed. */
static void fill_matrix(const window_fit *fit, int stencil, double *matrix)
{
    const int cells = stencil_cells(fit->shape, stencil), height = MAX_WINDOW_CELLS;
    double means[MAX_WINDOW_CELLS][MAX_WINDOW_CELLS], rows[MODES][MAX_WINDOW_CELLS];
    for (int n = 0; n < cells; n++) {
        means[n][0] = 1;
        memcpy(&means[n][1], fit->means[stencil_member(fit->shape, stencil, n)],
               (cells - 1) * sizeof(double));
    }
    for (int m = 0; m < cells - 1; m++)
        for (int n = 0; n < cells; n++)
            rows[m][n] = n > m ? fit->factor[m][n - 1] : 0;
    int pivots[MAX_WINDOW_CELLS], singular = 0;
    LAPACK_dgesv(&cells, &(int){cells - 1}, *means, &height, pivots, *rows, &height, &singular);
    for (int n = 0; n < cells * (cells - 1); n++)
        matrix[n] = singular ? NAN : rows[n / cells][n % cells];
}

/* Evaluates the basis at a point, less its means in the middle cell. With a normal it gives the slopes. */
static void fill_basis(const window_fit *fit, const double place[2], const double *normal, double *basis)
{
    double powers[2][POWERS] = {0};
    raise_place(fit, place, 1, powers);
    for (int m = 0; m < fit->modes; m++) {
        const int p = fit->powers[m][0], q = fit->powers[m][1];
        double value = !normal
                           ? powers[0][p] * powers[1][q] - fit->means[window_centre(fit->shape)][m]
                           : (p ? normal[0] / fit->widths[0] * p * powers[0][p - 1] * powers[1][q] : 0) +
                                 (q ? normal[1] / fit->widths[1] * q * powers[0][p] * powers[1][q - 1] : 0);
        for (int n = 0; n < m; n++)
            value -= basis[n] * fit->factor[n][m];
        basis[m] = value / fit->factor[m][m];
    }
}

double default_epsilon(const system_layout *layout, double width)
{
    const double scaled = layout->u_scale * width / layout->setup->scheme.volumes.length_scale;
    return scaled * scaled;
}

/* Fills a table's epsilon and matrices, for a face along `axis` or, if that is -1, for a cell. */
static void fit_window(const system_layout *layout, int window, const int index[2], int axis, window_fit *fit,
                       double *table)
{
    const double *widths = layout->setup->grid.width;
    const bool mesh = layout->axis == WHOLE_MESH, turned = axis == 1;
    *fit = (window_fit){.shape = shape_of_window(window),
                        .dimensions = 1 + mesh,
                        .widths = {widths[mesh ? 0 : layout->axis], mesh ? widths[1] : 1}};
    list_monomials(fit, turned);
    cell_shape shape;
    shape_of_site(layout, index[0], index[1], &shape);
    measure_cell(&shape, fit->origin);
    const int centre = window_centre(fit->shape), judged = axis < 0 ? 1 : 2;
    for (int n = 0; n <= fit->modes; n++) {
        const bool judges = n >= centre && n < centre + judged;
        cell_moments moments;
        shape_of_site(layout, index[0] + window_offset(fit->shape, n, !turned, turned),
                      index[1] + window_offset(fit->shape, n, turned, !turned), &shape);
        find_moments(fit, &shape, 1 + judges, &moments);
        for (int m = 0; m < fit->modes; m++)
            fit->means[n][m] = moments.of[fit->powers[m][0]][fit->powers[m][1]];
        if (!judges)
            continue;
        add_indicator(fit, &moments, 1.0 / judged);
        table[TABLE_EPSILON] +=
            default_epsilon(layout, moments.size * (mesh ? sqrt(widths[0] * widths[1]) : fit->widths[0])) /
            judged;
    }
    const scheme_choice *scheme = &layout->setup->scheme;
    const double fixed = scheme->epsilon > 0 ? scheme->epsilon : scheme->volumes.reconstruction->epsilon;
    table[TABLE_EPSILON] = fixed > 0
                               ? fixed * layout->u_scale * layout->u_scale
                               : scheme->volumes.reconstruction->epsilon_fraction * table[TABLE_EPSILON];
    int indefinite = 0;
    LAPACK_dpotrf("L", &fit->modes, *fit->factor, &(int){MODES}, &indefinite);
    for (int stencil = 0; stencil <= fit->shape.smalls; stencil++)
        fill_matrix(fit, stencil, table + matrix_offset(fit->shape, stencil));
}

/* Returns the weight of a stencil's n-th cell in its value at a point. */
static double cell_weight(window_shape shape, const double *table, int stencil, int point, int n)
{
    const int cells = stencil_cells(shape, stencil);
    double weight = 0;
    for (int m = 0; m < cells - 1; m++)
        weight +=
            table[point_offset(shape, point) + m] * table[matrix_offset(shape, stencil) + m * cells + n];
    return weight;
}

/* The outermost cells lie in only one small stencil each, which fixes the ideal weights of those. */
static void fill_ideal_weights(window_shape shape, double *table)
{
    for (int edge = 0; edge < 2; edge++) {
        double *weights = table + TABLE_IDEAL_WEIGHTS + (ptrdiff_t)edge * IDEAL_WEIGHTS;
        weights[1] = cell_weight(shape, table, BIG_STENCIL, edge, 0) / cell_weight(shape, table, 1, edge, 0);
        weights[shape.smalls] = cell_weight(shape, table, BIG_STENCIL, edge, shape.wide - 1) /
                                cell_weight(shape, table, shape.smalls, edge, shape.small_wide - 1);
        if (shape.smalls == 3)
            weights[2] = 1 - weights[1] - weights[3];
    }
}

static void tabulate_cell(const system_layout *layout, const int index[2], double *table)
{
    const volume_system *system = &layout->system;
    window_fit fit;
    cell_shape shape;
    cell_point points[CELL_POINTS];
    fit_window(layout, system->values.window, index, -1, &fit, table);
    shape_of_site(layout, index[0], index[1], &shape);
    for (int n = 0; n < edge_points(system); n++)
        fill_basis(&fit, edge_of(&shape, n / system->face_points).points[n % system->face_points], NULL,
                   table + point_offset(fit.shape, n));
    const int count = system->cell_points ? cell_quadrature(&shape, source_order(layout->setup), points) : 0;
    for (int n = 0; n < count; n++)
        fill_basis(&fit, points[n].place, NULL, table + point_offset(fit.shape, edge_points(system) + n));
    if (system->classical)
        fill_ideal_weights(fit.shape, table);
}

/* Fills the table of the face above a site. */
static void tabulate_face(const system_layout *layout, const int index[2], int axis, double *table)
{
    window_fit fit;
    cell_shape shape;
    fit_window(layout, layout->system.slopes.window, index, axis, &fit, table);
    shape_of_site(layout, index[0], index[1], &shape);
    const volume_face face = edge_of(&shape, 2 * axis + 1);
    for (int n = 0; n < layout->system.face_points; n++)
        fill_basis(&fit, face.points[n], face.normal, table + point_offset(fit.shape, n));
}

/* A cell is tabulated with its first face, and a ghost cell with its only one. */
static void tabulate_at_face(const system_layout *layout, int number, double *values, double *slopes)
{
    const volume_system *system = &layout->system;
    const volume_face *face = &system->face_list[number];
    int index[2];
    for (int side = 1; side >= 0; side--) {
        locate_site(layout, face->sites[side], index);
        const bool beyond =
            index[face->axis] < 0 || index[face->axis] >= layout->setup->grid.cells[face->axis];
        if (system->values.window != WINDOW_1 && (beyond || (side == 1 && face->axis == 0)))
            tabulate_cell(layout, index, values + face->sites[side] * system->values.stride);
    }
    if (system->slopes.window != NO_WINDOW)
        tabulate_face(layout, index, face->axis, slopes + number * system->slopes.stride);
}

bool tabulate_reconstructions(system_layout *layout)
{
    volume_system *system = &layout->system;
    double *values = arena_allocate(layout->memory, layout->value_table_bytes, 1),
           *slopes = arena_allocate(layout->memory, layout->slope_table_bytes, 1);
    if (!(system->values.tables = values) || !(system->slopes.tables = slopes))
        return false;
    if (system->values.stride) {
#pragma omp parallel for num_threads(layout->threads)
        for (int face = 0; face < system->faces; face++)
            tabulate_at_face(layout, face, values, slopes);
        return true;
    }
    const int index[2] = {0, 0};
    if (system->values.window != WINDOW_1)
        tabulate_cell(layout, index, values);
    for (int axis = 0; system->slopes.window != NO_WINDOW && axis <= (layout->axis == WHOLE_MESH); axis++)
        tabulate_face(layout, index, axis, slopes + axis * system->slopes.stride);
    return true;
}
