/* The compact approximate Taylor method of Carrillo and Pares, "Compact approximate Taylor methods for
 * systems of conservation laws".
 *
 * Each corner of a cell has a block of 2p cells along each axis around
 * it, which builds its own Taylor terms from differences within the block. The block's middle row and column,
 * which are those just below the corner, give the fluxes through the two faces that end there. */
#pragma once

#include "kernels/math/explicit/taylor.h"

/* How many lanes compact_block() needs. */
#define BLOCK_NODES(half_width) (DIMENSIONS == 1 ? 2 * (half_width) : 4 * (half_width) * (half_width))
#define BLOCK_SCRATCH(half_width) (BLOCK_NODES(half_width) * (2 * (half_width)-1 + PARTS) * COMPONENTS)

typedef struct {
    int size, nodes; /* along an axis, and in all */
    lane (*terms)[COMPONENTS], (*rates)[PARTS][COMPONENTS];
} taylor_block;

KERNEL_FN ptrdiff_t node_offset(const taylor_constants *c, int i, int j)
{
    return (i - c->half_width) + (DIMENSIONS > 1 ? (j - c->half_width) * c->stride[1] : 0);
}

/* Finds each node's term `known`, counted from 0. Mirror-image pairs are added first, for symmetry. */
KERNEL_FN void block_terms(const taylor_constants *c, const taylor_block *block, int known)
{
    const int size = block->size;
    rolled_for (int j = 0, node = 0; node < block->nodes; j++)
        rolled_for (int i = 0; i < size; i++, node++) {
            lane parts[PARTS][COMPONENTS];
            unrolled_for (int part = 0; part < PARTS; part++)
                unrolled_for (int k = 0; k < COMPONENTS; k++)
                    parts[part][k] = part == SOURCE ? block->rates[node][SOURCE][k] : splat(0);
            unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
                const int own = axis ? j : i, step = axis ? size : 1, first = node - own * step;
                rolled_for (int low = 0, high = size - 1; low < high; low++, high--)
                    unrolled_for (int k = 0; k < COMPONENTS; k++)
                        parts[axis][k] += c->in_space[own][low] * block->rates[first + low * step][axis][k] +
                                          c->in_space[own][high] * block->rates[first + high * step][axis][k];
            }
            net_change(c, parts, block->terms[node * (size - 1) + known]);
        }
}

/* At the last order, only the rates of the middle row and column are needed. */
KERNEL_FN void block_rates(const taylor_constants *c, const taylor_block *block, int known, ptrdiff_t corner,
                           cell_place place)
{
    const int size = block->size, middle = c->half_width - 1;
    rolled_for (int j = 0, node = 0; node < block->nodes; j++)
        rolled_for (int i = 0; i < size; i++, node++) {
            if (DIMENSIONS > 1 && known == size - 1 && i != middle && j != middle)
                continue;
            const ptrdiff_t cell = corner + node_offset(c, i, j);
            const cell_place here =
                moved(moved(place, 0, i - c->half_width), 1, DIMENSIONS > 1 ? j - c->half_width : 0);
            lane q[COMPONENTS], rates[PARTS][COMPONENTS];
            load_state(c, c->state + cell, q);
            if (known == 1)
                load_state(c, c->terms[0] + cell, block->terms[node * (size - 1)]);
            part_rates(c, q, &block->terms[node * (size - 1)], known, here, rates);
            unrolled_for (int part = 0; part < PARTS; part++)
                unrolled_for (int k = 0; k < COMPONENTS; k++)
                    block->rates[node][part][k] = rates[part][k];
        }
}

/* `corner` is the cell whose low corner the block surrounds. */
KERNEL_FN void compact_block(const taylor_constants *c, ptrdiff_t corner, cell_place place, lane *scratch)
{
    const int p = c->half_width, size = 2 * p, nodes = BLOCK_NODES(p);
    const taylor_block block = {size, nodes, (lane(*)[COMPONENTS])scratch,
                                (lane(*)[PARTS][COMPONENTS])(scratch + nodes * (size - 1) * COMPONENTS)};
    const int middle = (p - 1) + (DIMENSIONS > 1 ? (p - 1) * size : 0);
    const ptrdiff_t node_step = PARTS * COMPONENTS * LANES,
                    middle_cell = corner + node_offset(c, p - 1, p - 1);
    rolled_for (int known = 1; known < size; known++) {
        block_rates(c, &block, known, corner, place);
        unrolled_for (int axis = 0; axis < DIMENSIONS; axis++) {
            const int step = axis ? size : 1;
            lane flux[COMPONENTS];
            unrolled_for (int k = 0; k < COMPONENTS; k++)
                flux[k] = face_value(c, (const real *)&block.rates[middle + step][axis][k], step * node_step);
            add_to(c, c->sums[axis] + middle_cell + c->stride[axis], flux);
        }
        if (has_terms(&c->stage.terms))
            add_to(c, c->sums[SOURCE] + middle_cell, block.rates[middle][SOURCE]);
        if (known < size - 1)
            block_terms(c, &block, known);
    }
}
