/* cuSOLVER's batched sparse QR, checked as NVIDIA documents it and computed by LAPACK's banded LU. */
#if __has_include(<cusolverSp.h>)

#include <algorithm>
#include <cmath>
#include <lapack.h>

#include "sparse.h"

#define DISABLE_CUSOLVER_DEPRECATED
#pragma GCC visibility push(default)
#include <cusolverSp.h>
#pragma GCC visibility pop

using namespace gpu_sim;

struct cusolverSpContext {
    cudaStream_t stream;
};

struct csrqrInfo {
    csr_pattern pattern;
    int max_in_batch;
    size_t taken_bytes; /* at the first solve */
};

static cusolverStatus_t status_of(const runtime_call &call)
{
    return call.error ? CUSOLVER_STATUS_EXECUTION_FAILED : CUSOLVER_STATUS_SUCCESS;
}

template <class Handle> static cusolverStatus_t create(Handle **handle)
{
    const runtime_call call;
    if (!call.error)
        *handle = new Handle();
    return status_of(call);
}

cusolverStatus_t cusolverSpCreate(cusolverSpHandle_t *handle) { return create(handle); }
cusolverStatus_t cusolverSpCreateCsrqrInfo(csrqrInfo_t *info) { return create(info); }
cusolverStatus_t cusolverSpDestroy(cusolverSpHandle_t handle)
{
    return delete handle, status_of(runtime_call());
}
cusolverStatus_t cusolverSpDestroyCsrqrInfo(csrqrInfo_t info)
{
    const runtime_call call;
    take_device_memory(-(ptrdiff_t)info->taken_bytes);
    delete info;
    return status_of(call);
}

cusolverStatus_t cusolverSpSetStream(cusolverSpHandle_t handle, cudaStream_t stream)
{
    handle->stream = stream;
    return status_of(runtime_call());
}

cusolverStatus_t cusolverSpXcsrqrAnalysisBatched(cusolverSpHandle_t handle, int rows, int columns,
                                                 int entries, const cusparseMatDescr_t kind,
                                                 const int *starts, const int *indices, csrqrInfo_t info)
{
    const runtime_call call;
    if (!handle || !kind || rows < 1 || rows != columns || entries < 1)
        return CUSOLVER_STATUS_INVALID_VALUE;
    info->pattern = {rows, entries, starts, indices};
    info->pattern.check_places();
    if (!call.error) {
        const device_access access; /* at once, without waiting for the stream */
        info->pattern.check_contents();
    }
    return status_of(call);
}

static size_t buffer_bytes(const csrqrInfo *info)
{
    return sizeof(double) * info->pattern.rows * info->max_in_batch;
}

/* For the factors, which fill in. */
static size_t internal_bytes(const csrqrInfo *info)
{
    return 3 * sizeof(double) * info->pattern.entries * info->max_in_batch;
}

static void require_analysed(const csrqrInfo *info, csr_pattern given, int columns)
{
    const csr_pattern &known = info->pattern;
    require(known.rows == given.rows && known.rows == columns && known.entries == given.entries &&
                known.starts == given.starts && known.columns == given.columns,
            "the pattern is not the one that was analysed");
}

cusolverStatus_t cusolverSpDcsrqrBufferInfoBatched(cusolverSpHandle_t, int rows, int columns, int entries,
                                                   const cusparseMatDescr_t, const double *values,
                                                   const int *starts, const int *indices, int batch,
                                                   csrqrInfo_t info, size_t *internal, size_t *bytes)
{
    const runtime_call call;
    require_analysed(info, {rows, entries, starts, indices}, columns);
    require_on_device(values, (size_t)entries * batch);
    info->max_in_batch = batch;
    *internal = internal_bytes(info);
    *bytes = buffer_bytes(info);
    return batch < 1 ? CUSOLVER_STATUS_INVALID_VALUE : status_of(call);
}

static void solve(const csr_pattern &pattern, const double *values, const double *right, double *x)
{
    int width = 0, one = 1, singular = 0;
    for (int row = 0; row < pattern.rows; row++)
        width = std::max({width, row - pattern.columns[pattern.starts[row]],
                          pattern.columns[pattern.starts[row + 1] - 1] - row});
    const int height = 3 * width + 1;
    std::vector<double> band((size_t)height * pattern.rows);
    std::vector<int> pivots(pattern.rows);
    for (int row = 0; row < pattern.rows; row++)
        for (int n = pattern.starts[row]; n < pattern.starts[row + 1]; n++)
            band[(size_t)pattern.columns[n] * (height - 1) + 2 * width + row] = values[n];
    std::copy_n(right, pattern.rows, x);
    LAPACK_dgbsv(&pattern.rows, &width, &width, &one, band.data(), &height, pivots.data(), x, &pattern.rows,
                 &singular);
    if (singular)
        std::fill_n(x, pattern.rows, INFINITY);
}

cusolverStatus_t cusolverSpDcsrqrsvBatched(cusolverSpHandle_t handle, int rows, int columns, int entries,
                                           const cusparseMatDescr_t, const double *values, const int *starts,
                                           const int *indices, const double *right, double *x, int batch,
                                           csrqrInfo_t info, void *buffer)
{
    const runtime_call call;
    require_analysed(info, {rows, entries, starts, indices}, columns);
    require(batch >= 1 && batch <= info->max_in_batch,
            "the batch is larger than the one that the buffer was sized for");
    require(right != x, "the solution would overwrite the right-hand side");
    require_on_device(values, (size_t)entries * batch);
    require_on_device(right, (size_t)rows * batch);
    require_on_device(x, (size_t)rows * batch);
    require_on_device((char *)buffer, buffer_bytes(info));
    if (!take_device_memory(internal_bytes(info) - info->taken_bytes))
        return CUSOLVER_STATUS_ALLOC_FAILED;
    info->taken_bytes = internal_bytes(info);
    count("library_calls");
    if (!call.error)
        enqueue(handle->stream, [=, pattern = info->pattern] {
            for (size_t n = 0; n < (size_t)batch; n++)
                solve(pattern, values + n * entries, right + n * rows, x + n * rows);
        });
    return status_of(call);
}

#endif
