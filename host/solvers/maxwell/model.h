/* A Maxwell case's formulas, evaluated for one set of values of the random variables. */
#pragma once

#include "host/random/points.h"
#include "host/solvers/maxwell/lattice.h"

/* The back end's numbers are multiplied by these powers of two. Those of the media are even powers, so that a
 * wave of unit Ez has unit H. */
typedef struct {
    double fields[YEE_COMPONENTS], epsilon, mu;
} maxwell_units;

typedef struct {
    const problem *setup;
    yee_lattice lattice;
    condition_table conditions; /* the case's, but pointing to `code` */
    instruction *code;          /* a copy, for bind_model() */
    maxwell_units units;
    double speed; /* above that of any wave in any sample */
    bool single;
    int threads;
} maxwell_model;

/* Checks the media and the time step, for all samples if there are `points`. Leaves the first one bound. */
ms_status make_model(const problem *setup, const random_points *points, bool single, int threads,
                     arena *memory, maxwell_model *model, ms_error *error);

void bind_model(const maxwell_model *model, const double *values);

double unit_cfl_step_of(const maxwell_model *model);

/* These tell which parts differ from sample to sample. */
bool has_random_initial_sites(const problem *setup);
bool has_random_drive(const problem *setup);

ms_status evaluate_media(const maxwell_model *model, yee_medium *media, ms_error *error);

/* Evaluates and checks the level set and the initial state at every site. If `initial_sites` is NULL it only
 * checks them, and finds the largest Ez that the state amounts to. */
ms_status evaluate_initial_sites(const maxwell_model *model, yee_initial_site *initial_sites, double *largest,
                                 ms_error *error);

/* Gives values[n * stride] for the n-th of the driven sites. */
ms_status evaluate_drive(const maxwell_model *model, const site_list *driven, double time, double *values,
                         int stride, ms_error *error);

double level_at(const maxwell_model *model, const site_role *role);

/* Whether a number in the back end's units is finite, with room for sums of its square. */
bool is_in_range(const maxwell_model *model, double value);
