/* What GMRES needs on the device. cuSPARSE multiplies and substitutes; its own ILU(0) is deprecated, so ours
 * makes the factors, a level of independent cells at a time. */
#include "kernels/cuda/linear.cuh"

static const double one = 1, zero = 0;
static const cusparseOperation_t as_it_is = CUSPARSE_OPERATION_NON_TRANSPOSE;

struct factor_job {
    sparse_matrix matrix;
    double *factors;
    const int *cells;
    int count;
};

static __global__ void factor_kernel(const __grid_constant__ factor_job job)
{
    const int n = (int)(blockIdx.x * BLOCK_THREADS + threadIdx.x);
    if (n < job.count)
        factor_cell(&job.matrix, job.matrix.block, job.factors, job.cells[n]);
}

/* `level` is room for a number for each cell, and so is `cells`. */
static void sort_by_level(linear_solver *solver, const sparse_matrix *pattern, int *level, int *cells)
{
    int *starts = solver->level_starts;
    for (int cell = 0; cell < pattern->cells; cell++) {
        for (int n = pattern->starts[cell]; pattern->columns[n] < cell; n++)
            level[cell] =
                level[cell] > level[pattern->columns[n]] ? level[cell] : level[pattern->columns[n]] + 1;
        starts[level[cell]]++;
        solver->levels += level[cell] == solver->levels;
    }
    for (int n = 1; n <= solver->levels; n++)
        starts[n] += starts[n - 1];
    for (int cell = pattern->cells - 1; cell >= 0; cell--)
        cells[--starts[level[cell]]] = cell;
}

static bool find_levels(linear_solver *solver, const sparse_matrix *pattern, backend_fault *fault)
{
    const size_t count = (size_t)pattern->cells;
    int *room = NULL;
    if (!allocate_on_host(&solver->level_starts, count + 1, fault) ||
        !allocate_on_host(&room, 2 * count, fault))
        return false;
    sort_by_level(solver, pattern, room + count, room);
    solver->by_level = room;
    const bool moved = move_table(solver->session, &solver->by_level, count, fault);
    free(room);
    return moved;
}

static bool describe_matrix(linear_solver *solver, int which, double *values, backend_fault *fault)
{
    const row_pattern all = solver->pattern;
    cusparseSpMatDescr_t *matrix = &solver->matrices[which];
    CUDA_TRY("describing the matrix",
             solver->cusparseCreateCsr(matrix, all.rows, all.rows, all.entries, (void *)all.starts,
                                       (void *)all.columns, values, CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I,
                                       CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F));
    if (which == WHOLE_MATRIX)
        return true;
    cusparseFillMode_t part = which == LOWER_FACTOR ? CUSPARSE_FILL_MODE_LOWER : CUSPARSE_FILL_MODE_UPPER;
    cusparseDiagType_t diagonal =
        which == LOWER_FACTOR ? CUSPARSE_DIAG_TYPE_UNIT : CUSPARSE_DIAG_TYPE_NON_UNIT;
    CUDA_TRY("describing a factor",
             solver->cusparseSpMatSetAttribute(*matrix, CUSPARSE_SPMAT_FILL_MODE, &part, sizeof part));
    return succeeded(
        solver->cusparseSpMatSetAttribute(*matrix, CUSPARSE_SPMAT_DIAG_TYPE, &diagonal, sizeof diagonal),
        "describing a factor", fault);
}

bool open_ilu(linear_solver *solver, const sparse_matrix *pattern, backend_fault *fault)
{
    device_session *session = solver->session;
    const size_t rows = (size_t)solver->pattern.rows;
    CUDA_TRY("starting", solver->cusparseCreate(&solver->handle));
    CUDA_TRY("starting", solver->cusparseSetStream(solver->handle, session->stream));
    if (!find_levels(solver, pattern, fault) || !allocate(session, ZEROS_ON_DEVICE, (void **)&solver->factors,
                                                          solver->pattern.entries * sizeof(double), fault))
        return false;
    for (int which = LOWER_FACTOR; which <= WHOLE_MATRIX; which++)
        if (!describe_matrix(solver, which, which == WHOLE_MATRIX ? solver->matrix.values : solver->factors,
                             fault))
            return false;
    cusparseDnVecDescr_t *vectors[] = {&solver->from, &solver->between, &solver->to};
    for (cusparseDnVecDescr_t *vector : vectors) {
        void *values = NULL;
        if (!allocate(session, ZEROS_ON_DEVICE, &values, rows * sizeof(double), fault))
            return false;
        if (vector == &solver->between)
            solver->halfway = values;
        CUDA_TRY("describing a vector", solver->cusparseCreateDnVec(vector, rows, values, CUDA_R_64F));
    }
    size_t bytes = 0;
    CUDA_TRY("sizing a product",
             solver->cusparseSpMV_bufferSize(solver->handle, as_it_is, &one, solver->matrices[WHOLE_MATRIX],
                                             solver->from, &zero, solver->to, CUDA_R_64F,
                                             CUSPARSE_SPMV_CSR_ALG2, &bytes));
    return allocate(session, ON_DEVICE, &solver->buffers[WHOLE_MATRIX], bytes + 1, fault);
}

void close_ilu(linear_solver *solver)
{
    const cusparseDnVecDescr_t vectors[] = {solver->from, solver->between, solver->to};
    for (cusparseSpSVDescr_t analysis : solver->analyses)
        if (analysis)
            (void)solver->cusparseSpSV_destroyDescr(analysis);
    for (cusparseDnVecDescr_t vector : vectors)
        if (vector)
            (void)solver->cusparseDestroyDnVec(vector);
    for (cusparseSpMatDescr_t matrix : solver->matrices)
        if (matrix)
            (void)solver->cusparseDestroySpMat(matrix);
    if (solver->handle)
        (void)solver->cusparseDestroy(solver->handle);
    free(solver->level_starts);
}

/* An analysis holds the values too, so new factors need a new one. The pattern fixes its buffer's size. */
static bool analyse_factor(linear_solver *solver, int which, backend_fault *fault)
{
    cusparseSpSVDescr_t old = solver->analyses[which], *analysis = &solver->analyses[which];
    size_t bytes = 0;
    *analysis = NULL;
    if (old)
        CUDA_TRY("analysing a factor", solver->cusparseSpSV_destroyDescr(old));
    CUDA_TRY("analysing a factor", solver->cusparseSpSV_createDescr(analysis));
    CUDA_TRY("analysing a factor",
             solver->cusparseSpSV_bufferSize(solver->handle, as_it_is, &one, solver->matrices[which],
                                             solver->from, solver->between, CUDA_R_64F,
                                             CUSPARSE_SPSV_ALG_DEFAULT, *analysis, &bytes));
    if (!solver->buffers[which] &&
        !allocate(solver->session, ON_DEVICE, &solver->buffers[which], bytes + 1, fault))
        return false;
    return succeeded(solver->cusparseSpSV_analysis(solver->handle, as_it_is, &one, solver->matrices[which],
                                                   solver->from, solver->between, CUDA_R_64F,
                                                   CUSPARSE_SPSV_ALG_DEFAULT, *analysis,
                                                   solver->buffers[which]),
                     "analysing a factor", fault);
}

bool factor_ilu(linear_solver *solver, backend_fault *fault)
{
    const profiler_range range("factor");
    const cudaStream_t stream = solver->session->stream;
    CUDA_TRY("factoring",
             cudaMemcpyAsync(solver->factors, solver->matrix.values, solver->pattern.entries * sizeof(double),
                             cudaMemcpyDeviceToDevice, stream));
    for (int level = 0; level < solver->levels; level++) {
        const int first = solver->level_starts[level], count = solver->level_starts[level + 1] - first;
        CUDA_TRY("factoring",
                 launch(factor_kernel, blocks_for(count, BLOCK_THREADS), 0, stream,
                        factor_job{solver->matrix, solver->factors, solver->by_level + first, count}));
    }
    return analyse_factor(solver, LOWER_FACTOR, fault) && analyse_factor(solver, UPPER_FACTOR, fault);
}

static bool point_vectors(const linear_solver *solver, const double *from, double *to, backend_fault *fault)
{
    CUDA_TRY("describing a vector", solver->cusparseDnVecSetValues(solver->from, (void *)from));
    return succeeded(solver->cusparseDnVecSetValues(solver->to, to), "describing a vector", fault);
}

bool apply_ilu(linear_solver *solver, const double *from, double *to, backend_fault *fault)
{
    const cusparseDnVecDescr_t vectors[] = {solver->from, solver->between, solver->to};
    if (!point_vectors(solver, from, to, fault))
        return false;
    for (int which = LOWER_FACTOR; which <= UPPER_FACTOR; which++) {
        /* cuSPARSE is reported to leave any NaN that is in its output, as after a failed Newton attempt. */
        CUDA_TRY("substituting",
                 cudaMemsetAsync(which == LOWER_FACTOR ? solver->halfway : to, 0,
                                 solver->pattern.rows * sizeof(double), solver->session->stream));
        CUDA_TRY("substituting",
                 solver->cusparseSpSV_solve(solver->handle, as_it_is, &one, solver->matrices[which],
                                            vectors[which], vectors[which + 1], CUDA_R_64F,
                                            CUSPARSE_SPSV_ALG_DEFAULT, solver->analyses[which]));
    }
    return true;
}

/* The second algorithm is the one that gives the same bits every time. */
bool multiply_sparse(linear_solver *solver, const double *from, double *to, backend_fault *fault)
{
    if (!point_vectors(solver, from, to, fault))
        return false;
    return succeeded(solver->cusparseSpMV(solver->handle, as_it_is, &one, solver->matrices[WHOLE_MATRIX],
                                          solver->from, &zero, solver->to, CUDA_R_64F, CUSPARSE_SPMV_CSR_ALG2,
                                          solver->buffers[WHOLE_MATRIX]),
                     "multiplying", fault);
}
