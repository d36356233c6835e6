/* The ghost cells of finite volumes. A given state is averaged over its ghost cell. */
#pragma once

#include "host/solvers/volumes/layout.h"

/* Returns the index of the cell that a ghost cell follows when it has no given state; any other index stays.
 * With diffusion that cell is the mirror image, so that nothing diffuses through an outflow. */
int followed_index(const problem *setup, int axis, int index);

/* That cell is fixed, so a side cannot be both a wall and an outflow. */
ms_status check_sides(const problem *setup, ms_error *error);

ms_status evaluate_ghost(const problem *setup, ghost_cell ghost, double time, ghost_state *state,
                         ms_error *error);
