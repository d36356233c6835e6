/* The one interface through which the host reaches the kernels. */
#pragma once

#include <stdio.h>

#include "include/machstem.h"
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

/* In place of a device's index, this names the one that the calling thread has selected. */
enum { CURRENT_DEVICE = -1 };

/* The host asks these fields what a back end can do and what it prefers, and never which one it is. */
typedef struct {
    const char *name;
    ms_backend kind;
    bool has_own_memory; /* apart from the host's */
    /* How many cells a launch needs to keep the device busy, or 0 if the host's threads do the work. */
    int cells_to_fill;
    /* How many cells one thread should take in turn in a Gauss-Seidel sweep. Long runs carry a change far in
     * one sweep, but a GPU needs many runs. */
    int sweep_run_length;
    /* Selects a device for the calling thread and describes it, or says why there is none. An index beyond
     * the last device wraps round, so that the ranks on one machine can take the devices in turn. */
    bool (*describe)(int index, device_description *device, backend_fault *fault);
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
