/* A plane wave in an empty line of Yee's cells, with the grid's own spacing and steps. It therefore has the
 * grid's dispersion, and cancels exactly behind the side through which it enters. */
#pragma once

#include "host/solvers/maxwell/model.h"

/* The whole line is an absorbing layer, which begins very gently. */
enum { INCIDENT_CELLS = 64 };

/* All is in the back end's units, and starts as {0}. */
typedef struct {
    /* `h` is the H that carries the power, half a cell further on than Ez. An oblique wave also has an H
     * along the line, at the nodes. */
    double ez[INCIDENT_CELLS + 1], h[INCIDENT_CELLS], h_along[INCIDENT_CELLS];
    double ez_memories[INCIDENT_CELLS], h_memories[INCIDENT_CELLS];
} incident_state;

typedef struct {
    incident_state state;
    double fades[2 * INCIDENT_CELLS], faded_step; /* at every half cell, for steps of this length */
} incident_line;

/* Moves H alone on by a span of time. */
void kick_incident(const maxwell_model *model, incident_line *line, double time);

/* Takes a step that leaves the first node with the wave's own value. Returns the H, half a cell before that
 * node, which would have made it so. */
double step_incident(const maxwell_model *model, const wave_source *wave, incident_line *line,
                     time_step step);
