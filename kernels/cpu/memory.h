/* The memory of the CPU's engines. */
#pragma once

#include "kernels/fault.h"
#include "kernels/halo.h"

/* Doubles and floats made of this byte are NaN, so that nothing unset can pass for a number. */
enum { NAN_BYTE = 0xff };

/* The arrays of an engine, which are freed together. After one has `failed`, so do all that follow. */
typedef struct {
    int threads, count;
    bool failed;
    void *arrays[64];
} engine_memory;

/* Returns an array filled with one byte, or NULL. The engine's threads fill it, which places it near them. */
void *allocate_array(engine_memory *memory, size_t bytes, int byte);

/* Frees an engine, or NULL, whose structure begins with its memory. */
void free_engine(void *engine);

/* Fills in the fault unless there was `enough` memory, and returns that. */
static inline bool had_memory(bool enough, backend_fault *fault)
{
    if (!enough)
        *fault = (backend_fault){"out of memory for the grid; use fewer cells"};
    return enough;
}

/* Copies the edges of a state to a halo buffer, or the `incoming` halos from there. */
void copy_halos(const halo_plan *plan, void *state, void *buffer, bool incoming);
