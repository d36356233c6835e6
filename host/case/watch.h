/* How an equation judges the few cells that a solver shows it now and then, to warn of a result that is not
 * what the user meant. States are primitive, in the user's units. */
#pragma once

#include "host/case/problem.h"

enum { STATIONS = 8, STATION_DEPTH = 3, SIDE_NOTES = 64, SHOCK_WIDTH = 4 };

/* A place on a side, with the cells that lead inward from it. */
typedef struct {
    bool applies;                 /* whether the condition holds here at this time */
    double place[VARIABLE_COUNT]; /* of the ghost cell */
    double cells[STATION_DEPTH][MAX_COMPONENTS];
} side_station;

/* A look at the part of a side that has one condition, which is a state or an outflow. */
typedef struct {
    int side, count;
    const region_condition *condition;
    side_station stations[STATIONS];
    double elapsed;                               /* since the last look */
    double lowest[MONITORED], highest[MONITORED]; /* over the whole grid, in the solver's units */
    bool single;                                  /* whether the state is stored in single precision */
} side_look;

typedef struct {
    char text[272];
} warning_text;

/* Each part of a side has SIDE_NOTES numbers in which to remember earlier looks. They start as zeros, and
 * checkpoints hold them. A judge returns true if it has written a warning. */
typedef struct watch_rules {
    void (*note_start)(const problem *setup, const side_look *look, double *notes);
    bool (*judge_side)(const problem *setup, const side_look *look, double *notes, warning_text *warning);
    /* Whether the scheme fails at some shocks. If so, the judge is shown pairs of states along some lines of
     * the grid, the second SHOCK_WIDTH cells further along the axis than the first. */
    bool (*fails_at_shocks)(const problem *setup);
    bool (*judge_jump)(const problem *setup, int axis, const double *first, const double *second, double time,
                       warning_text *warning);
} watch_rules;
