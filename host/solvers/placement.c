#include "host/solvers/placement.h"

enum {
    /* A step on a GPU takes some 50 microseconds for its launches and its wait, and CUDA takes tenths of a
     * second to start. Below these sizes a CPU is done by then. */
    FEWEST_CELLS = 1 << 15,
    FEWEST_CELLS_IN_1D = 1 << 20,
    WEAK_DOUBLE_PENALTY = 8,
    /* A multiprocessor with weak double precision has two units for it, and does about half the work of a
     * CPU thread. */
    MULTIPROCESSORS_PER_THREAD = 2
};

/* Only Maxwell's equations put several samples or modes into one launch. */
static double cells_in_a_launch(const problem *setup)
{
    const uncertainty_choice *random = &setup->uncertainty;
    const int members = is_sampled(setup) ? random->samples : random->modes;
    return (double)cell_count(&setup->grid) * (setup->equation == EQUATION_MAXWELL && members ? members : 1);
}

const char *reason_for_cpu(const problem *setup)
{
    const double cells = cells_in_a_launch(setup);
    if (has_volumes(setup))
        return "the finite-volume solver would spend its time on a GPU in launches and waits";
    if (setup->equation == EQUATION_KDV && cells < FEWEST_CELLS_IN_1D)
        return "the KdV solver would spend its time on a GPU in launches and waits";
    if (setup->grid.dimensions == 1 && cells < FEWEST_CELLS_IN_1D)
        return "a grid in one dimension gives a GPU too little work for each launch";
    return cells < FEWEST_CELLS ? "so small a grid gives a GPU too little work for each launch" : NULL;
}

bool has_weak_double(const device_description *device)
{
    return device->double_penalty >= WEAK_DOUBLE_PENALTY;
}

const char *reason_against_gpu(const problem *setup, const compute_choice *compute,
                               const device_description *gpu)
{
    const bool bound_by_double = setup->equation != EQUATION_MAXWELL && !compute->single && !compute->mixed;
    const bool outnumbered = MULTIPROCESSORS_PER_THREAD * compute->threads > gpu->multiprocessors;
    return bound_by_double && has_weak_double(gpu) && outnumbered
               ? "this many threads are likely to beat this GPU in double precision"
               : NULL;
}
