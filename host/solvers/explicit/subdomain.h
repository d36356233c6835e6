/* An engine with this rank's part of the grid, and the exchanges with the other ranks. Without other ranks
 * these functions only call the engine, which may then have many patches. */
#pragma once

#include "host/stepping/solver.h"

typedef struct {
    const explicit_backend *backend;
    explicit_engine *engine;
    explicit_buffers *buffers;
    explicit_plan plan;
    row_partition partition;
    bool exchanging; /* whether halos are on their way */
    int exchanged;   /* the stepper's register that they are for */
    double *probed;
} subdomain;

row_partition partition_for(const problem *setup, communicator *comm);

/* Narrows the plan of the whole grid to this rank's rows. */
void narrow_plan(const row_partition *partition, explicit_plan *plan);

/* Starts sending the edges of a register that was just written. The ranks also agree on a state's speeds. */
ms_status exchange_halos(subdomain *self, int which, bool is_state, ms_error *error);
ms_status await_halos(subdomain *self, ms_error *error);

/* Runs a stage. The rows that need no halos go first, while those travel. */
ms_status run_overlapped_stage(subdomain *self, explicit_stage stage, ms_error *error);

/* Gives the diagnostics of each patch, reduced over the ranks. */
ms_status diagnose_whole(subdomain *self, int which, state_diagnostics diagnostics[], ms_error *error);

/* Gives all ranks the text of the first that has `found` something. */
ms_status broadcast_finding(const subdomain *self, bool *found, char *text, int size, ms_error *error);
