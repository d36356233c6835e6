/* cuSPARSE's products and triangular solves with CSR matrices, checked as NVIDIA documents them. */
#include <algorithm>
#include <memory>

#include "sparse.h"

using namespace gpu_sim;

#if CUSPARSE_VER_MAJOR < 12
typedef cusparseSpMatDescr_t cusparseConstSpMatDescr_t;
typedef cusparseDnVecDescr_t cusparseConstDnVecDescr_t;
#endif

struct cusparseContext {
    cudaStream_t stream;
};

struct cusparseSpMatDescr {
    csr_pattern pattern;
    const double *values;
    cusparseFillMode_t part;
    cusparseDiagType_t diagonal;
};

struct cusparseDnVecDescr {
    int64_t size;
    double *values;
};

/* An analysis keeps the values that it saw, so a solve with newer ones is wrong. */
struct cusparseSpSVDescr {
    const cusparseSpMatDescr *sized_for;
    std::shared_ptr<std::vector<double>> values;
};

static cusparseStatus_t status_of(const runtime_call &call)
{
    return call.error ? CUSPARSE_STATUS_EXECUTION_FAILED : CUSPARSE_STATUS_SUCCESS;
}

template <class Handle> static cusparseStatus_t create(Handle **handle, Handle contents = Handle())
{
    const runtime_call call;
    if (!call.error)
        *handle = new Handle(contents);
    return status_of(call);
}

template <class Handle> static cusparseStatus_t destroy(const Handle *handle)
{
    delete handle;
    return status_of(runtime_call());
}

cusparseStatus_t cusparseCreate(cusparseHandle_t *handle) { return create(handle); }
cusparseStatus_t cusparseCreateMatDescr(cusparseMatDescr_t *kind) { return create(kind); }
cusparseStatus_t cusparseSpSV_createDescr(cusparseSpSVDescr_t *analysis) { return create(analysis); }
cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) { return destroy(handle); }
cusparseStatus_t cusparseDestroyMatDescr(cusparseMatDescr_t kind) { return destroy(kind); }
cusparseStatus_t cusparseSpSV_destroyDescr(cusparseSpSVDescr_t analysis) { return destroy(analysis); }
cusparseStatus_t cusparseDestroySpMat(cusparseConstSpMatDescr_t matrix) { return destroy(matrix); }
cusparseStatus_t cusparseDestroyDnVec(cusparseConstDnVecDescr_t vector) { return destroy(vector); }

cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream)
{
    handle->stream = stream;
    return status_of(runtime_call());
}

cusparseStatus_t cusparseCreateCsr(cusparseSpMatDescr_t *matrix, int64_t rows, int64_t columns,
                                   int64_t entries, void *starts, void *indices, void *values,
                                   cusparseIndexType_t start_type, cusparseIndexType_t index_type,
                                   cusparseIndexBase_t base, cudaDataType type)
{
    require(rows == columns && start_type == CUSPARSE_INDEX_32I && index_type == start_type &&
                base == CUSPARSE_INDEX_BASE_ZERO && type == CUDA_R_64F,
            "that kind of matrix is not modelled");
    const csr_pattern pattern = {(int)rows, (int)entries, (int *)starts, (int *)indices};
    pattern.check_places();
    require_on_device((double *)values, entries);
    return create(matrix, {pattern, (double *)values, CUSPARSE_FILL_MODE_LOWER, CUSPARSE_DIAG_TYPE_NON_UNIT});
}

cusparseStatus_t cusparseSpMatSetAttribute(cusparseSpMatDescr_t matrix, cusparseSpMatAttribute_t attribute,
                                           void *data, size_t bytes)
{
    if (bytes != sizeof matrix->part)
        return CUSPARSE_STATUS_INVALID_VALUE;
    std::memcpy(attribute == CUSPARSE_SPMAT_FILL_MODE ? (void *)&matrix->part : &matrix->diagonal, data,
                bytes);
    return status_of(runtime_call());
}

cusparseStatus_t cusparseCreateDnVec(cusparseDnVecDescr_t *vector, int64_t size, void *values,
                                     cudaDataType type)
{
    require(type == CUDA_R_64F, "that kind of vector is not modelled");
    return create(vector, {size, (double *)values});
}

cusparseStatus_t cusparseDnVecSetValues(cusparseDnVecDescr_t vector, void *values)
{
    vector->values = (double *)values;
    return status_of(runtime_call());
}

/* Gives the bytes of a buffer for the operation. Scalars are on the host, which is the default. */
static size_t check_operation(cusparseOperation_t operation, const void *alpha,
                              const cusparseSpMatDescr *matrix, const cusparseDnVecDescr *x,
                              const cusparseDnVecDescr *y, cudaDataType type)
{
    require(operation == CUSPARSE_OPERATION_NON_TRANSPOSE && type == CUDA_R_64F,
            "that operation is not modelled");
    require(place_of(alpha, sizeof(double)) != place::device && *(const double *)alpha == 1,
            "only a factor of 1, on the host, is modelled");
    require(x->size == matrix->pattern.rows && y->size == x->size, "the vectors do not fit the matrix");
    require(x->values != y->values, "an operation's output is its input");
    require_on_device(x->values, x->size);
    require_on_device(y->values, y->size);
    return sizeof(int) * matrix->pattern.rows;
}

cusparseStatus_t cusparseSpMV_bufferSize(cusparseHandle_t, cusparseOperation_t operation, const void *alpha,
                                         cusparseConstSpMatDescr_t matrix, cusparseConstDnVecDescr_t x,
                                         const void *, cusparseDnVecDescr_t y, cudaDataType type,
                                         cusparseSpMVAlg_t, size_t *bytes)
{
    const runtime_call call;
    *bytes = check_operation(operation, alpha, matrix, x, y, type);
    return status_of(call);
}

cusparseStatus_t cusparseSpMV(cusparseHandle_t handle, cusparseOperation_t operation, const void *alpha,
                              cusparseConstSpMatDescr_t matrix, cusparseConstDnVecDescr_t x, const void *beta,
                              cusparseDnVecDescr_t y, cudaDataType type, cusparseSpMVAlg_t, void *buffer)
{
    const runtime_call call;
    require_on_device((char *)buffer, check_operation(operation, alpha, matrix, x, y, type));
    require(*(const double *)beta == 0, "only a product that replaces its output is modelled");
    count("library_calls");
    if (!call.error)
        enqueue(handle->stream, [a = *matrix, from = x->values, to = y->values] {
            for (int row = 0; row < a.pattern.rows; row++) {
                to[row] = 0;
                for (int n = a.pattern.starts[row]; n < a.pattern.starts[row + 1]; n++)
                    to[row] += a.values[n] * from[a.pattern.columns[n]];
            }
        });
    return status_of(call);
}

cusparseStatus_t cusparseSpSV_bufferSize(cusparseHandle_t, cusparseOperation_t operation, const void *alpha,
                                         cusparseConstSpMatDescr_t matrix, cusparseConstDnVecDescr_t x,
                                         cusparseDnVecDescr_t y, cudaDataType type, cusparseSpSVAlg_t,
                                         cusparseSpSVDescr_t analysis, size_t *bytes)
{
    const runtime_call call;
    *bytes = check_operation(operation, alpha, matrix, x, y, type);
    analysis->sized_for = matrix;
    return status_of(call);
}

cusparseStatus_t cusparseSpSV_analysis(cusparseHandle_t handle, cusparseOperation_t operation,
                                       const void *alpha, cusparseConstSpMatDescr_t matrix,
                                       cusparseConstDnVecDescr_t x, cusparseDnVecDescr_t y, cudaDataType type,
                                       cusparseSpSVAlg_t, cusparseSpSVDescr_t analysis, void *buffer)
{
    const runtime_call call;
    require_on_device((char *)buffer, check_operation(operation, alpha, matrix, x, y, type));
    require(analysis->sized_for == matrix, "an analysis came before its buffer was sized");
    count("library_calls");
    analysis->values = std::make_shared<std::vector<double>>();
    if (!call.error)
        enqueue(handle->stream, [a = *matrix, kept = analysis->values] {
            a.pattern.check_contents();
            kept->assign(a.values, a.values + a.pattern.entries);
        });
    return status_of(call);
}

/* Entries of the other triangle are passed over. */
static void substitute(const cusparseSpMatDescr &a, const double *from, double *to)
{
    const bool lower = a.part == CUSPARSE_FILL_MODE_LOWER;
    for (int k = 0; k < a.pattern.rows; k++) {
        const int row = lower ? k : a.pattern.rows - 1 - k;
        double sum = from[row], diagonal = 0;
        for (int n = a.pattern.starts[row]; n < a.pattern.starts[row + 1]; n++)
            if (a.pattern.columns[n] == row)
                diagonal = a.values[n];
            else if ((a.pattern.columns[n] < row) == lower)
                sum -= a.values[n] * to[a.pattern.columns[n]];
        to[row] = a.diagonal == CUSPARSE_DIAG_TYPE_UNIT ? sum : sum / diagonal;
    }
}

cusparseStatus_t cusparseSpSV_solve(cusparseHandle_t handle, cusparseOperation_t operation, const void *alpha,
                                    cusparseConstSpMatDescr_t matrix, cusparseConstDnVecDescr_t x,
                                    cusparseDnVecDescr_t y, cudaDataType type, cusparseSpSVAlg_t,
                                    cusparseSpSVDescr_t analysis)
{
    const runtime_call call;
    check_operation(operation, alpha, matrix, x, y, type);
    require(analysis->sized_for == matrix && analysis->values, "a solve came before its analysis");
    count("library_calls");
    if (!call.error)
        enqueue(handle->stream, [a = *matrix, kept = analysis->values, from = x->values, to = y->values] {
            require(std::memcmp(kept->data(), a.values, kept->size() * sizeof(double)) == 0,
                    "a matrix changed between its analysis and a solve");
            require(std::all_of(to, to + a.pattern.rows, [](double value) { return value == 0; }),
                    "the output of a triangular solve was not cleared, so a NaN in it could survive");
            substitute(a, from, to);
        });
    return status_of(call);
}
