/* What the drivers of the face schemes share on a CPU. */
#pragma once

#include "kernels/cpu/faces.h"

KERNEL_FN void prefetch_ahead(const prefetch_plan *prefetch, ptrdiff_t face)
{
    enum { BYTES = MIXED_PRECISION ? 2 * LANE_BYTES : LANE_BYTES };
    unrolled_for (int m = 0; m < 2; m++)
        if (prefetch->first[m])
            unrolled_for (int k = 0; k < COMPONENTS; k++)
                unrolled_for (int byte = 0; byte < BYTES; byte += CACHE_LINE)
                    __builtin_prefetch(prefetch->first[m] + face * prefetch->step +
                                           k * prefetch->component_stride + byte,
                                       0, 2);
}

KERNEL_FN face_stencil stencil_of(const face_line *line, int face, int neighbour_stride)
{
    return (face_stencil){line->stencil.left + face * LANES, neighbour_stride, LINE};
}

KERNEL_FN face_stencil further_on(face_stencil stencil, int lanes)
{
    stencil.left += lanes * LANES;
    return stencil;
}

/* A driver ends with this, once its scheme's functions are known. */
#if MIXED_PRECISION
#define DEFINE_FINISH_ENTRIES                                                                                \
    void finish_entries(const face_line *line, face_real *entries, int from, int to)                         \
    {                                                                                                        \
        const face_constants constants = line->constants;                                                    \
        const face_real alpha = line->speeds.alpha;                                                          \
        const face_stencil start = {entries, line->stencil.neighbour_stride, LINE};                          \
        for (int n = from; n < to; n++) {                                                                    \
            finish_own_numbers(entry_of(further_on(start, n), 0));                                           \
            finish_differences(&constants, further_on(start, n), alpha);                                     \
        }                                                                                                    \
    }
#else
#define DEFINE_FINISH_ENTRIES
#endif
