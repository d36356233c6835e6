/* How multilevel sampling chooses its levels and counts. As in Giles and Waterhouse, "Multilevel quasi-Monte
 * Carlo path simulation", it doubles the level that removes the most variance for its cost, and adds a finer
 * level while the grid's error is too large. */
#include <math.h>

#include "host/random/estimates.h"
#include "host/run/levels.h"

/* Yee's scheme is of second order at best, so a halving divides its error by at most 4. */
static const double fastest_decay = 4, slowest_decay = 1.5;

/* A finer level is added if the grid's error is above this share of the tolerance. */
static const double grid_share = 0.8;

int samples_of_level(const multilevel_sampler *self, int level)
{
    const ms_simulation *fine = self->samplers[level][FINE], *coarse = self->samplers[level][COARSE];
    return (coarse ? coarse : fine)->statistics.samples_done; /* the fine grid goes first */
}

static int runs_of(const multilevel_sampler *self, int samples)
{
    return samples * runs_per_sample(&self->base.setup->uncertainty);
}

void plan_first_levels(multilevel_sampler *self)
{
    self->coarsest = self->series.count - 1;
    self->finest = self->coarsest - 1;
    self->wanted[self->coarsest] = self->wanted[self->finest] = runs_of(self, FIRST_LEVEL_SAMPLES);
    self->measures = (level_measures){.sampling_error = INFINITY, .grid_error = INFINITY};
}

static level_tables tables_of(const multilevel_sampler *self, int level, bool with_coarse)
{
    return (level_tables){&sampler_of(self->samplers[level][FINE])->probes,
                          with_coarse ? &sampler_of(self->samplers[level][COARSE])->probes : NULL,
                          samples_of_level(self, level)};
}

void list_tables(multilevel_sampler *self)
{
    self->probes = sampler_of(self->samplers[self->coarsest][FINE])->probes;
    self->probes.setup = self->base.setup;
    self->probes.levels = self->tables;
    for (int level = self->coarsest;
         level >= self->finest && samples_of_level(self, level) >= runs_of(self, SCRAMBLINGS); level--)
        self->tables[self->probes.level_count++] = tables_of(self, level, level < self->coarsest);
    if (!self->probes.level_count)
        self->probes.filled_depth = 0;
}

/* Returns the cell updates of one sample on one of a level's grids. */
static double cost_on(const multilevel_sampler *self, int level, int side)
{
    const ms_simulation *own = self->samplers[level][side];
    return own ? (double)own->statistics.cells * fmax(1, (double)own->statistics.steps) : 0;
}

static double largest_error_of(const multilevel_sampler *self, level_tables tables)
{
    double largest = 0;
    for (size_t row = 0; row < self->rows; row++) {
        const level_moments own = moments_of_level(&tables, row);
        largest = fmax(largest, fmax(own.squared_error[OF_MEAN], own.squared_error[OF_DEVIATION]));
    }
    return sqrt(largest);
}

/* The least work for a given error grows with the sum, over the levels, of each one's error times the root of
 * its cost. The coarser grid helps if using it makes that sum smaller. */
static bool coarser_grid_helps(const multilevel_sampler *self, int level)
{
    const level_tables both = tables_of(self, level, true);
    const double fine = cost_on(self, level, FINE), coarse = cost_on(self, level, COARSE);
    return sqrt(coarse) * largest_error_of(self, (level_tables){both.coarse, NULL, both.samples}) +
               sqrt(fine + coarse) * largest_error_of(self, both) <
           sqrt(fine) * largest_error_of(self, tables_of(self, level, false));
}

/* Returns the largest difference of the pilot on one grid from its value on another, after extrapolating that
 * by a multiple of its own change from the next coarser grid. */
static double pilot_distance(const multilevel_sampler *self, int grid, int other, double extrapolation)
{
    const double *own = self->pilot_rows + grid * self->rows, *finer = self->pilot_rows + other * self->rows;
    double largest = 0;
    for (size_t row = 0; row < self->rows; row++)
        largest = fmax(largest,
                       fabs(own[row] - finer[row] - extrapolation * (finer[row] - finer[self->rows + row])));
    return largest;
}

/* The error of a grid is a multiple of the last change, which the pilot tells: it has gone on to the finest
 * grid allowed, and from there Richardson's extrapolation does. So coarse grids that agree only because they
 * all miss a short wave are not taken for converged. A change that is small by chance counts as the least
 * that the one before it allows. */
static double estimate_grid_error(const multilevel_sampler *self, const double *changes)
{
    const int level = self->finest;
    const double ratio = self->series.count > 2
                             ? pilot_distance(self, 2, 1, 0) / pilot_distance(self, 1, 0, 0)
                             : 2,
                 decay = fmax(slowest_decay, fmin(ratio, fastest_decay)),
                 remaining = pilot_distance(self, level, 0, 1 / (decay - 1)),
                 last = pilot_distance(self, level + 1, level, 0),
                 change = fmax(changes[level], changes[level + 1] / fastest_decay);
    if (last == 0)
        return remaining > 0 ? INFINITY : change;
    return fmax(remaining / last, 1 / (fastest_decay - 1)) * change;
}

static void measure_changes(const multilevel_sampler *self, level_measures *measures)
{
    for (int level = self->finest; level < self->coarsest; level++) {
        const level_tables tables = tables_of(self, level, true);
        double largest = 0;
        for (size_t row = 0; row < self->rows; row++) {
            const level_moments own = moments_of_level(&tables, row);
            largest = fmax(largest, fmax(fabs(own.value[OF_MEAN]), fabs(own.value[OF_DEVIATION])));
        }
        measures->changes[level] = largest;
    }
}

static void measure_sampling_error(const multilevel_sampler *self, int coarsest, level_measures *measures)
{
    double largest = -1;
    for (size_t row = 0; row < self->rows; row++) {
        level_moments sum = {0}, own[MAX_LEVELS];
        for (int level = coarsest; level >= self->finest; level--) {
            const level_tables tables = tables_of(self, level, level < coarsest);
            own[level] = moments_of_level(&tables, row);
            add_moments(&sum, 1, &own[level]);
        }
        for (int k = 0; k < MOMENTS; k++) {
            for (int level = coarsest; sum.squared_error[k] > largest && level >= self->finest; level--)
                measures->shares[level] = own[level].squared_error[k];
            largest = fmax(largest, sum.squared_error[k]);
        }
    }
    measures->sampling_error = sqrt(fmax(0, largest));
}

static level_measures measure(const multilevel_sampler *self)
{
    level_measures measures = self->measures;
    int coarsest = self->finest;
    while (coarsest < self->coarsest && (self->wanted[coarsest] < runs_of(self, FIRST_LEVEL_SAMPLES) ||
                                         coarser_grid_helps(self, coarsest)))
        coarsest++;
    measures.coarsest = coarsest;
    measure_changes(self, &measures);
    measure_sampling_error(self, coarsest, &measures);
    measures.grid_error = estimate_grid_error(self, measures.changes);
    return measures;
}

/* Doubles the level that pays best, unless those that cannot grow keep the error above the goal anyway. */
static bool double_a_level(multilevel_sampler *self, double goal)
{
    const double *shares = self->measures.shares;
    double best_gain = 0, fixed = 0, open = 0;
    int best = -1;
    for (int level = self->coarsest; level >= self->finest; level--) {
        const bool full = self->wanted[level] > self->base.setup->uncertainty.samples / 2;
        const double cost = cost_on(self, level, FINE) +
                            (level < self->coarsest ? cost_on(self, level, COARSE) : 0),
                     gain = shares[level] / (self->wanted[level] * cost);
        *(full ? &fixed : &open) += shares[level];
        if (!full && gain > best_gain) {
            best_gain = gain;
            best = level;
        }
    }
    if (best < 0 || (fixed >= goal * goal && open < fixed))
        return false;
    self->wanted[best] *= 2;
    return true;
}

/* Sampling may have the part of the tolerance that the grid leaves. Before a finer level is added, it only
 * has to show that one is needed. If the finest grid allowed leaves nothing, sampling takes an even part. */
static double sampling_goal(double tolerance, double grid_error, bool refining)
{
    if (refining)
        return fmax(tolerance, grid_error / 2);
    return grid_error < 0.97 * tolerance ? sqrt((tolerance - grid_error) * (tolerance + grid_error))
                                         : tolerance / sqrt(2);
}

static void choose_next(multilevel_sampler *self)
{
    const double tolerance = self->base.setup->uncertainty.tolerance, grid_error = self->measures.grid_error;
    const bool refining = self->finest > 0 && grid_error > grid_share * tolerance;
    const double goal = sampling_goal(tolerance, grid_error, refining);
    const int first = runs_of(self, FIRST_LEVEL_SAMPLES), second = self->coarsest - 1;
    /* The second level needs enough samples to tell whether the first helps. */
    if (second >= self->finest && self->wanted[second] < first)
        self->wanted[second] = first;
    else if (!(self->measures.sampling_error > goal && double_a_level(self, goal)) && refining) {
        self->finest--;
        self->wanted[self->finest] = self->finest == second ? first : runs_of(self, SCRAMBLINGS);
    }
}

ms_status review_levels(multilevel_sampler *self, ms_error *error)
{
    communicator *comm = self->compute.comm;
    level_measures measures = rank_of(comm) == 0 ? measure(self) : (level_measures){0};
    TRY(allreduce_max(comm, NULL, 0, error));
    allreduce_sum(comm, &measures, sizeof measures / sizeof(double));
    self->measures = measures;
    self->coarsest = (int)measures.coarsest;
    choose_next(self);
    return MS_OK;
}
