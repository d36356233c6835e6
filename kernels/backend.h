/* The one interface through which the host reaches the kernels. */
#pragma once

#include <stdio.h>

#include "kernels/explicit.h"
#include "kernels/maxwell.h"
#include "kernels/spectral.h"
#include "kernels/volumes.h"

typedef struct {
    char name[300];
    size_t memory;      /* free bytes on the device; 0 for a CPU */
    int double_penalty; /* how many times slower double precision is than single */
    /* These are 0 for a CPU. */
    int index, count; /* of the machine's GPUs */
    int multiprocessors, resident_threads;
    int driver_version, toolkit_version; /* of CUDA, such as 12040 for 12.4 */
} device_description;

typedef struct {
    char text[24];
} version_text;

/* Writes 12040 as "12.4". */
static inline version_text cuda_version(int number)
{
    version_text version;
    snprintf(version.text, sizeof version.text, "%d.%d", number / 1000, number % 1000 / 10);
    return version;
}

enum { ANY_TURN = -1 };

typedef struct {
    const char *name;
    /* Describes the device that a run would use, or says why there is none. The ranks on one machine take the
     * devices in turn; a lone process passes ANY_TURN, and gets the device that its thread has selected. */
    bool (*describe)(int turn, device_description *device, backend_fault *fault);
    const explicit_backend *explicit_solver;
    const maxwell_backend *maxwell_solver;
    const spectral_backend *spectral_solver;
    const volume_backend *volume_solver;
} backend;

/* The CUDA module exports this function alone. It gives NULL to another version of the library. */
#define CUDA_MODULE_ENTRY ms_cuda_backend
#define CUDA_MODULE_ENTRY_NAME "ms_cuda_backend"
typedef const backend *module_entry(const char *version);

#ifndef __cplusplus
extern const backend cpu_backend;
#endif
