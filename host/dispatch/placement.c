#include "host/dispatch/placement.h"

#include "host/dispatch/solvers.h"

enum {
    /* A step on a GPU takes some 50 microseconds for its launches and its wait, and CUDA takes tenths of a
     * second to start. Below these sizes a CPU has finished by then. */
    MIN_CELLS = 1 << 15,
    MIN_CELLS_IN_1D = 1 << 20,
    WEAK_DOUBLE_PENALTY = 8,
    /* A multiprocessor with two double-precision units does about half the work of a CPU thread. */
    MULTIPROCESSORS_PER_THREAD = 2
};

static double cells_in_a_launch(const problem *setup)
{
    const uncertainty_choice *random = &setup->uncertainty;
    const ensemble_methods *ensemble_kind = solver_for(setup)->ensemble;
    const int members = !is_sampled(setup)                                ? random->modes
                        : ensemble_kind && ensemble_kind->shares_launches ? random->samples
                                                                          : 1;
    return (double)cell_count(&setup->grid) * members;
}

const char *reason_for_cpu(const problem *setup)
{
    const double cells = cells_in_a_launch(setup);
    const solver_methods *methods = solver_for(setup);
    const char *reason = methods->why_not_gpu ? methods->why_not_gpu(setup) : NULL;
    if (reason)
        return reason;
    if (setup->grid.dimensions == 1 && cells < MIN_CELLS_IN_1D)
        return "a grid in one dimension gives a GPU too little work for each launch";
    return cells < MIN_CELLS ? "so small a grid gives a GPU too little work for each launch" : NULL;
}

bool has_weak_double(const device_description *device)
{
    return device->double_penalty >= WEAK_DOUBLE_PENALTY;
}

const char *reason_against_gpu(const problem *setup, const compute_choice *compute,
                               const device_description *gpu)
{
    const bool bound_by_double = !solver_for(setup)->bound_by_memory && !compute->single && !compute->mixed;
    const bool outnumbered = MULTIPROCESSORS_PER_THREAD * compute->threads > gpu->multiprocessors;
    return bound_by_double && has_weak_double(gpu) && outnumbered
               ? "this many threads are likely to beat this GPU in double precision"
               : NULL;
}
