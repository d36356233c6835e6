/* The finite-volume engine on the CPU: its memory. */
#include "kernels/cpu/volumes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/cpu/memory.h"
#include "kernels/cpu/variants.h"

enum { MAX_BLOCKS = 64 };

struct volume_engine {
    int threads, block_count;
    void *blocks[MAX_BLOCKS];
};

static bool found_memory(const void *memory, backend_fault *fault)
{
    if (!memory)
        snprintf(fault->message, sizeof fault->message, "out of memory for the cells; use fewer");
    return memory;
}

static bool create(int threads, volume_engine **engine, backend_fault *fault)
{
    if ((*engine = calloc(1, sizeof **engine)))
        (*engine)->threads = threads;
    return found_memory(*engine, fault);
}

static void destroy(volume_engine *engine)
{
    for (int n = 0; engine && n < engine->block_count; n++)
        free(engine->blocks[n]);
    free(engine);
}

static bool allocate(volume_engine *engine, size_t bytes, bool for_host, void **memory, backend_fault *fault)
{
    (void)for_host;
    *memory = engine->block_count < MAX_BLOCKS ? allocate_grid(bytes + 1, 0, engine->threads) : NULL;
    if (*memory)
        engine->blocks[engine->block_count++] = *memory;
    return found_memory(*memory, fault);
}

static bool adopt(volume_engine *engine, const void **table, size_t bytes, backend_fault *fault)
{
    (void)engine, (void)table, (void)bytes, (void)fault;
    return true;
}

static bool copy(volume_engine *engine, void *to, const void *from, size_t bytes, backend_fault *fault)
{
    (void)engine, (void)fault;
    memcpy(to, from, bytes);
    return true;
}

static bool run(volume_engine *engine, const volume_system *system, const volume_task *task,
                backend_fault *fault)
{
    (void)fault;
    run_volume_task(system, task, engine->threads);
    return true;
}

static bool open_solver(volume_engine *engine, const sparse_matrix *pattern, const sparse_matrix *matrix,
                        linear_solver **opened, bool *direct, backend_fault *fault)
{
    linear_solver solver = {.matrix = *matrix, .threads = engine->threads};
    size_t factor_bytes, pivot_bytes;
    size_solver(&solver, &factor_bytes, &pivot_bytes);
    if (!allocate(engine, factor_bytes, false, (void **)&solver.factors, fault) ||
        !allocate(engine, pivot_bytes, false, (void **)&solver.pivots, fault) ||
        !allocate(engine, sizeof solver, false, (void **)opened, fault))
        return false;
    **opened = solver;
    *direct = pattern->banded;
    return true;
}

const volume_backend cpu_volume_solver = {create,        destroy,
                                          allocate,      adopt,
                                          copy,          copy,
                                          run,           open_solver,
                                          solve_bands,   factor_incompletely,
                                          apply_factors, multiply_sparse,
                                          NULL};
