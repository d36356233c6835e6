/* A simulation is a problem, its solver and its clock. */
#pragma once

#include "host/dispatch/solvers.h"

struct ms_simulation {
    problem *setup;
    solver *method;
    communicator *comm; /* that shares the work, or NULL */
    ms_statistics statistics;
    int device; /* the index of its GPU, or -1 */
    step_clock clock;
    bool rejected; /* whether the clock's step could not be taken */
};

/* Takes over a problem whose data are loaded, even if it fails. */
ms_status start_simulation(problem *setup, const compute_choice *compute, ms_simulation **created,
                           ms_error *error);

/* All ranks call this to create a simulation. If the solver cannot be split, only the first gets one. */
ms_status create_simulation(const ms_case *description, const ms_options *options, communicator *comm,
                            ms_simulation **created, ms_error *error);

/* Saves or restores the clock, the counts and the solver. */
void serialise_simulation(ms_simulation *simulation, serialiser *store);

/* Steps as ms_step() does, but leaves the solver's snapshot alone. After MS_SOLUTION_FAILED, call
 * explain_failed_step() once the snapshot is free. */
ms_status take_step(ms_simulation *simulation, double target, ms_error *error);
ms_status explain_failed_step(ms_simulation *simulation, ms_error *error);

/* The warnings reach the statistics only through ms_get_statistics(). */
const char *warnings_of(const ms_simulation *simulation);

ms_status take_snapshot(ms_simulation *simulation, ms_error *error);
