#include "host/dispatch/backends.h"

#include <dlfcn.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/base/files.h"
#include "host/base/machine.h"
#include "host/dispatch/placement.h"
#include "host/dispatch/solvers.h"

enum { MAX_THREADS = 4096 };

/* An MPI launcher may let several ranks run on the same cores, which they must then share. */
static int default_threads(const communicator *comm)
{
    const long share = comm && !getenv("OMP_NUM_THREADS")
                           ? sysconf(_SC_NPROCESSORS_ONLN) / comm->identity.local_size
                           : MAX_THREADS;
    return share < 1 ? 1 : share < omp_get_max_threads() ? (int)share : omp_get_max_threads();
}

static ms_status choose_cpu(int threads, compute_choice *compute, ms_error *error)
{
    backend_fault fault;
    if (threads < 0 || threads > MAX_THREADS)
        return FAIL(error, MS_BAD_INPUT, "the number of threads must be from 1 to %d", MAX_THREADS);
    compute->backend = &cpu_backend;
    compute->threads = threads ? threads : (int)fmin(default_threads(compute->comm), max_threads());
    if (compute->threads > max_threads()) /* or OpenMP would end the process */
        return FAIL(error, MS_NO_RESOURCES,
                    "under this ulimit there is room for the stacks of %d threads, not %d", max_threads(),
                    compute->threads);
    return cpu_backend.describe(0, &compute->device, &fault) ? MS_OK
                                                             : FAIL(error, MS_BAD_INPUT, "%s", fault.message);
}

/* The module stays loaded, because the CUDA runtime cannot be started twice. Changes nothing if it fails. */
static ms_status choose_gpu(int wanted, compute_choice *compute, ms_error *error)
{
    const char *other = getenv("MACHSTEM_CUDA_MODULE");
    file_path path;
    TRY(other && *other ? make_path(&path, error, "%s", other)
                        : beside_library("libmachstem_cuda.so", &path, error));
    if (!(other && *other) && access(path.text, F_OK) != 0)
        return FAIL(error, MS_NO_RESOURCES, "this build has no CUDA module: " WHY_NO_CUDA);
    void *module = dlopen(path.text, RTLD_NOW | RTLD_LOCAL);
    module_entry *entry = module ? (module_entry *)dlsym(module, CUDA_MODULE_ENTRY_NAME) : NULL;
    if (!entry)
        return FAIL(error, MS_NO_RESOURCES, "cannot load the CUDA module: %s", dlerror());
    const backend *gpu = entry(ms_version());
    if (!gpu)
        return FAIL(error, MS_NO_RESOURCES, "%s belongs to another version of Machstem; build again",
                    path.text);
    device_description device;
    backend_fault fault;
    const rank_identity *rank = compute->comm ? &compute->comm->identity : NULL;
    const bool given = wanted != CURRENT_DEVICE;
    if (!gpu->describe(rank ? (given ? wanted : 0) + rank->local_rank : wanted, &device, &fault))
        return FAIL(error, MS_NO_RESOURCES, "%s", fault.message);
    if (wanted >= device.count)
        return FAIL(error, MS_BAD_INPUT, "there is no device %d: this machine has %d GPU%s, counted from 0",
                    wanted, device.count, device.count == 1 ? "" : "s");
    if (rank) /* the ranks that take the same GPU share its memory */
        device.memory /= (size_t)divide_up(rank->local_size - rank->local_rank % device.count, device.count);
    compute->device_is_given = given;
    compute->backend = gpu;
    compute->device = device;
    return MS_OK;
}

static bool has_mixed_precision(const problem *setup)
{
    const solver_methods *methods = solver_for(setup);
    return methods->has_mixed_precision && methods->has_mixed_precision(setup);
}

static void choose_precision(const problem *setup, const ms_options *options, compute_choice *compute)
{
    compute->single = options->precision == MS_SINGLE;
    compute->mixed = options->precision == MS_MIXED && has_mixed_precision(setup);
    if (options->precision == MS_MIXED && !compute->mixed)
        notify(options, "Using double precision, because only finite differences with Runge-Kutta steps have "
                        "mixed precision.");
}

static void notify_of_weak_double(const problem *setup, const ms_options *options,
                                  const compute_choice *compute, const device_description *gpu)
{
    if (compute->single || compute->mixed || !has_weak_double(gpu) || solver_for(setup)->only_double)
        return;
    notify(options,
           "This GPU does single-precision arithmetic %d times as fast as double. %s; 'machstem bench' "
           "measures the gain.",
           gpu->double_penalty,
           has_mixed_precision(setup)
               ? "--precision mixed does most of the work in single, with nearly the accuracy of double"
               : "--precision single can gain up to that factor, and halves the memory");
}

/* Leaves the CPU chosen, and says why, unless there is a GPU that is likely to be faster. */
static ms_status choose_faster(const problem *setup, const ms_options *options, int device,
                               compute_choice *compute, ms_error *error)
{
    compute_choice on_gpu = *compute;
    ms_error no_gpu;
    const char *reason = reason_for_cpu(setup);
    const ms_status status = reason ? MS_OK : choose_gpu(device, &on_gpu, &no_gpu);
    if (status == MS_BAD_INPUT)
        return FAIL(error, status, "%s", no_gpu.message);
    if (status != MS_OK) {
        notify(options, "Using the CPU, because %s.", no_gpu.message);
        return MS_OK;
    }
    if (reason || (reason = reason_against_gpu(setup, compute, &on_gpu.device)))
        notify(options, "Using the CPU, because %s; --backend cuda overrides this.", reason);
    else
        *compute = on_gpu;
    notify_of_weak_double(setup, options, compute, &on_gpu.device);
    return MS_OK;
}

ms_status choose_compute(const problem *setup, const ms_options *options, int device, communicator *comm,
                         compute_choice *compute, ms_error *error)
{
    if ((unsigned)options->backend > MS_BACKEND_CUDA || (unsigned)options->precision > MS_MIXED)
        return FAIL(error, MS_BAD_INPUT, "the options name no known back end or precision");
    *compute = (compute_choice){.comm = comm};
    choose_precision(setup, options, compute);
    TRY(choose_cpu(options->threads, compute, error));
    if (options->backend == MS_BACKEND_AUTO)
        TRY(choose_faster(setup, options, device, compute, error));
    if (options->backend == MS_BACKEND_CUDA) {
        TRY(choose_gpu(device, compute, error));
        notify_of_weak_double(setup, options, compute, &compute->device);
    }
    return MS_OK;
}

ms_status select_given_device(const compute_choice *compute, ms_error *error)
{
    if (compute->device_is_given)
        TRY_BACKEND(compute, describe, compute->device.index, &(device_description){0});
    return MS_OK;
}

ms_status list_devices(ms_list_entry *entry, void *context, ms_error *error)
{
    compute_choice compute = {0};
    char summary[600];
    TRY(choose_cpu(0, &compute, error));
    print_into(summary, sizeof summary, "%s, %d thread%s", compute.device.name, compute.threads,
               compute.threads == 1 ? "" : "s");
    entry("devices", cpu_backend.name, summary, context);
    ms_error no_gpu;
    const device_description *gpu = &compute.device;
    if (choose_gpu(CURRENT_DEVICE, &compute, &no_gpu) == MS_OK)
        print_into(summary, sizeof summary,
                   "device %d of %d, %s, %d multiprocessors, %s free, double precision at 1/%d of single, "
                   "driver for CUDA %s, "
                   "built with CUDA %s",
                   gpu->index, gpu->count, gpu->name, gpu->multiprocessors,
                   byte_size((double)gpu->memory).text, gpu->double_penalty,
                   cuda_version(gpu->driver_version).text, cuda_version(gpu->toolkit_version).text);
    else
        print_into(summary, sizeof summary, "none: %s", no_gpu.message);
    entry("devices", "cuda", summary, context);
    return MS_OK;
}
