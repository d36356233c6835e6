/* Where ranks share a grid, each holds copies of its neighbours' edge rows, which are its halos. */
#pragma once

#include "kernels/layout.h"

/* The inner piece of a step needs no halos, so it can run while they travel. The edges complete it. */
typedef enum { PIECE_WHOLE, PIECE_INNER, PIECE_EDGES } grid_piece;

SHARED_FN bool is_in_piece(grid_piece piece, bool inner)
{
    return piece == PIECE_WHOLE || inner == (piece == PIECE_INNER);
}

/* Offsets into the state in bytes, at the low end and the high. All is 0 for a grid that is not split. */
typedef struct {
    size_t bytes, edges[2], halos[2];
    int present[2];
} halo_plan;

/* An engine has a buffer in host memory for the two edges, and then the two halos. */
SHARED_FN size_t halo_buffer_bytes(const halo_plan *plan) { return 4 * plan->bytes + CACHE_LINE; }

SHARED_FN char *halo_in_buffer(const halo_plan *plan, void *buffer, int end, bool incoming)
{
    return (char *)buffer + (size_t)(2 * incoming + end) * plan->bytes;
}

SHARED_FN char *halo_in_state(const halo_plan *plan, void *state, int end, bool incoming)
{
    return (char *)state + (incoming ? plan->halos : plan->edges)[end];
}
