/* A Maxwell case as the host sees it: its units and its media, and for one sample at a time its tables. The
 * host runs the back end's own tasks on these, both to find bad input and to make what all samples share. */
#pragma once

#include "host/random/points.h"
#include "host/solvers/maxwell/plan.h"

/* Starts as {0}. */
typedef struct {
    const problem *setup;
    yee_memory view;   /* of one member, on the whole lattice */
    instruction *code; /* a copy of the case's, for bind_model() */
    arena tables;      /* holds the view's large buffers */
    /* The back end's epsilon and mu are multiplied by these even powers of two, so that a wave of unit Ez has
     * unit H. */
    double epsilon_unit, mu_unit;
    double speed, slowest_speed; /* bounds for any wave in any sample */
    double frequency;            /* an angular one, typical of the sources, the sides and the initial state */
    double (*end_ranges)[2];     /* of each interface's level, over the samples that were searched */
    bool has_initial_field;
    bool may_cross;      /* whether mu differs among the media, which gives Kxy */
    int crossing_sample; /* the first in which two interfaces cross, or -1 */
    int idle_source;     /* one that is always 0, or -1 */
} maxwell_model;

/* ---- model.c ---- */

/* Checks the media and the time step for all samples if there are `points`, and the rest for the first of
 * them, which it leaves bound and whose tables it keeps. */
ms_status make_model(const problem *setup, const compute_choice *compute, const random_points *points,
                     arena *memory, maxwell_model *model, ms_error *error);

void bind_model(const maxwell_model *model, const double *values);

/* These give the step whose CFL number is 1, and the step that the case asks for. */
double unit_cfl_step_of(const maxwell_model *model);
double wanted_step(const maxwell_model *model);

yee_span span_of(const maxwell_model *model, double time);

/* Gives the media of the sample that is bound. */
ms_status evaluate_media(const maxwell_model *model, yee_medium *media, ms_error *error);

/* Evaluates a formula of the sample that is bound. */
double value_at(const maxwell_model *model, formula value, double x, double y, double time);

/* ---- tables.c ---- */

/* Evaluates and checks the media, the level set, the initial state and the currents of the sample that is
 * bound. The `first` time, this also chooses the units of the fields and the plane wave's medium. */
ms_status evaluate_tables(maxwell_model *model, bool first, arena *memory, ms_error *error);

/* Checks the distributed currents at a time. */
ms_status check_currents(const maxwell_model *model, double time, ms_error *error);

void free_tables(maxwell_model *model);

/* Describes a number that is undefined, infinite or too large. */
ms_status refuse_value(const problem *setup, const node *at, double value, const double place[VARIABLE_COUNT],
                       ms_error *error);

/* ---- scales.c ---- */

/* Finds the size of the fields and their typical frequency, from the sides, the sources and the tables. */
void choose_field_units(maxwell_model *model);
