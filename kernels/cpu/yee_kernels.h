/* What each compilation of the CPU's Maxwell kernels provides. */
#pragma once

#include "kernels/maxwell.h"

typedef struct {
    yee_plan plan;
    void *fields, *coefficients, *diagnostics_sums, *buffers[BUFFER_COUNT];
} yee_state;

typedef struct {
    int lanes;
    /* Loads some members, which must lie in one slab. */
    void (*load)(const yee_state *state, int first, int count);
    /* Takes every step of a march for one slab, a tile at a time. The y axis must not be periodic. */
    void (*march_slab)(const yee_state *state, const yee_march *march, int slab);
    /* Steps either Ez or H, in one row of a slab of `fields`. */
    void (*step_row)(const yee_state *state, void *fields, yee_span span, bool electric, int slab, int row);
    /* Calls serve_site() for one list's sites in such a row, after so many steps of a march. */
    void (*serve_row)(const yee_state *state, int list, int step, int slab, int row);
    void (*diagnose_part)(const yee_state *state, yee_span span, int part);
    void (*finish_diagnostics)(const yee_state *state);
} yee_kernels;
