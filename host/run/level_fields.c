/* The fields of multilevel sampling. The sum over the coarser levels is interpolated to each level's nodes,
 * and that level subtracts the same interpolation of its own coarse grid. So the coarse grids' errors cancel
 * in the mean, and so does the error of interpolating them. */
#include <math.h>
#include <stdlib.h>

#include "host/run/levels.h"

enum { CORNERS = 4 };

/* The nodes of one grid around a node of another, with their bilinear weights. */
typedef struct {
    size_t points[CORNERS];
    double weights[CORNERS];
} node_stencil;

static node_stencil stencil_at(const problem *from, const problem *to, int column, int row)
{
    int low[2];
    double fraction[2];
    for (int axis = 0; axis < 2; axis++) {
        const int cells = from->grid.cells[axis];
        const double position = (double)(axis ? row : column) * cells / to->grid.cells[axis];
        low[axis] = (int)fmin(position, cells - 1);
        fraction[axis] = position - low[axis];
    }
    node_stencil stencil;
    for (int n = 0; n < CORNERS; n++) {
        stencil.points[n] = (size_t)(low[1] + n / 2) * from->points.cells[0] + low[0] + n % 2;
        stencil.weights[n] =
            (n % 2 ? fraction[0] : 1 - fraction[0]) * (n / 2 ? fraction[1] : 1 - fraction[1]);
    }
    return stencil;
}

static level_moments interpolate(const level_moments *moments, const node_stencil *stencil)
{
    level_moments sum = {0};
    for (int n = 0; n < CORNERS; n++)
        add_moments(&sum, stencil->weights[n], &moments[stencil->points[n]]);
    return sum;
}

int finest_level_at(const multilevel_sampler *self, int time)
{
    for (int level = self->coarsest; level >= self->finest; level--)
        for (int side = 0; side < SIDES_OF_LEVEL; side++)
            if (self->samplers[level][side] &&
                sampler_of(self->samplers[level][side])->counts[time] < SCRAMBLINGS)
                return level + 1;
    return self->finest;
}

static group_moments groups_at(const multilevel_sampler *self, int level, int side, int k, size_t point)
{
    const sampler *own = sampler_of(self->samplers[level][side]);
    return moments_of_groups(sums_at(own, self->shown, k, (const int[MAX_AXES]){0}) + point * MAX_SUMS,
                             (int)own->counts[self->shown]);
}

/* `below` is the sum over the coarser levels, or NULL for the coarsest. */
static level_moments sum_at_node(const multilevel_sampler *self, int level, int k, size_t point,
                                 const level_moments *below)
{
    group_moments groups = groups_at(self, level, FINE, k, point);
    level_moments sum = {0};
    if (below) {
        const problem *fine = self->series.grids[level], *coarse = self->series.grids[level + 1];
        const size_t columns = (size_t)fine->points.cells[0];
        const node_stencil stencil = stencil_at(coarse, fine, (int)(point % columns), (int)(point / columns));
        for (int n = 0; n < CORNERS; n++)
            if (stencil.weights[n] != 0) {
                const group_moments corner = groups_at(self, level, COARSE, k, stencil.points[n]);
                add_groups(&groups, -stencil.weights[n], &corner);
            }
        sum = interpolate(below + k * cell_count(&coarse->points), &stencil);
    }
    const level_moments own = pool_groups(&groups);
    add_moments(&sum, 1, &own);
    return sum;
}

static ms_status add_level(multilevel_sampler *self, int level, ms_error *error)
{
    const int fields = self->base.setup->output.field_count;
    const size_t points = cell_count(&self->series.grids[level]->points);
    for (int side = 0; side < SIDES_OF_LEVEL; side++)
        if (self->samplers[level][side])
            TRY(fetch_sums(self->samplers[level][side]->method, error));
    level_moments *sums = calloc(points * fields, sizeof *sums);
    if (!sums)
        return OUT_OF_MEMORY(error);
#pragma omp parallel for num_threads(self->compute.threads)
    for (size_t point = 0; point < points; point++)
        for (int k = 0; k < fields; k++)
            sums[k * points + point] =
                sum_at_node(self, level, k, point, level < self->coarsest ? self->moments : NULL);
    free(self->moments);
    self->moments = sums;
    self->shown_grid = level;
    return MS_OK;
}

ms_status combine_levels(solver *base, ms_error *error)
{
    multilevel_sampler *self = (multilevel_sampler *)base;
    if (self->moments_are_current || rank_of(self->compute.comm) > 0)
        return MS_OK;
    for (int level = self->coarsest; level >= finest_level_at(self, self->shown); level--)
        TRY(add_level(self, level, error));
    self->moments_are_current = true;
    return MS_OK;
}

void read_combined_levels(const solver *base, int dataset, const cell_box *box, double *values)
{
    const multilevel_sampler *self = (const multilevel_sampler *)base;
    const problem *grid = self->series.grids[self->shown_grid];
    const level_moments *moments =
        self->moments + output_position(base->setup, dataset) * cell_count(&grid->points);
    for (size_t n = 0; n < box_size(box); n++) {
        int index[MAX_AXES];
        double estimates[STATISTIC_COUNT];
        box_cell(box, n, index);
        const node_stencil stencil = stencil_at(grid, base->setup, index[0], index[1]);
        const level_moments sum = interpolate(moments, &stencil);
        statistics_of_levels(&sum, estimates);
        values[n] = estimates[dataset / MAX_FIELDS];
    }
}
