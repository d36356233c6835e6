#include "host/ranks/team.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/files.h"

int rank_of(const rank_team *team) { return team ? team->place.rank : 0; }
int size_of(const rank_team *team) { return team ? team->place.size : 1; }

/* Every meeting has the same length, so that any can match any other. */
static ms_status hold_meeting(rank_team *team, const ms_error *own, double *values, int count,
                              ms_error *error)
{
    double all[1 + MEETING_VALUES] = {own ? team->place.size - team->place.rank : 0};
    for (int n = 0; n < count; n++)
        all[1 + n] = values[n];
    team->methods->find_maxima(team->link, all, COUNT_OF(all));
    for (int n = 0; n < count; n++)
        values[n] = all[1 + n];
    if (all[0] == 0)
        return MS_OK;
    const int failed = team->place.size - (int)all[0];
    ms_error first = own ? *own : (ms_error){0};
    team->methods->broadcast(team->link, &first, sizeof first, failed);
    return failed ? FAIL(error, first.status, "on rank %d: %s", failed, first.message)
                  : FAIL(error, first.status, "%s", first.message);
}

ms_status meet(rank_team *team, double *values, int count, ms_error *error)
{
    if (!team)
        return MS_OK;
    const ms_status status = hold_meeting(team, NULL, values, count, error);
    team->heard = status != MS_OK;
    return status;
}

ms_status settle(rank_team *team, ms_status status, ms_error *error)
{
    if (!team)
        return status;
    if (team->heard) {
        team->heard = false;
        return status;
    }
    error->status = status;
    return hold_meeting(team, status == MS_OK ? NULL : error, NULL, 0, error);
}

void add_up(const rank_team *team, void *integers, size_t count)
{
    if (team && count)
        team->methods->add_up(team->link, integers, count);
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
    rank_team *team = calloc(1, sizeof *team);
    if (!team || !(team->link = methods->open(&team->place))) {
        free(team);
        return OUT_OF_MEMORY(error);
    }
    team->methods = methods;
    if (team->place.size != count) {
        ms_ranks_leave(team);
        return FAIL(error, MS_NO_RESOURCES,
                    "%ld ranks were started, but they cannot see each other; use the launcher of the MPI "
                    "that Machstem was built with",
                    count);
    }
    *joined = team;
    return MS_OK;
}

int ms_rank(const ms_ranks *ranks) { return rank_of(ranks); }

ms_status ms_ranks_agree(ms_ranks *ranks, ms_status status, ms_error *error)
{
    return settle(ranks, status, error ? error : &(ms_error){status, "a rank failed"});
}

void ms_ranks_leave(ms_ranks *ranks)
{
    if (ranks)
        ranks->methods->close(ranks->link);
    free(ranks);
}
