/* The ranks of a run, and how they stay in step. A NULL communicator stands for a lone process.
 *
 * Any rank may fail and return at any time, except between allreduce_max() and the messages that follow it.
 * Its next call is then agree_on_error(), which the others receive in whichever allreduce they come to. They
 * fail with the same message, and return to the same agree_on_error(). */
#pragma once

#include "host/base/error.h"
#include "host/ranks/transport.h"

enum { MAX_REDUCED_VALUES = 15, GATHERED_VALUES = 1 << 16 };

typedef struct ms_ranks {
    const transport_methods *methods;
    transport *link;
    rank_identity identity;
    bool failure_received; /* whether an allreduce has brought word of a failure */
    double gathered[GATHERED_VALUES];
} communicator;

int rank_of(const communicator *comm);
int size_of(const communicator *comm);

/* Waits for all, and gives each value its maximum over the ranks. */
ms_status allreduce_max(communicator *comm, double *values, int count, ms_error *error);

/* Gives every rank the failure of the first that has one. `error` may not be NULL. */
ms_status agree_on_error(communicator *comm, ms_status status, ms_error *error);

/* This must follow an allreduce_max(). Any value reaches all unchanged if the other ranks hold zero bits. */
void allreduce_sum(const communicator *comm, void *integers_of_64_bits, size_t count);
