/* What the parts of the finite-volume solver share. */
#pragma once

#include "host/equations/scalar_bounds.h"
#include "host/solvers/volumes/layout.h"
#include "host/stepping/solver.h"

/* With sath, the field after u. */
enum { FIELD_THETA = 1 };

extern const solver_methods volume_methods;

typedef struct {
    enum { LINE_ITERATING, LINE_CONVERGED, LINE_LOST } state;
    double squares,
        update;      /* of the last residual that was accepted, and the size of the last whole update */
    double fraction; /* of the update, while a line search is on */
} line_progress;

/* The whole mesh, or the lines along one axis. */
typedef struct {
    system_layout layout;
    volume_system system; /* with the back end's pointers */
    linear_solver *solver;
    bool direct, ghosts_vary, ghosts_known, waves_known;
    double rates[RATE_MEASURES];
    ghost_state *ghost_states;
    line_control *controls;
    line_progress *progress;
} volume_sweep;

typedef struct {
    solver base;
    arena memory;
    const volume_backend *backend;
    volume_engine *engine;
    volume_sweep sweeps[2];
    int sweep_count, register_of[STATE_REGISTERS]; /* the state is in the first */
    double *staging, *totals;
    double lowest, highest; /* of u so far, boundaries included */
    double scales[GAS_COMPONENTS];
    scalar_bounds bounds;
    double driven_step, loaded_at;
    ms_newton_counts recorded; /* up to the last row of the history */
    warning_list warnings;
    char failure[300]; /* why the last attempt failed */
} volume_solver;

/* ---- engine.c ---- */

size_t totals_bytes(const problem *setup);

/* Builds a sweep and hands it to the back end. */
ms_status start_sweep(volume_solver *self, volume_sweep *sweep, ms_error *error);

ms_status run_task(const volume_solver *self, const volume_sweep *sweep, task_kind kind, volume_task task,
                   ms_error *error);

/* Runs a reduction and leaves totals[line][count], of which the first `sums` are sums and the rest maxima. */
ms_status reduce(const volume_solver *self, const volume_sweep *sweep, task_kind kind, volume_task task,
                 int sums, int count, ms_error *error);

ms_status send_line_controls(const volume_solver *self, const volume_sweep *sweep, ms_error *error);
ms_status activate_lines(const volume_solver *self, const volume_sweep *sweep, ms_error *error);

/* ---- residual.c: a `step` is a task with its registers, its first time and its dt ---- */

/* Widens the range of u, if it must. */
void include_range(volume_solver *self, double lowest, double highest);

/* Readies the boundaries and the waves of the first so many levels, and the values of level 0. */
ms_status prepare_levels(volume_solver *self, volume_sweep *sweep, volume_task *step, int levels,
                         ms_error *error);

/* Readies all that does not depend on the unknowns. */
ms_status begin_step(volume_solver *self, volume_sweep *sweep, volume_task *step, ms_error *error);

ms_status evaluate_residual(volume_solver *self, const volume_sweep *sweep, volume_task step,
                            bool with_slopes, ms_error *error);

/* ---- sweeps.c, newton.c and gmres.c ---- */

ms_status solve_by_sweeps(volume_solver *self, const volume_sweep *sweep, volume_task step, bool *converged,
                          ms_error *error);

ms_status solve_stages(volume_solver *self, const volume_sweep *sweep, volume_task step, bool *converged,
                       ms_error *error);

/* From the residual to the update. */
ms_status solve_by_gmres(volume_solver *self, const volume_sweep *sweep, bool *converged, ms_error *error);

/* ---- stepping.c ---- */

/* Takes the diagnostics of a register and, if it is admissible, makes it the state. */
ms_status adopt_register(volume_solver *self, int which, time_step step, bool *accepted, ms_error *error);

ms_status take_volume_step(volume_solver *self, time_step step, bool *accepted, ms_error *error);
