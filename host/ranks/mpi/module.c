/* The transport over MPI. */
#include <mpi.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "host/ranks/transport.h"

/* MPI counts in int, so long messages go in blocks. */
enum { MAX_BYTES = 1 << 30, EXCHANGE_REQUESTS = 4 };

struct transport {
    MPI_Comm channels[CHANNELS];
    MPI_Request exchange[EXCHANGE_REQUESTS];
    bool started_mpi;
};

/* MPI's own waits spin, which would take a core from whoever is working. This one spins for a while, and then
 * sleeps for a small fraction of the time that it has waited. */
static void await(MPI_Request *requests, int count, rank_channel channel)
{
    const double began = MPI_Wtime(), spin = channel == STEPPING_CHANNEL ? 2e-2 : 2e-5;
    for (int done; MPI_Testall(count, requests, &done, MPI_STATUSES_IGNORE) == MPI_SUCCESS && !done;) {
        const double waited = MPI_Wtime() - began;
        if (waited > spin)
            nanosleep(&(struct timespec){.tv_nsec = waited < 1 ? (long)(1e7 * waited) : 10000000}, NULL);
    }
}

static transport *open_transport(rank_identity *identity)
{
    transport *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    int started, level;
    MPI_Comm machine;
    MPI_Initialized(&started);
    if ((self->started_mpi = !started))
        MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &level);
    MPI_Query_thread(&level);
    identity->threaded = level == MPI_THREAD_MULTIPLE;
    for (int n = 0; n < CHANNELS; n++) {
        MPI_Comm_dup(MPI_COMM_WORLD, &self->channels[n]);
        MPI_Comm_set_errhandler(self->channels[n], MPI_ERRORS_ARE_FATAL);
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &identity->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &identity->size);
    MPI_Comm_split_type(self->channels[0], MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &identity->local_rank);
    MPI_Comm_size(machine, &identity->local_size);
    MPI_Comm_free(&machine);
    return self;
}

static void close_transport(transport *self)
{
    for (int n = 0; n < CHANNELS; n++)
        MPI_Comm_free(&self->channels[n]);
    if (self->started_mpi)
        MPI_Finalize();
    free(self);
}

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it does not know that a test can end a request
static void combine(transport *self, void *values, int count, MPI_Datatype type, MPI_Op operation)
{
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, values, count, type, operation, self->channels[STEPPING_CHANNEL], &request);
    await(&request, 1, STEPPING_CHANNEL);
}

static int next_block(size_t done, size_t count)
{
    return count - done < MAX_BYTES ? (int)(count - done) : MAX_BYTES;
}

static void allreduce_max(transport *self, double *values, int count)
{
    combine(self, values, count, MPI_DOUBLE, MPI_MAX);
}

static void allreduce_sum(transport *self, void *integers, size_t count)
{
    for (size_t done = 0; done < 8 * count; done += MAX_BYTES)
        combine(self, (char *)integers + done, next_block(done, 8 * count) / 8, MPI_UINT64_T, MPI_SUM);
}

static void broadcast(transport *self, void *bytes, int count, int from)
{
    MPI_Bcast(bytes, count, MPI_BYTE, from, self->channels[STEPPING_CHANNEL]);
}

static void send_bytes(transport *self, rank_channel channel, const void *bytes, size_t count, int to)
{
    for (size_t done = 0; done < count; done += MAX_BYTES) {
        MPI_Request request;
        MPI_Isend((const char *)bytes + done, next_block(done, count), MPI_BYTE, to, 0,
                  self->channels[channel], &request);
        await(&request, 1, channel);
    }
}

static void receive_bytes(transport *self, rank_channel channel, void *bytes, size_t count, int from)
{
    for (size_t done = 0; done < count; done += MAX_BYTES) {
        MPI_Request request;
        MPI_Irecv((char *)bytes + done, next_block(done, count), MPI_BYTE, from, 0, self->channels[channel],
                  &request);
        await(&request, 1, channel);
    }
}

/* The tags tell the two directions apart where both neighbours are one rank. A halo is whole cache lines, so
 * counting it in words reaches 16 GB. */
static void begin_exchange(transport *self, const int neighbours[2], char *const outgoing[2],
                           char *const incoming[2], size_t count)
{
    MPI_Comm channel = self->channels[STEPPING_CHANNEL];
    for (int end = 0; end < 2; end++) {
        const int other = neighbours[end] < 0 ? MPI_PROC_NULL : neighbours[end], words = (int)(count / 8);
        MPI_Irecv(incoming[end], words, MPI_UINT64_T, other, 2 - end, channel, &self->exchange[end]);
        MPI_Isend(outgoing[end], words, MPI_UINT64_T, other, 1 + end, channel, &self->exchange[2 + end]);
    }
}

static void finish_exchange(transport *self) { await(self->exchange, EXCHANGE_REQUESTS, STEPPING_CHANNEL); }
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

__attribute__((visibility("default"))) const transport_methods *MPI_MODULE_ENTRY(const char *version)
{
    static const transport_methods methods = {.open = open_transport,
                                              .close = close_transport,
                                              .allreduce_max = allreduce_max,
                                              .allreduce_sum = allreduce_sum,
                                              .broadcast = broadcast,
                                              .send = send_bytes,
                                              .receive = receive_bytes,
                                              .begin_exchange = begin_exchange,
                                              .finish_exchange = finish_exchange};
    return strcmp(version, MACHSTEM_VERSION) == 0 ? &methods : NULL;
}
