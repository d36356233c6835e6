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

static double pilot_distance(const multilevel_sampler *self, int grid, int other)
{
    const double *own = self->pilot_rows + grid * self->rows, *finer = self->pilot_rows + other * self->rows;
    double largest = 0;
    for (size_t row = 0; row < self->rows; row++)
        largest = fmax(largest, fabs(own[row] - finer[row]));
    return largest;
}

/* Returns the factor by which the changes fall from level to level, or that of first order if there is only
 * one. It is erratic where a probe or an interface moves within its cell, so the last two halvings together
 * may raise it. */
static double decay_of(const double *changes, int level, double last)
{
    if (changes[level + 1] == 0)
        return 2;
    const double ratio = fmax(changes[level + 1] / last, sqrt(changes[level + 2] / last));
    return fmax(slowest_decay, fmin(ratio, fastest_decay));
}

/* This is Richardson's estimate from the finest level's change. A change that is small by chance counts as
 * the least that the one before it allows.
 *
 * Coarse grids may also agree only because they all miss a short wave. The pilot has gone on to the finest
 * grid allowed, and shows how far that is, as a multiple of its own last change. One sample tells that only
 * roughly, so half of it counts. */
static double estimate_grid_error(const multilevel_sampler *self, const double *changes, double last)
{
    const int level = self->finest;
    const double change = fmax(last, changes[level + 1] / fastest_decay),
                 remaining = pilot_distance(self, level, 0), step = pilot_distance(self, level + 1, level);
    if (remaining > 0 && step == 0)
        return INFINITY;
    return change *
           fmax(1 / (decay_of(changes, level, change) - 1), remaining > 0 ? remaining / step / 2 : 0);
}

/* The square of an estimate exceeds the true one by its squared error, on average. So that is taken off. */
static void measure_changes(const multilevel_sampler *self, level_measures *measures)
{
    for (int level = self->finest; level < self->coarsest; level++) {
        const level_tables tables = tables_of(self, level, true);
        double square = 0, least = 0;
        for (size_t row = 0; row < self->rows; row++) {
            const level_moments own = moments_of_level(&tables, row);
            for (int k = 0; k < MOMENTS; k++) {
                square = fmax(square, own.value[k] * own.value[k] - own.squared_error[k]);
                least = fmax(least, fabs(own.value[k]) - 2 * sqrt(own.squared_error[k]));
            }
        }
        measures->changes[level] = sqrt(square);
        if (level == self->finest)
            measures->least_change = least;
    }
}

/* An error is estimated from so few groups that the true miss, in units of it, has Student's distribution
 * with the variance 7/5. That matters here, since the sampling stops just when the estimate is low. */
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
    measures->sampling_error = sqrt(fmax(0, largest) * (SCRAMBLINGS - 1) / (SCRAMBLINGS - 3));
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
    measures.grid_error = estimate_grid_error(self, measures.changes, measures.changes[self->finest]);
    measures.least_grid_error = estimate_grid_error(self, measures.changes, measures.least_change);
    return measures;
}

static bool is_full(const multilevel_sampler *self, int level)
{
    return self->wanted[level] > self->base.setup->uncertainty.samples / 2;
}

/* Few samples say little about their own error, so the cheaper levels always get more than the finest. The
 * two coarsest need enough to tell whether the first of them helps. Returns whether any level was raised. */
static bool raise_to_least(multilevel_sampler *self)
{
    bool raised = false;
    for (int level = self->coarsest; level >= self->finest; level--) {
        const int least = level > self->finest + 1                              ? 2 * FIRST_LEVEL_SAMPLES
                          : level > self->finest || level + 1 >= self->coarsest ? FIRST_LEVEL_SAMPLES
                                                                                : SCRAMBLINGS;
        while (self->wanted[level] < runs_of(self, least) && !is_full(self, level)) {
            self->wanted[level] *= 2;
            raised = true;
        }
    }
    return raised;
}

/* Doubles the level that pays best, unless those that cannot grow keep the error above the goal anyway. */
static bool double_a_level(multilevel_sampler *self, double goal)
{
    const double *shares = self->measures.shares;
    double best_gain = 0, fixed = 0, open = 0;
    int best = -1;
    for (int level = self->coarsest; level >= self->finest; level--) {
        const bool full = is_full(self, level);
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
    const level_measures *measures = &self->measures;
    const double tolerance = self->base.setup->uncertainty.tolerance;
    const bool too_coarse = measures->grid_error > grid_share * tolerance,
               refining = too_coarse && self->finest > 0;
    const double goal = sampling_goal(tolerance, measures->grid_error, refining);
    if (raise_to_least(self))
        return;
    /* The grid may only seem too coarse, because its change was measured with few samples. */
    if (too_coarse && measures->least_grid_error <= grid_share * tolerance &&
        self->wanted[self->finest] < runs_of(self, FIRST_LEVEL_SAMPLES)) {
        self->wanted[self->finest] *= 2;
        return;
    }
    if ((measures->sampling_error > goal && double_a_level(self, goal)) || !refining)
        return;
    self->wanted[--self->finest] = runs_of(self, SCRAMBLINGS);
    raise_to_least(self);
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
