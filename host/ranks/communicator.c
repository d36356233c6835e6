#include "host/ranks/communicator.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/base/files.h"

int rank_of(const communicator *comm) { return comm ? comm->identity.rank : 0; }
int size_of(const communicator *comm) { return comm ? comm->identity.size : 1; }

/* Every allreduce has the same length, so that one from agree_on_error() can match any other. */
static ms_status allreduce_with_failure(communicator *comm, const ms_error *own, double *values, int count,
                                        ms_error *error)
{
    double all[1 + MAX_REDUCED_VALUES] = {own ? comm->identity.size - comm->identity.rank : 0};
    for (int n = 0; n < count; n++)
        all[1 + n] = values[n];
    comm->methods->allreduce_max(comm->link, all, COUNT_OF(all));
    for (int n = 0; n < count; n++)
        values[n] = all[1 + n];
    if (all[0] == 0)
        return MS_OK;
    const int failed = comm->identity.size - (int)all[0];
    ms_error first = own ? *own : (ms_error){0};
    comm->methods->broadcast(comm->link, &first, sizeof first, failed);
    return failed ? FAIL(error, first.status, "on rank %d: %s", failed, first.message)
                  : FAIL(error, first.status, "%s", first.message);
}

ms_status allreduce_max(communicator *comm, double *values, int count, ms_error *error)
{
    if (!comm)
        return MS_OK;
    const ms_status status = allreduce_with_failure(comm, NULL, values, count, error);
    comm->failure_received = status != MS_OK;
    return status;
}

ms_status agree_on_error(communicator *comm, ms_status status, ms_error *error)
{
    if (!comm)
        return status;
    if (comm->failure_received) {
        comm->failure_received = false;
        return status;
    }
    error->status = status;
    return allreduce_with_failure(comm, status == MS_OK ? NULL : error, NULL, 0, error);
}

void allreduce_sum(const communicator *comm, void *integers, size_t count)
{
    if (comm && count)
        comm->methods->allreduce_sum(comm->link, integers, count);
}

/* How many processes a launcher started: Open MPI's, one that speaks PMI, or Slurm through PMIx. */
static long launched_count(void)
{
    const char *counts[] = {getenv("OMPI_COMM_WORLD_SIZE"), getenv("PMI_SIZE"),
                            getenv("PMIX_RANK") ? getenv("SLURM_STEP_NUM_TASKS") : NULL};
    for (int n = 0; n < COUNT_OF(counts); n++)
        if (counts[n])
            return strtol(counts[n], NULL, 10);
    return 1;
}

/* The module stays loaded, and its symbols are global, for MPI's own plug-ins. */
static ms_status load_transport(long count, const transport_methods **methods, ms_error *error)
{
    file_path path;
    TRY(beside_library("libmachstem_mpi.so", &path, error));
    if (access(path.text, F_OK) != 0)
        return FAIL(error, MS_NO_RESOURCES,
                    "%ld ranks were started, but this build has no MPI module: " WHY_NO_MPI, count);
    void *module = dlopen(path.text, RTLD_NOW | RTLD_GLOBAL);
    transport_entry *entry = module ? (transport_entry *)dlsym(module, MPI_MODULE_ENTRY_NAME) : NULL;
    if (!entry)
        return FAIL(error, MS_NO_RESOURCES, "cannot load the MPI module: %s", dlerror());
    if (!(*methods = entry(ms_version())))
        return FAIL(error, MS_NO_RESOURCES, "%s belongs to another version of Machstem; build again",
                    path.text);
    return MS_OK;
}

ms_status ms_ranks_join(ms_ranks **joined, ms_error *error)
{
    const long count = launched_count();
    const transport_methods *methods = NULL;
    *joined = NULL;
    if (count <= 1)
        return MS_OK;
    TRY(load_transport(count, &methods, error));
    communicator *comm = calloc(1, sizeof *comm);
    if (!comm || !(comm->link = methods->open(&comm->identity))) {
        free(comm);
        return OUT_OF_MEMORY(error);
    }
    comm->methods = methods;
    if (comm->identity.size != count) {
        ms_ranks_leave(comm);
        return FAIL(error, MS_NO_RESOURCES,
                    "%ld ranks were started, but they cannot see each other; use the launcher of the MPI "
                    "that Machstem was built with",
                    count);
    }
    *joined = comm;
    return MS_OK;
}

int ms_rank(const ms_ranks *ranks) { return rank_of(ranks); }

ms_status ms_ranks_agree(ms_ranks *ranks, ms_status status, ms_error *error)
{
    return agree_on_error(ranks, status, error ? error : &(ms_error){status, "a rank failed"});
}

void ms_ranks_leave(ms_ranks *ranks)
{
    if (ranks)
        ranks->methods->close(ranks->link);
    free(ranks);
}
