/* The device as a whole, and failures on demand. */
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "simulator.h"

namespace gpu_sim
{
static std::mutex mutex;

void violation(const char *what)
{
    std::fprintf(stderr, "GPU simulator: %s\n", what);
    std::abort();
}

size_t setting(const char *variable, size_t otherwise)
{
    const char *text = std::getenv(variable);
    return text ? std::strtoull(text, nullptr, 10) : otherwise;
}

runtime_call::runtime_call() : lock(mutex)
{
    static const size_t failing = setting("GPU_SIM_FAIL", SIZE_MAX);
    static size_t calls;
    error = ++calls < failing ? cudaSuccess : failing == 1 ? cudaErrorNoDevice : cudaErrorLaunchFailure;
}
} // namespace gpu_sim

using gpu_sim::runtime_call;

const char *cudaGetErrorName(cudaError_t error)
{
    return error == cudaErrorNoDevice           ? "cudaErrorNoDevice"
           : error == cudaErrorLaunchFailure    ? "cudaErrorLaunchFailure"
           : error == cudaErrorMemoryAllocation ? "cudaErrorMemoryAllocation"
                                                : "cudaErrorInvalidValue";
}

const char *cudaGetErrorString(cudaError_t) { return "a simulated failure"; }

/* All the devices are one, under several numbers. */
static thread_local int chosen_device;

int gpu_sim::selected_device() { return chosen_device; }

/* For a test that plays a program with CUDA calls of its own. Returns the device that was selected. */
extern "C" __attribute__((visibility("default"))) int gpu_sim_select(int device)
{
    return std::exchange(chosen_device, device);
}

cudaError_t cudaDriverGetVersion(int *version)
{
    *version = (int)gpu_sim::setting("GPU_SIM_DRIVER", CUDART_VERSION);
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count)
{
    *count = (int)gpu_sim::setting("GPU_SIM_DEVICES", 1);
    return runtime_call().error;
}

cudaError_t cudaGetDevice(int *device)
{
    *device = chosen_device;
    return runtime_call().error;
}

cudaError_t cudaSetDevice(int device)
{
    if ((size_t)device >= gpu_sim::setting("GPU_SIM_DEVICES", 1))
        return cudaErrorInvalidDevice;
    chosen_device = device;
    return runtime_call().error;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device)
{
    *properties = {};
    std::snprintf(properties->name, sizeof properties->name, "GPU simulator, not a real device%s",
                  device ? ", nor the first" : "");
    properties->major = 7;
    properties->minor = 5;
    properties->multiProcessorCount = 40;
    properties->maxThreadsPerMultiProcessor = 1024;
    return runtime_call().error;
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int)
{
    if (attribute != cudaDevAttrSingleToDoublePrecisionPerfRatio)
        gpu_sim::violation("that device attribute is not modelled");
    *value = (int)gpu_sim::setting("GPU_SIM_DOUBLE_PENALTY", 32);
    return runtime_call().error;
}
