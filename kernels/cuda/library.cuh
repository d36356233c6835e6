/* NVIDIA's libraries are large, so only a run that needs one loads it. */
#pragma once

#include <dlfcn.h>

#include "kernels/cuda/launch.cuh"

#define QUOTED(text) #text
#ifdef SIMULATED_LIBRARY
#define LIBRARY_FILE(name, version) SIMULATED_LIBRARY
#else
#define LIBRARY_FILE(name, version) "lib" name ".so." QUOTED(version)
#endif

/* Declares a structure with a pointer to each function that a list names, and load() to fill it in. */
#define AS_POINTER(name) decltype(&::name) name;
#define AS_LOOKUP(name) &&(name = (decltype(name))dlsym(handle, #name))
#define DECLARE_LIBRARY(type, file, FUNCTIONS)                                                               \
    struct type {                                                                                            \
        FUNCTIONS(AS_POINTER)                                                                                \
        bool load(backend_fault *fault)                                                                      \
        {                                                                                                    \
            void *handle = dlopen(file, RTLD_NOW | RTLD_NODELETE);                                           \
            return finish_loading(handle, handle FUNCTIONS(AS_LOOKUP), fault);                               \
        }                                                                                                    \
    }

/* The library itself is never unloaded. */
static inline bool finish_loading(void *handle, bool whole, backend_fault *fault)
{
    if (!whole)
        fail(fault,
             "cannot load a CUDA library (%.200s); add its directory to LD_LIBRARY_PATH, or use the CPU",
             dlerror());
    if (handle)
        (void)dlclose(handle);
    return whole;
}

/* This serves each library's succeeded(). All of them use 0 for success. */
static inline bool library_succeeded(const char *library, int status, bool out_of_memory, const char *doing,
                                     backend_fault *fault)
{
    return !status || fail(fault, "%s failed while %s: %sits status is %d", library, doing,
                           out_of_memory ? "out of memory; " : "", status);
}
