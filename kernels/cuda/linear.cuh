/* Linear algebra on the device: cuSOLVER's batched QR for lines, and ILU(0) with cuSPARSE for meshes. */
#pragma once

#include <cusparse.h>

#include "kernels/cuda/library.cuh"
#include "kernels/cuda/session.cuh"

// clang-format off
#define CUSPARSE_FUNCTIONS(ROW) \
    ROW(cusparseCreate) ROW(cusparseDestroy) ROW(cusparseSetStream) ROW(cusparseCreateMatDescr) \
    ROW(cusparseDestroyMatDescr) ROW(cusparseCreateCsr) ROW(cusparseDestroySpMat) \
    ROW(cusparseSpMatSetAttribute) ROW(cusparseCreateDnVec) ROW(cusparseDestroyDnVec) \
    ROW(cusparseDnVecSetValues) ROW(cusparseSpMV_bufferSize) ROW(cusparseSpMV) \
    ROW(cusparseSpSV_createDescr) ROW(cusparseSpSV_destroyDescr) ROW(cusparseSpSV_bufferSize) \
    ROW(cusparseSpSV_analysis) ROW(cusparseSpSV_solve)
// clang-format on
DECLARE_LIBRARY(cusparse_library, LIBRARY_FILE("cusparse", CUSPARSE_VER_MAJOR), CUSPARSE_FUNCTIONS);

static inline bool succeeded(cusparseStatus_t status, const char *doing, backend_fault *fault)
{
    return library_succeeded("cuSPARSE", status, status == CUSPARSE_STATUS_ALLOC_FAILED, doing, fault);
}

/* A pattern of single numbers, on the device. */
struct row_pattern {
    int rows, entries;
    const int *starts, *columns;
};

enum { LOWER_FACTOR, UPPER_FACTOR, WHOLE_MATRIX };

/* Starts as zeros. */
struct linear_solver : cusparse_library {
    device_session *session;
    sparse_matrix matrix;
    row_pattern pattern; /* of one line for QR, or else of all */
    struct batched_qr *qr;

    cusparseHandle_t handle;
    cusparseSpMatDescr_t matrices[3];
    cusparseDnVecDescr_t from, between, to;
    cusparseSpSVDescr_t analyses[2];
    void *buffers[3], *halfway; /* `halfway` holds the values of `between` */
    double *factors;
    const int *by_level;       /* the cells, so that each needs only those of earlier levels */
    int *level_starts, levels; /* on the host */
};

static inline const device_session &session_of(const linear_solver *solver) { return *solver->session; }

/* Call the close functions even after a failure, once the stream is idle. */

/* Leaves `qr` NULL, without a failure, where cuSOLVER lacks the functions. */
bool load_qr(linear_solver *solver, backend_fault *fault);
bool open_qr(linear_solver *solver, backend_fault *fault);
void close_qr(linear_solver *solver);
bool solve_by_qr(linear_solver *solver, const line_control *controls, const double *from, double *to,
                 backend_fault *fault);

bool open_ilu(linear_solver *solver, const sparse_matrix *pattern, backend_fault *fault);
void close_ilu(linear_solver *solver);
bool factor_ilu(linear_solver *solver, backend_fault *fault);
bool apply_ilu(linear_solver *solver, const double *from, double *to, backend_fault *fault);
bool multiply_sparse(linear_solver *solver, const double *from, double *to, backend_fault *fault);

cudaError_t launch_task(const volume_system *system, const volume_task *task, cudaStream_t stream);
size_t task_stack_bytes();

extern const volume_backend cuda_volume_solver;
