/* The entry to the CUDA module, which the host loads on demand. */
#include "kernels/cuda/linear.cuh"
#include "kernels/cuda/models.cuh"
#include "kernels/cuda/modes.cuh"
#include "kernels/cuda/yee.cuh"

/* A toolkit works with any driver of its own major version, or of a later one. */
static bool check_driver(device_description *device, backend_fault *fault)
{
    CUDA_TRY("looking for a GPU", cudaDriverGetVersion(&device->driver_version));
    device->toolkit_version = CUDART_VERSION;
    if (device->driver_version == 0)
        return fail(fault, "this machine has no NVIDIA driver");
    if (device->driver_version / 1000 < device->toolkit_version / 1000)
        return fail(fault,
                    "the NVIDIA driver supports CUDA %s, but this build uses CUDA %s; update the driver, or "
                    "build with an older toolkit",
                    cuda_version(device->driver_version).text, cuda_version(device->toolkit_version).text);
    return true;
}

/* Without machine code for a GPU, the driver compiles the PTX, if it is new enough to read it. */
static bool check_code(const device_description *device, int architecture, backend_fault *fault)
{
    const cudaError_t result = check_kernels();
    if (result == cudaErrorUnsupportedPtxVersion)
        return fail(fault,
                    "this build has no machine code for %.100s, and a driver for CUDA %s cannot compile that "
                    "of CUDA %s; "
                    "build with -DMACHSTEM_CUDA_ARCHITECTURES=%d, or update the driver",
                    device->name, cuda_version(device->driver_version).text,
                    cuda_version(device->toolkit_version).text, architecture);
    char doing[sizeof device->name + 32];
    snprintf(doing, sizeof doing, "loading kernels for %.100s", device->name);
    return succeeded(result, doing, fault);
}

static bool describe(int index, device_description *device, backend_fault *fault)
{
    size_t total = 0;
    cudaDeviceProp properties;
    if (!check_driver(device, fault))
        return false;
    CUDA_TRY("looking for a GPU", cudaGetDeviceCount(&device->count));
    CUDA_TRY("choosing a GPU", index == CURRENT_DEVICE
                                   ? cudaGetDevice(&device->index)
                                   : cudaSetDevice(device->index = index % device->count));
    CUDA_TRY("asking about the GPU", cudaGetDeviceProperties(&properties, device->index));
    CUDA_TRY("asking about the GPU",
             cudaDeviceGetAttribute(&device->double_penalty, cudaDevAttrSingleToDoublePrecisionPerfRatio,
                                    device->index));
    CUDA_TRY("opening the GPU", cudaMemGetInfo(&device->memory, &total));
    snprintf(device->name, sizeof device->name, "%s (sm_%d%d)", properties.name, properties.major,
             properties.minor);
    device->multiprocessors = properties.multiProcessorCount;
    device->resident_threads = properties.multiProcessorCount * properties.maxThreadsPerMultiProcessor;
    return check_code(device, 10 * properties.major + properties.minor, fault);
}

extern "C" __attribute__((visibility("default"))) const backend *CUDA_MODULE_ENTRY(const char *version)
{
    static const backend module = {.name = "cuda",
                                   .kind = MS_BACKEND_CUDA,
                                   .has_own_memory = true,
                                   .cells_to_fill = 1 << 22,
                                   .sweep_run_length = 4,
                                   .describe = describe,
                                   .explicit_solver = &cuda_explicit_solver,
                                   .maxwell_solver = &cuda_maxwell_solver,
                                   .spectral_solver = &cuda_spectral_solver,
                                   .volume_solver = &cuda_volume_solver};
    return strcmp(version, MACHSTEM_VERSION) == 0 ? &module : NULL;
}
