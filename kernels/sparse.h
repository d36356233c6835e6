/* The Jacobian of a finite-volume step: square blocks, one for each pair of cells that affect each other. */
#pragma once

#include "kernels/layout.h"

/* The cells form equal lines that do not affect each other; a mesh is one line. The values are in the order
 * of compressed sparse rows of numbers, not of blocks, since that is what the GPU's libraries take. */
typedef struct {
    int lines, cells, block; /* `cells` counts those of all lines */
    bool banded;             /* a line is a chain, whose blocks lie near the diagonal */
    const int *starts;       /* [cell + 1]: where each row begins in `columns` */
    const int *columns;      /* cells, rising along each row */
    const int *diagonals;    /* [cell]: which of its row's blocks */
    double *values;
} sparse_matrix;

SHARED_FN int row_blocks(const sparse_matrix *matrix, int cell)
{
    return matrix->starts[cell + 1] - matrix->starts[cell];
}

/* Where row i of a cell begins among the values. */
SHARED_FN ptrdiff_t row_offset(const sparse_matrix *matrix, int block, int cell, int i)
{
    return ((ptrdiff_t)matrix->starts[cell] * block + (ptrdiff_t)i * row_blocks(matrix, cell)) * block;
}

/* Turns a block into one of L, by dividing by U's diagonal block. That block itself is factored instead. */
INLINED_FN void divide_block(int block, double *own, ptrdiff_t length, const double *pivots,
                             ptrdiff_t pivot_length)
{
    for (int k = 0; k < block; k++) {
        const double inverse = 1 / pivots[k * pivot_length + k];
        for (int i = own == pivots ? k + 1 : 0; i < block; i++) {
            const double multiplier = own[i * length + k] *= inverse;
            for (int j = k + 1; j < block; j++)
                own[i * length + j] -= multiplier * pivots[k * pivot_length + j];
        }
    }
}

/* Subtracts a block of L times one of U. A `diagonal` one holds L only below its diagonal. */
INLINED_FN void subtract_product(int block, double *to, const double *lower, ptrdiff_t length,
                                 const double *upper, ptrdiff_t upper_length, bool diagonal)
{
    for (int i = 0; i < block; i++)
        for (int j = 0; j < block; j++) {
            double value = to[i * length + j];
            for (int k = 0; k < (diagonal ? i : block); k++)
                value -= lower[i * length + k] * upper[k * upper_length + j];
            to[i * length + j] = value;
        }
}

/* Turns a cell's rows into those of the incomplete factors L and U, in place, once the cells before it in its
 * row are done. L has ones on its diagonal. */
INLINED_FN void factor_cell(const sparse_matrix *matrix, int block, double *factors, int cell)
{
    const int *columns = matrix->columns + matrix->starts[cell];
    const ptrdiff_t count = row_blocks(matrix, cell), length = count * block,
                    diagonal = matrix->diagonals[cell];
    double *rows = factors + row_offset(matrix, block, cell, 0), *last = rows + diagonal * block;
    for (ptrdiff_t slot = 0; slot < diagonal; slot++) {
        const int other = columns[slot], *theirs = matrix->columns + matrix->starts[other];
        const ptrdiff_t their_count = row_blocks(matrix, other), their_diagonal = matrix->diagonals[other];
        const double *pivots = factors + row_offset(matrix, block, other, 0);
        divide_block(block, rows + slot * block, length, pivots + their_diagonal * block,
                     their_count * block);
        for (ptrdiff_t n = their_diagonal + 1, m = slot + 1; n < their_count; n++) {
            while (m + 1 < count && columns[m] < theirs[n])
                m++;
            if (columns[m] == theirs[n])
                subtract_product(block, rows + m * block, rows + slot * block, length, pivots + n * block,
                                 their_count * block, false);
        }
    }
    divide_block(block, last, length, last, length);
    for (ptrdiff_t m = diagonal + 1; m < count; m++)
        subtract_product(block, rows + m * block, last, length, rows + m * block, length, true);
}
