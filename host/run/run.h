/* What the parts of a run share. */
#pragma once

#include "host/output/directory.h"
#include "host/output/frame_writer.h"
#include "host/output/history.h"
#include "host/output/probes.h"
#include "host/run/sampling.h"

typedef struct {
    ms_simulation *simulation;
    ms_options options;
    ms_run_options run_options;
    communicator *comm; /* the ranks that work */
    bool first;         /* whether this is the first of them, which writes the files */
    bool resumed;
    int lock;
    frame_writer frames;
    history_file history;
    probe_series probes;
    long long last_framed_step, first_step;
    double last_checkpoint; /* on the wall clock */
    size_t warned;          /* how much of the warnings has been passed on */
    ms_error failure;       /* the first one: later ones are usually its consequences */
} run_state;

/* ---- loop.c: all ranks call these ---- */

ms_status step_through(run_state *run, ms_error *error);
ms_status sample_through(run_state *run, ms_error *error);

/* Writes a frame, unless this step already has one. */
ms_status frame_now(run_state *run, ms_error *error);

void pass_on_warnings(run_state *run);

/* ---- checkpoint.c ---- */

bool wants_checkpoints(const run_state *run);

/* The first rank writes this before any other file. It holds only the case, so any run can be resumed. */
ms_status save_first_checkpoint(run_state *run, ms_error *error);

/* Gives the case that is to be resumed the defaults that its checkpoint began with. All ranks call this. */
ms_status adopt_checkpoint_defaults(const run_state *run, ms_case *description, ms_error *error);

/* All ranks call these. Both overwrite the snapshot, and the second sets `resumed` if it finds a state. */
ms_status save_checkpoint(run_state *run, ms_error *error);
ms_status restore_checkpoint(run_state *run, ms_error *error);
