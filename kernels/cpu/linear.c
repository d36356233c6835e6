/* Linear algebra on the CPU: lines by LAPACK's banded LU, and for meshes ILU(0) and products. */
#include <lapack.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/cpu/subnormals.h"
#include "kernels/cpu/volumes.h"

enum { CELLS_WORTH_SHARING = 2000 };

static int line_length(const sparse_matrix *matrix) { return matrix->cells / matrix->lines * matrix->block; }
static int band_height(const linear_solver *solver) { return 3 * solver->bandwidth + 1; }

void size_solver(linear_solver *solver, size_t *factor_bytes, size_t *pivot_bytes)
{
    const sparse_matrix *matrix = &solver->matrix;
    *pivot_bytes = 0;
    *factor_bytes = (size_t)matrix->starts[matrix->cells] * matrix->block * matrix->block * sizeof(double);
    if (!matrix->banded)
        return;
    int farthest = 0;
    for (int cell = 0; cell < matrix->cells / matrix->lines; cell++)
        for (int n = matrix->starts[cell]; n < matrix->starts[cell + 1]; n++)
            farthest = abs(matrix->columns[n] - cell) > farthest ? abs(matrix->columns[n] - cell) : farthest;
    solver->bandwidth = (farthest + 1) * matrix->block - 1;
    solver->threads = solver->threads < matrix->lines ? solver->threads : matrix->lines;
    *pivot_bytes = (size_t)solver->threads * line_length(matrix) * sizeof(int);
    *factor_bytes = (size_t)solver->threads * line_length(matrix) * band_height(solver) * sizeof(double);
}

static void solve_line(const linear_solver *solver, int line, int thread, double *x)
{
    const sparse_matrix *matrix = &solver->matrix;
    const int block = matrix->block, cells = matrix->cells / matrix->lines, first = line * cells,
              length = line_length(matrix), height = band_height(solver), one = 1;
    double *band = solver->factors + (size_t)thread * length * height;
    memset(band, 0, (size_t)length * height * sizeof *band);
    const double *value = matrix->values + row_offset(matrix, block, first, 0);
    for (int cell = first, row = 0; cell < first + cells; cell++)
        for (int i = 0; i < block; i++, row++)
            for (int n = matrix->starts[cell]; n < matrix->starts[cell + 1]; n++)
                for (ptrdiff_t j = 0, column = (ptrdiff_t)(matrix->columns[n] - first) * block; j < block;
                     j++, column++)
                    band[column * height + 2 * (ptrdiff_t)solver->bandwidth + row - column] = *value++;
    int singular = 0;
    const unsigned mode = flush_subnormals();
    LAPACK_dgbsv(&length, &solver->bandwidth, &solver->bandwidth, &one, band, &height,
                 solver->pivots + (size_t)thread * length, x, &length, &singular);
    restore_subnormals(mode);
    x[0] = singular ? NAN : x[0];
}

bool solve_bands(linear_solver *solver, const line_control *controls, const double *from, double *to,
                 UNUSED backend_fault *fault)
{
    const size_t length = (size_t)line_length(&solver->matrix);
#pragma omp parallel for num_threads(solver->threads) schedule(dynamic)
    for (int line = 0; line < solver->matrix.lines; line++)
        if (controls[line].active)
            solve_line(solver, line, omp_get_thread_num(),
                       memcpy(to + line * length, from + line * length, length * sizeof *to));
    return true;
}

/* The compiler gets the usual sizes of block as constants. */
#define WITH_BLOCK(matrix, function, ...)                                                                    \
    ((matrix)->block == 1   ? function(matrix, 1, __VA_ARGS__)                                               \
     : (matrix)->block == 2 ? function(matrix, 2, __VA_ARGS__)                                               \
                            : function(matrix, (matrix)->block, __VA_ARGS__))

INLINED_FN void factor_cells(const sparse_matrix *matrix, int block, double *factors)
{
    for (int cell = 0; cell < matrix->cells; cell++) {
        const ptrdiff_t first = row_offset(matrix, block, cell, 0);
        memcpy(factors + first, matrix->values + first,
               (row_offset(matrix, block, cell, block) - first) * sizeof *factors);
        factor_cell(matrix, block, factors, cell);
    }
}

bool factor_incompletely(linear_solver *solver, UNUSED backend_fault *fault)
{
    const unsigned mode = flush_subnormals();
    WITH_BLOCK(&solver->matrix, factor_cells, solver->factors);
    restore_subnormals(mode);
    return true;
}

/* A cell's rows times a vector, over its blocks from `first` up to `end`. */
INLINED_FN void sum_blocks(const sparse_matrix *matrix, int block, const double *values, int cell, int first,
                           int end, const double *x, double sums[MAX_BLOCK_SIZE])
{
    const int *columns = matrix->columns + matrix->starts[cell];
    const double *rows = values + row_offset(matrix, block, cell, 0);
    const ptrdiff_t length = (ptrdiff_t)row_blocks(matrix, cell) * block;
    for (int i = 0; i < block; i++)
        sums[i] = 0;
    for (ptrdiff_t n = first; n < end; n++)
        for (int i = 0; i < block; i++) {
            double sum = rows[i * length + n * block] * x[(ptrdiff_t)columns[n] * block];
            for (int j = 1; j < block; j++)
                sum += rows[i * length + n * block + j] * x[(ptrdiff_t)columns[n] * block + j];
            sums[i] += sum;
        }
}

INLINED_FN void substitute(const sparse_matrix *matrix, int block, const double *factors, const double *from,
                           double *x)
{
    double sums[MAX_BLOCK_SIZE];
    for (int cell = 0; cell < matrix->cells; cell++) {
        const ptrdiff_t own = (ptrdiff_t)cell * block, diagonal = (ptrdiff_t)matrix->diagonals[cell] * block;
        sum_blocks(matrix, block, factors, cell, 0, matrix->diagonals[cell], x, sums);
        for (int i = 0; i < block; i++) {
            for (int j = 0; j < i; j++)
                sums[i] += factors[row_offset(matrix, block, cell, i) + diagonal + j] * x[own + j];
            x[own + i] = from[own + i] - sums[i];
        }
    }
    for (int cell = matrix->cells - 1; cell >= 0; cell--) {
        const ptrdiff_t own = (ptrdiff_t)cell * block, diagonal = (ptrdiff_t)matrix->diagonals[cell] * block;
        sum_blocks(matrix, block, factors, cell, matrix->diagonals[cell] + 1, row_blocks(matrix, cell), x,
                   sums);
        for (int i = block - 1; i >= 0; i--) {
            const double *row = factors + row_offset(matrix, block, cell, i) + diagonal;
            for (int j = i + 1; j < block; j++)
                sums[i] += row[j] * x[own + j];
            x[own + i] = (x[own + i] - sums[i]) * (1 / row[i]);
        }
    }
}

bool apply_factors(linear_solver *solver, const double *from, double *to, UNUSED backend_fault *fault)
{
    const unsigned mode = flush_subnormals();
    WITH_BLOCK(&solver->matrix, substitute, solver->factors, from, to);
    restore_subnormals(mode);
    return true;
}

INLINED_FN void multiply_cell(const sparse_matrix *matrix, int block, int cell, const double *from,
                              double *to)
{
    double sums[MAX_BLOCK_SIZE];
    sum_blocks(matrix, block, matrix->values, cell, 0, row_blocks(matrix, cell), from, sums);
    for (int i = 0; i < block; i++)
        to[(ptrdiff_t)cell * block + i] = sums[i];
}

bool multiply_sparse(linear_solver *solver, const double *from, double *to, backend_fault *fault)
{
    (void)fault;
#pragma omp parallel num_threads(solver->threads) if (solver->matrix.cells > CELLS_WORTH_SHARING)
    {
        const unsigned mode = flush_subnormals();
#pragma omp for
        for (int cell = 0; cell < solver->matrix.cells; cell++)
            WITH_BLOCK(&solver->matrix, multiply_cell, cell, from, to);
        restore_subnormals(mode);
    }
    return true;
}
