/* The finite-volume engine on the CPU: its memory. */
#include "kernels/cpu/volumes.h"

#include <stdlib.h>
#include <string.h>

#include "kernels/cpu/memory.h"
#include "kernels/cpu/variants.h"

struct volume_engine {
    engine_memory memory;
};

static bool create(int threads, volume_engine **engine, backend_fault *fault)
{
    if ((*engine = calloc(1, sizeof **engine)))
        (*engine)->memory.threads = threads;
    return had_memory(*engine, fault);
}

static void destroy(volume_engine *engine) { free_engine(engine); }

static bool allocate(volume_engine *engine, size_t bytes, UNUSED bool for_host, void **memory,
                     backend_fault *fault)
{
    return had_memory((*memory = allocate_array(&engine->memory, bytes, 0)) != NULL, fault);
}

static bool adopt(UNUSED volume_engine *engine, UNUSED const void **table, UNUSED size_t bytes,
                  UNUSED backend_fault *fault)
{
    return true;
}

static bool copy(UNUSED volume_engine *engine, void *to, const void *from, size_t bytes,
                 UNUSED backend_fault *fault)
{
    memcpy(to, from, bytes);
    return true;
}

static bool run(volume_engine *engine, const volume_system *system, const volume_task *task,
                UNUSED backend_fault *fault)
{
    run_volume_task(system, task, engine->memory.threads);
    return true;
}

static bool open_solver(volume_engine *engine, const sparse_matrix *pattern, const sparse_matrix *matrix,
                        linear_solver **opened, bool *direct, backend_fault *fault)
{
    linear_solver solver = {.matrix = *matrix, .threads = engine->memory.threads};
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

const volume_backend cpu_volume_solver = {.create = create,
                                          .destroy = destroy,
                                          .allocate = allocate,
                                          .adopt = adopt,
                                          .send = copy,
                                          .fetch = copy,
                                          .run = run,
                                          .open_solver = open_solver,
                                          .solve = solve_bands,
                                          .factor = factor_incompletely,
                                          .precondition = apply_factors,
                                          .multiply = multiply_sparse};
