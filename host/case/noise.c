/* OP_NOISE gives a random number for each point of an endless lattice in three dimensions. A call of noise()
 * lays the grid's cells on that lattice, at an origin that the seed and the call choose. So the instruction
 * needs no state, and all its operands are whole numbers that single precision holds exactly. */
#include "host/case/noise.h"

#include "host/base/names.h"
#include "kernels/math/evaluate.h"

enum { ORIGIN_BITS = 21 };

/* Nodes and faces lie between two cells. So that rounding does not choose for them, a cell begins this share
 * of its width early, which is less than the distance from a face to any point of quadrature. */
static const double early_start = 1.0 / 32;

static uint64_t hash_with(uint64_t hash, uint64_t next) { return mix_bits(mix_bits(hash) + next); }

/* Hashes the keys and the places in lists that lead to a value. Only the names of constants are exact. */
static uint64_t hash_of_path(uint64_t hash, const node *value)
{
    for (; value->parent; value = value->parent) {
        const bool exact = value->parent->key && same_name(value->parent->key, "constants");
        for (const char *letter = value->key; letter && *letter; letter++)
            hash = hash_with(hash, (unsigned char)(exact ? *letter : folded(*letter)));
        for (const node *entry = value->parent->first; !value->key && entry != value; entry = entry->next)
            hash = hash_with(hash, 1);
        hash = hash_with(hash, 0);
    }
    return hash;
}

/* Cells are counted from the coordinate 0, so that a cell keeps its number when the domain is extended. */
static int cell_number_term(expression *graph, const uniform_grid *grid, int axis)
{
    const double lower_end = grid->middle[axis] / grid->width[axis] - 0.5 * grid->cells[axis],
                 shift = floor(lower_end + early_start) - lower_end + early_start;
    const int scaled =
        binary_term(graph, OP_DIVIDE, variable_term(graph, axis), constant_term(graph, grid->width[axis]));
    return unary_term(graph, OP_FLOOR, binary_term(graph, OP_ADD, scaled, constant_term(graph, shift)));
}

int noise_term(expression *graph, const uniform_grid *grid, unsigned long long seed, noise_call call)
{
    uint64_t origin = hash_of_path(hash_with(seed, (uint64_t)call.number), call.value);
    int point[MAX_AXES];
    for (int axis = 0; axis < MAX_AXES; axis++, origin >>= ORIGIN_BITS) {
        point[axis] = constant_term(graph, (double)(origin % (1U << ORIGIN_BITS)));
        if (axis < grid->dimensions)
            point[axis] = binary_term(graph, OP_ADD, cell_number_term(graph, grid, axis), point[axis]);
    }
    return ternary_term(graph, OP_NOISE, point[0], point[1], point[2]);
}
