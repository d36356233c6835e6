#include "kernels/cpu/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

void *allocate_array(engine_memory *memory, size_t bytes, int byte)
{
    const size_t page = 4096, pages = bytes / page + 1;
    const bool room = !memory->failed && (size_t)memory->count < sizeof memory->arrays / sizeof(void *);
    char *array = room ? aligned_alloc(page, pages * page) : NULL;
    if ((memory->failed = !array))
        return NULL;
#ifdef MADV_HUGEPAGE
    (void)madvise(array, pages * page, MADV_HUGEPAGE); /* a hint: columns cross many small pages */
#endif
#pragma omp parallel for num_threads(memory->threads)
    for (size_t n = 0; n < pages; n++)
        memset(array + n * page, byte, page);
    return memory->arrays[memory->count++] = array;
}

void free_engine(void *engine)
{
    const engine_memory *memory = engine;
    for (int n = 0; memory && n < memory->count; n++)
        free(memory->arrays[n]);
    free(engine);
}

void copy_halos(const halo_plan *plan, void *state, void *buffer, bool incoming)
{
    for (int end = 0; end < 2; end++) {
        char *held = halo_in_state(plan, state, end, incoming),
             *passed = halo_in_buffer(plan, buffer, end, incoming);
        if (plan->present[end])
            memcpy(incoming ? held : passed, incoming ? passed : held, plan->bytes);
    }
}
