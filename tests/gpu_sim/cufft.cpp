/* cuFFT's batches of real transforms in one dimension, checked as NVIDIA documents them and computed by FFTW
 * in double precision. The module loads itself in cuFFT's place. */
#include <algorithm>
#include <cmath>
#include <fftw3.h>
#include <map>
#include <vector>

#pragma GCC visibility push(default)
#include <cufft.h>
#pragma GCC visibility pop

#include "simulator.h"

using namespace gpu_sim;

struct batch_plan {
    cufftType type;
    size_t points, members, grid_distance, spectrum_distance;
    cudaStream_t stream;
};

static struct plan_table : std::map<cufftHandle, batch_plan> {
    ~plan_table()
    {
        if (!empty())
            violation("a cuFFT plan was never destroyed");
    }
} plans;

cufftResult cufftPlanMany(cufftHandle *handle, int rank, int *size, int *input_extent, int input_stride,
                          int input_distance, int *output_extent, int output_stride, int output_distance,
                          cufftType type, int batch)
{
    static cufftHandle last;
    const runtime_call call;
    if (rank != 1 || input_stride != 1 || output_stride != 1 || type == CUFFT_C2C || type == CUFFT_Z2Z)
        violation("that kind of transform is not modelled");
    if (!input_extent || !output_extent)
        violation("without the extents, cuFFT ignores the distances");
    const bool forward = type == CUFFT_R2C || type == CUFFT_D2Z;
    const int grid = forward ? input_distance : output_distance,
              spectrum = forward ? output_distance : input_distance;
    if (*size < 1 || batch < 1)
        return CUFFT_INVALID_SIZE;
    if (grid < *size || spectrum < *size / 2 + 1 || *input_extent > input_distance ||
        *output_extent > output_distance)
        violation("the transforms of a batch overlap");
    if (call.error)
        return CUFFT_INTERNAL_ERROR;
    plans[ *handle = ++last] = {type, (size_t)*size, (size_t)batch, (size_t)grid, (size_t)spectrum, nullptr};
    return CUFFT_SUCCESS;
}

cufftResult cufftSetStream(cufftHandle handle, cudaStream_t stream)
{
    const runtime_call call;
    if (!plans.count(handle))
        return CUFFT_INVALID_PLAN;
    plans[handle].stream = stream;
    return call.error ? CUFFT_INTERNAL_ERROR : CUFFT_SUCCESS;
}

cufftResult cufftDestroy(cufftHandle handle)
{
    const runtime_call call;
    if (!plans.erase(handle))
        violation("destroyed a cuFFT plan that does not exist");
    return call.error ? CUFFT_INTERNAL_ERROR : CUFFT_SUCCESS;
}

/* The input is left as NaN, since cuFFT may overwrite it. */
template <class Real> static void compute(const batch_plan &plan, bool forward, Real *grid, Real *spectrum)
{
    const size_t numbers = 2 * (plan.points / 2 + 1);
    std::vector<double> points(plan.points), modes(numbers);
    fftw_make_planner_thread_safe();
    fftw_complex *pairs = (fftw_complex *)modes.data();
    const fftw_plan transform = forward
                                    ? fftw_plan_dft_r2c_1d(plan.points, points.data(), pairs, FFTW_ESTIMATE)
                                    : fftw_plan_dft_c2r_1d(plan.points, pairs, points.data(), FFTW_ESTIMATE);
    std::vector<double> &input = forward ? points : modes, &output = forward ? modes : points;
    for (size_t n = 0; n < plan.members;
         n++, grid += plan.grid_distance, spectrum += 2 * plan.spectrum_distance) {
        Real *from = forward ? grid : spectrum;
        std::copy_n(from, input.size(), input.begin());
        std::fill_n(from, input.size(), NAN);
        if (!forward && (std::abs(modes[1]) > 0 || (plan.points % 2 == 0 && std::abs(modes.back()) > 0)))
            violation("the input of a transform to real numbers is not Hermitian");
        fftw_execute(transform);
        std::copy(output.begin(), output.end(), forward ? spectrum : grid);
    }
    fftw_destroy_plan(transform);
}

template <class Real>
static cufftResult execute(cufftHandle handle, cufftType type, Real *grid, void *spectrum)
{
    const runtime_call call;
    if (!plans.count(handle) || plans[handle].type != type)
        return CUFFT_INVALID_PLAN;
    const batch_plan plan = plans[handle];
    const size_t pair = 2 * sizeof(Real), before_last = plan.members - 1;
    if (place_of(grid, (before_last * plan.grid_distance + plan.points) * sizeof(Real)) != place::device ||
        place_of(spectrum, (before_last * plan.spectrum_distance + plan.points / 2 + 1) * pair) !=
            place::device)
        violation("cuFFT was given host memory");
    if ((uintptr_t)grid % pair || (uintptr_t)spectrum % pair)
        return CUFFT_INVALID_VALUE;
    if (call.error)
        return CUFFT_EXEC_FAILED;
    count("library_calls");
    enqueue(plan.stream,
            [=] { compute(plan, type == CUFFT_R2C || type == CUFFT_D2Z, grid, (Real *)spectrum); });
    return CUFFT_SUCCESS;
}

cufftResult cufftExecR2C(cufftHandle plan, float *grid, cufftComplex *modes)
{
    return execute(plan, CUFFT_R2C, grid, modes);
}
cufftResult cufftExecC2R(cufftHandle plan, cufftComplex *modes, float *grid)
{
    return execute(plan, CUFFT_C2R, grid, modes);
}
cufftResult cufftExecD2Z(cufftHandle plan, double *grid, cufftDoubleComplex *modes)
{
    return execute(plan, CUFFT_D2Z, grid, modes);
}
cufftResult cufftExecZ2D(cufftHandle plan, cufftDoubleComplex *modes, double *grid)
{
    return execute(plan, CUFFT_Z2D, grid, modes);
}
