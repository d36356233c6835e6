/* The finite-volume engine on the device: its memory, and the choice of a linear solver. */
#include <limits.h>
#include <string.h>

#include "kernels/cuda/linear.cuh"

struct volume_engine {
    device_session session;
    linear_solver solvers[2];
    int solver_count;
};

static bool create(int, volume_engine **created, backend_fault *fault)
{
    return create_engine(created, fault, [](volume_engine *) { return true; });
}

static void close_libraries(volume_engine *engine)
{
    for (int n = 0; n < engine->solver_count; n++) {
        close_qr(&engine->solvers[n]);
        close_ilu(&engine->solvers[n]);
    }
}

static bool allocate_zeros(volume_engine *engine, size_t bytes, bool for_host, void **memory,
                           backend_fault *fault)
{
    if (!bytes ||
        !allocate(&engine->session, for_host ? PINNED_ON_HOST : ZEROS_ON_DEVICE, memory, bytes, fault))
        return !bytes;
    if (for_host)
        memset(*memory, 0, bytes);
    return true;
}

static bool adopt(volume_engine *engine, const void **table, size_t bytes, backend_fault *fault)
{
    return move_bytes(&engine->session, table, bytes, fault);
}

static bool send(volume_engine *engine, void *to, const void *from, size_t bytes, backend_fault *fault)
{
    return succeeded(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, engine->session.stream),
                     "sending data", fault);
}

static bool fetch(volume_engine *engine, void *to, const void *from, size_t bytes, backend_fault *fault)
{
    CUDA_TRY("fetching data",
             cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, engine->session.stream));
    return succeeded(cudaStreamSynchronize(engine->session.stream), "running a step", fault);
}

static bool run(volume_engine *engine, const volume_system *system, const volume_task *task,
                backend_fault *fault)
{
    return succeeded(launch_task(system, task, engine->session.stream), "launching a task", fault);
}

/* Expands the pattern of blocks into one of single numbers, for the first so many cells. */
static bool spell_out_pattern(linear_solver *solver, const sparse_matrix *pattern, int cells,
                              backend_fault *fault)
{
    const int block = pattern->block, rows = cells * block;
    const size_t entries = (size_t)pattern->starts[cells] * block * block;
    if (entries > INT_MAX)
        return fail(fault, "the Jacobian has too many entries for the GPU; use fewer cells, or the CPU");
    int *starts = NULL;
    if (!allocate_on_host(&starts, rows + 1 + entries, fault))
        return false;
    int *columns = starts + rows + 1;
    for (int row = 0, count = 0; row < rows; starts[++row] = count)
        for (int n = pattern->starts[row / block]; n < pattern->starts[row / block + 1]; n++)
            for (int j = 0; j < block; j++)
                columns[count++] = pattern->columns[n] * block + j;
    solver->pattern = {rows, (int)entries, starts, columns};
    const bool moved = move_table(solver->session, &solver->pattern.starts, (size_t)rows + 1, fault) &&
                       move_table(solver->session, &solver->pattern.columns, entries, fault);
    free(starts);
    return moved;
}

static bool open_solver(volume_engine *engine, const sparse_matrix *pattern, const sparse_matrix *matrix,
                        linear_solver **opened, bool *direct, backend_fault *fault)
{
    linear_solver *solver = *opened = &engine->solvers[engine->solver_count++];
    solver->session = &engine->session;
    solver->matrix = *matrix;
    if (!solver->load(fault) || (pattern->banded && !load_qr(solver, fault)))
        return false;
    *direct = solver->qr;
    return spell_out_pattern(solver, pattern, pattern->cells / (*direct ? pattern->lines : 1), fault) &&
           (*direct ? open_qr(solver, fault) : open_ilu(solver, pattern, fault));
}

const volume_backend cuda_volume_solver = {.create = create,
                                           .destroy = destroy_engine<volume_engine, close_libraries>,
                                           .allocate = on_own_device<allocate_zeros>,
                                           .adopt = on_own_device<adopt>,
                                           .send = on_own_device<send>,
                                           .fetch = on_own_device<fetch>,
                                           .run = on_own_device<run>,
                                           .open_solver = on_own_device<open_solver>,
                                           .solve = on_own_device<solve_by_qr>,
                                           .factor = on_own_device<factor_ilu>,
                                           .precondition = on_own_device<apply_ilu>,
                                           .multiply = on_own_device<multiply_sparse>,
                                           .stack_bytes = task_stack_bytes};
