/* What Machstem asks of MPI. It is a module that is loaded only under a launcher, so that the program also
 * starts where there is no MPI. A failure of MPI itself ends the job, as is usual. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    int rank, size;
    int local_rank, local_size; /* on this machine */
    bool threaded;              /* whether a second thread may send and receive */
} rank_identity;

/* One thread at a time uses a channel. A wait for output sleeps, to leave the cores to the stepping. */
typedef enum { STEPPING_CHANNEL, OUTPUT_CHANNEL, CHANNELS } rank_channel;

typedef struct transport transport;

typedef struct {
    transport *(*open)(rank_identity *identity); /* NULL without memory */
    void (*close)(transport *self);

    /* All ranks make these calls in the same order. */
    void (*allreduce_max)(transport *self, double *values, int count);
    void (*allreduce_sum)(transport *self, void *integers_of_64_bits, size_t count);
    void (*broadcast)(transport *self, void *bytes, int count, int from);

    void (*send)(transport *self, rank_channel channel, const void *bytes, size_t count, int to);
    void (*receive)(transport *self, rank_channel channel, void *bytes, size_t count, int from);

    /* Exchanges halos with the low and high neighbours (-1 for none), one exchange at a time. */
    void (*begin_exchange)(transport *self, const int neighbours[2], char *const outgoing[2],
                           char *const incoming[2], size_t count);
    void (*finish_exchange)(transport *self);
} transport_methods;

/* The module exports this function alone. It gives NULL to another version of the library. */
#define MPI_MODULE_ENTRY ms_mpi_transport
#define MPI_MODULE_ENTRY_NAME "ms_mpi_transport"
typedef const transport_methods *transport_entry(const char *version);
