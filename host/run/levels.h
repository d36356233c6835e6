/* What the parts of multilevel sampling share. Levels are numbered as their grids are, so level 0 is the
 * finest allowed. The coarsest level in use estimates the moments on its grid. Each finer one estimates how
 * they change from the next coarser grid to its own, by solving the same samples on both. */
#pragma once

#include "host/random/moments.h"
#include "host/run/grid_series.h"
#include "host/run/sampler.h"

enum { FINE, COARSE, SIDES_OF_LEVEL };

/* What the first rank measures for all. Errors and changes are the largest of any row of the probe table. */
typedef struct {
    double coarsest; /* the level below which the grids are no help */
    double sampling_error, grid_error;
    double shares[MAX_LEVELS];      /* of each level in the square of the sampling error */
    double changes[MAX_LEVELS + 1]; /* of the moments, from the next coarser grid; 0 if there is none */
    double least_change, least_grid_error; /* that the finest level's standard errors allow */
} level_measures;

typedef struct {
    solver base;
    arena memory;
    compute_choice compute;
    grid_series series;
    warning_list warnings;
    /* Each is a simulation that samples one grid. */
    ms_simulation *pilot, *samplers[MAX_LEVELS][SIDES_OF_LEVEL];
    int pilots_done;    /* from the coarsest grid on */
    double *pilot_rows; /* [grid][row] */
    size_t rows;
    int finest, coarsest;   /* the levels in use */
    int wanted[MAX_LEVELS]; /* how many samples each is to have before the next review */
    level_measures measures;
    int last_worked, last_count; /* the level that the newest samples belong to, and how many it then had */
    double cell_updates;
    probe_table probes; /* the coarsest level's, with the list of all */
    level_tables tables[MAX_LEVELS];
    /* The moments of the output time that is shown, as [output field][point] of the grid `shown_grid`. */
    int shown, shown_grid;
    level_moments *moments;
    bool moments_are_current;
} multilevel_sampler;

/* ---- level_plan.c ---- */

/* Returns how many samples a level has solved on both of its grids. */
int samples_of_level(const multilevel_sampler *self, int level);

/* Makes the two coarsest grids the levels in use. */
void plan_first_levels(multilevel_sampler *self);

/* All ranks call this when the levels have the samples that were wanted. It measures the errors, and then
 * drops levels, adds one or wants more samples. If it does none of that, the sampling is over. */
ms_status review_levels(multilevel_sampler *self, ms_error *error);

/* Lists the tables of the levels in use, from the coarsest on, as far as each has enough samples. */
void list_tables(multilevel_sampler *self);

/* ---- level_fields.c ---- */

/* Returns the finest level that has enough samples at an output time, or coarsest + 1 if none has. */
int finest_level_at(const multilevel_sampler *self, int time);

/* The solver's snapshot, which interpolates the moments to the case's grid. */
ms_status combine_levels(solver *base, ms_error *error);
void read_combined_levels(const solver *base, int dataset, const cell_box *box, double *values);
