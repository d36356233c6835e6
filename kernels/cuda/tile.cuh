/* A tile's place in shared memory during a stage.
 *
 * A sweep along an axis also needs
 * the halo, which is the cells that the stencils reach beyond both ends of the tile. In shared memory the
 * swept axis varies slowest, so neighbouring threads read neighbouring entries whichever axis it is. */
#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/math/explicit/stage.h"
#include "kernels/math/faces/face_scheme.h"

/* A thread moves up to 16 bytes with one instruction, if they are aligned. */
template <class Number>
constexpr size_t vector_alignment = (COMPONENTS & -COMPONENTS) * sizeof(Number) < 16
                                        ? (COMPONENTS & -COMPONENTS) * sizeof(Number)
                                        : 16;

/* The namespace is unnamed because these types differ from one compilation to the next. */
namespace
{
struct alignas(vector_alignment<real>) cell_vector {
    real of[COMPONENTS];
};

/* An entry's length is an odd multiple of its alignment, which spreads neighbours over all the banks. */
struct alignas(vector_alignment<face_real>) entry_numbers {
    enum { UNIT = vector_alignment<face_real> / sizeof(face_real) };
    face_real of[((ENTRY_NUMBERS + UNIT - 1) / UNIT | 1) * UNIT];
};

constexpr size_t SLOT_BYTES = sizeof(entry_numbers) + MIXED_PRECISION * sizeof(cell_vector);
} // namespace

#include "kernels/cuda/tile_shape.cuh"

namespace
{
KERNEL_FN tile_position halo_position(unsigned n, int axis, int ghosts)
{
    tile_position position = nth_position(n, axis, 2 * ghosts);
    position.along[axis] += position.along[axis] < ghosts ? -ghosts : tile_size(axis) - ghosts;
    return position;
}

/* Returns the number of the face below a cell. The cell's entry comes `ghosts` layers of lines later. */
KERNEL_FN int face_below(const tile_position &position, int axis)
{
    int face = 0, lines = 1;
    unrolled_for (int a = 0; a < DIMENSIONS; a++) {
        face += position.along[a] * (a == axis ? tile_lines(axis) : lines);
        lines *= a == axis ? 1 : tile_size(a);
    }
    return face;
}

template <int ghosts> struct tile_memory {
    enum { SLOTS = TILE_CELLS + halo_cells(SHORTEST_AXIS, ghosts) };
    static constexpr size_t split_bytes = (SLOTS * sizeof(entry_numbers) + 15) / 16 * 16,
                            cell_bytes = split_bytes + MIXED_PRECISION * SLOTS * sizeof(cell_vector),
                            face_bytes = MAX_FACES * sizeof(cell_vector);
    /* Without room for both, the faces' fluxes replace the entries, which takes two more barriers. */
    static constexpr bool overlaid = cell_bytes + face_bytes > MAX_TILE_BYTES;
    static constexpr size_t bytes = (cell_bytes + (overlaid ? 0 : face_bytes) + 15) / 16 * 16;
    static_assert(bytes <= MAX_TILE_BYTES);

    KERNEL_FN entry_numbers *entries() { return (entry_numbers *)block_memory; }
    /* Only mixed precision stores the cells' fluxes. */
    KERNEL_FN cell_vector *cell_fluxes() { return (cell_vector *)((char *)block_memory + split_bytes); }
    KERNEL_FN cell_vector *face_fluxes()
    {
        return (cell_vector *)((char *)block_memory + (overlaid ? 0 : cell_bytes));
    }
};
} // namespace
