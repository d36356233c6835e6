/* All the lines of a sweep as one batch, by cuSOLVER's sparse QR. CUDA 13 deprecates it and has no banded
 * solver in its place, so this file alone names it, and GMRES takes over where it is gone. */
#include "kernels/cuda/linear.cuh"

#ifdef WITH_SPARSE_QR

#define DISABLE_CUSOLVER_DEPRECATED
#include <cusolverSp.h>

// clang-format off
#define QR_FUNCTIONS(ROW) \
    ROW(cusolverSpCreate) ROW(cusolverSpDestroy) ROW(cusolverSpSetStream) ROW(cusolverSpCreateCsrqrInfo) \
    ROW(cusolverSpDestroyCsrqrInfo) ROW(cusolverSpXcsrqrAnalysisBatched) \
    ROW(cusolverSpDcsrqrBufferInfoBatched) ROW(cusolverSpDcsrqrsvBatched)
// clang-format on
DECLARE_LIBRARY(qr_library, LIBRARY_FILE("cusolver", CUSOLVER_VER_MAJOR), QR_FUNCTIONS);

struct batched_qr : qr_library {
    cusolverSpHandle_t handle;
    cusparseMatDescr_t kind; /* general, and counted from 0 */
    csrqrInfo_t info;
    void *buffer;
};

static bool succeeded(cusolverStatus_t status, const char *doing, backend_fault *fault)
{
    return library_succeeded("cuSOLVER", status, status == CUSOLVER_STATUS_ALLOC_FAILED, doing, fault);
}

bool load_qr(linear_solver *solver, backend_fault *fault)
{
    batched_qr loaded = {};
    if (getenv("MACHSTEM_NO_CUSOLVER") || !loaded.load(fault))
        return true;
    if (!allocate_on_host(&solver->qr, 1, fault))
        return false;
    *solver->qr = loaded;
    return true;
}

bool open_qr(linear_solver *solver, backend_fault *fault)
{
    batched_qr *qr = solver->qr;
    const row_pattern line = solver->pattern;
    size_t internal_bytes = 0, buffer_bytes = 0;
    CUDA_TRY("starting", qr->cusolverSpCreate(&qr->handle));
    CUDA_TRY("starting", qr->cusolverSpSetStream(qr->handle, solver->session->stream));
    CUDA_TRY("starting", solver->cusparseCreateMatDescr(&qr->kind));
    CUDA_TRY("starting", qr->cusolverSpCreateCsrqrInfo(&qr->info));
    CUDA_TRY("sending the pattern",
             cudaStreamSynchronize(solver->session->stream)); /* the analysis runs on the host */
    CUDA_TRY("analysing a line",
             qr->cusolverSpXcsrqrAnalysisBatched(qr->handle, line.rows, line.rows, line.entries, qr->kind,
                                                 line.starts, line.columns, qr->info));
    CUDA_TRY("analysing a line",
             qr->cusolverSpDcsrqrBufferInfoBatched(
                 qr->handle, line.rows, line.rows, line.entries, qr->kind, solver->matrix.values, line.starts,
                 line.columns, solver->matrix.lines, qr->info, &internal_bytes, &buffer_bytes));
    return allocate(solver->session, ON_DEVICE, &qr->buffer, buffer_bytes + 1, fault) &&
           promise_memory(solver->session, internal_bytes, fault);
}

void close_qr(linear_solver *solver)
{
    batched_qr *qr = solver->qr;
    if (qr && qr->info)
        (void)qr->cusolverSpDestroyCsrqrInfo(qr->info);
    if (qr && qr->kind)
        (void)solver->cusparseDestroyMatDescr(qr->kind);
    if (qr && qr->handle)
        (void)qr->cusolverSpDestroy(qr->handle);
    free(qr);
}

/* Lines that have converged are solved too, since the batch must be whole. */
bool solve_by_qr(linear_solver *solver, const line_control *, const double *from, double *to,
                 backend_fault *fault)
{
    const profiler_range range("solve");
    const batched_qr *qr = solver->qr;
    const row_pattern line = solver->pattern;
    return succeeded(qr->cusolverSpDcsrqrsvBatched(qr->handle, line.rows, line.rows, line.entries, qr->kind,
                                                   solver->matrix.values, line.starts, line.columns, from, to,
                                                   solver->matrix.lines, qr->info, qr->buffer),
                     "solving the lines", fault);
}

#else

bool load_qr(linear_solver *, backend_fault *) { return true; }
bool open_qr(linear_solver *, backend_fault *) { return false; }
void close_qr(linear_solver *) {}
bool solve_by_qr(linear_solver *, const line_control *, const double *, double *, backend_fault *)
{
    return false;
}

#endif
