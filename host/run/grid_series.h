/* The grids of multilevel sampling. Grid n is the case's grid, halved n times. */
#pragma once

#include "host/stepping/solver.h"

/* A series that starts as {0}. */
typedef struct {
    int count;
    const problem *grids[MAX_LEVELS]; /* the first is the case's own */
    problem *owned[MAX_LEVELS];
    arena sources[MAX_LEVELS]; /* of the overrides, to whose text the problems point */
} grid_series;

/* Halves the grid for as long as the case stays valid, and fails if it cannot do so once. The problem must
 * outlive the series, which needs free_grid_series() even after a failure. */
ms_status make_grid_series(const problem *setup, const compute_choice *compute, grid_series *series,
                           ms_error *error);
void free_grid_series(grid_series *series);

/* Tells whether an axis has too few cells to be halved, although the solution may vary along it. */
bool is_never_halved(const problem *setup, int axis);

/* Level n solves its samples on grid n and on grid n + 1. This gives the problem for one of the two, which
 * borrows from the series and has nothing to free. */
problem problem_of_level(const grid_series *series, int level, int grid);

/* Likewise for the pilot, which is one sample that is solved on every grid. */
problem problem_of_pilot(const grid_series *series, int grid);
