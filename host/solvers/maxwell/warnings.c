/* Warnings of a Maxwell case whose answer would look right and be wrong. */
#include "host/solvers/maxwell/batch.h"
#include "kernels/math/yee/averaging.h"

enum { LEAST_CELLS_PER_WAVELENGTH = 10, LEAST_CELLS_OF_BAND = 5, SAMPLES_COMPARED = 32, SPOTS = 32 };

static void warn_of_resolution(const maxwell_model *model, warning_list *warnings)
{
    const problem *setup = model->setup;
    double frequency = setup->output.frequency_count ? 0 : model->frequency / (2 * M_PI), width = 0;
    for (int n = 0; n < setup->output.frequency_count; n++)
        frequency = fmax(frequency, setup->output.frequencies[n]);
    for (int axis = 0; axis < 2; axis++)
        width = is_invariant(setup, axis) ? width : fmax(width, setup->grid.width[axis]);
    const double cells = model->slowest_speed / frequency / width;
    if (cells < LEAST_CELLS_PER_WAVELENGTH)
        warn(warnings, WARN_RESOLUTION, -1,
             "at the frequency %.3g the densest medium has only %.1f cells to a wavelength; take more cells, "
             "for at least %d "
             "and better 20",
             frequency, floor(10 * cells) / 10, LEAST_CELLS_PER_WAVELENGTH);
    for (int n = 0; n <= setup->media.interface_count && setup->media.interface_count; n++) {
        const medium *layer = &setup->media.layers[n];
        const double depth = 1 / sqrt(M_PI * frequency * value_at(model, layer->mu, 0, 0, 0) *
                                      value_at(model, layer->conductivity, 0, 0, 0));
        if (depth < width)
            warn(warnings, WARN_SKIN_DEPTH, -1,
                 "the skin depth of media.%d is only %.2g cells, so its surface is right only to about a "
                 "cell; trust neither what it absorbs nor "
                 "the effect of a smaller tolerance",
                 n, depth / width);
    }
}

/* An interface beyond the levels of the domain is lost, and its medium fills the layers behind the sides. */
static void warn_of_lost_interfaces(const maxwell_model *model, warning_list *warnings)
{
    const yee_layout *layout = &model->view.plan.levels;
    double lowest = INFINITY, highest = -INFINITY;
    for (int row = 0; row < layout->rows; row++)
        for (int column = 0; column < layout->columns; column++) {
            const double level =
                ((const double *)model->view.buffers[BUFFER_LEVELS])[site_offset(layout, 0, column, row)];
            lowest = fmin(lowest, level);
            highest = fmax(highest, level);
        }
    for (int n = 0; n < model->setup->media.interface_count; n++) {
        const double *ends = model->end_ranges[n];
        if (ends[0] < lowest || ends[1] > highest)
            warn(warnings, WARN_OUTSIDE, -1,
                 "interfaces.%d %s %g, which is outside the domain, where the level set goes from %g to %g",
                 n, ends[0] < ends[1] ? "reaches" : "is", ends[ends[0] >= lowest], lowest, highest);
    }
}

/* A node's level, and that of its neighbours on either side along each axis. */
typedef struct {
    double level, beside[2][2], slope;
    int interface; /* the lowest that passes within a cell, or -1 */
} node_levels;

static node_levels levels_around(const maxwell_model *model, int column, int row)
{
    const yee_plan *plan = &model->view.plan;
    const yee_medium *media = model->view.buffers[BUFFER_MEDIA];
    const double *at =
        (const double *)model->view.buffers[BUFFER_LEVELS] + site_offset(&plan->levels, 0, column, row);
    const ptrdiff_t rise = plan->levels.row_stride;
    node_levels here = {*at, {{at[-1], at[1]}, {at[-rise], at[rise]}}, 0, -1};
    for (int axis = 0; axis < 2; axis++)
        here.slope += fmax(fabs(here.beside[axis][0] - *at), fabs(here.beside[axis][1] - *at));
    const int n = first_medium(media, plan->media, (level_shape){*at, {here.slope, 0}});
    here.interface = n + 1 < plan->media && media[n].end < *at + here.slope ? n : -1;
    return here;
}

/* A node beside an interface, and the range of its level above that interface. */
typedef struct {
    double x, y, slope, lowest, highest;
} interface_spot;

/* Counts the nodes beside an interface, and keeps a few. */
typedef struct {
    int seen, bent;
    interface_spot spots[SPOTS];
} interface_survey;

static void survey_interfaces(const maxwell_model *model, interface_survey *surveys)
{
    const yee_lattice *lattice = &model->view.plan.lattice;
    for (int j = 1; j < lattice->cells[1]; j++)
        for (int i = 1; i < lattice->cells[0]; i++) {
            const node_levels here = levels_around(model, i + lattice->margins[0], j + lattice->margins[2]);
            if (here.interface < 0)
                continue;
            interface_survey *survey = &surveys[here.interface];
            const double bend = fabs(here.beside[0][0] - 2 * here.level + here.beside[0][1]) +
                                fabs(here.beside[1][0] - 2 * here.level + here.beside[1][1]);
            survey->bent += bend > here.slope / 2;
            /* The n-th node replaces an earlier one ever more rarely, which spreads the spots along the
             * interface. */
            const int slot = survey->seen < SPOTS
                                 ? survey->seen
                                 : (int)((unsigned)survey->seen * 2654435761U % (unsigned)survey->seen);
            survey->seen++;
            if (slot < SPOTS)
                survey->spots[slot] =
                    (interface_spot){coordinate_at(lattice, 0, i), coordinate_at(lattice, 1, j), here.slope,
                                     INFINITY, -INFINITY};
        }
}

/* Compares a few samples, to find by how many cells each interface moves. */
static ms_status warn_of_narrow_bands(const maxwell_model *model, interface_survey *surveys,
                                      warning_list *warnings, ms_error *error)
{
    const problem *setup = model->setup;
    random_points points;
    TRY(prepare_points(&setup->uncertainty, &points, error));
    for (int sample = 0; sample < SAMPLES_COMPARED && sample < setup->uncertainty.samples; sample++) {
        double values[MAX_RANDOM_VARIABLES];
        draw_values(&points, sample, values);
        bind_model(model, values);
        for (int n = 0; n < setup->media.interface_count; n++)
            for (int k = 0; k < SPOTS && k < surveys[n].seen; k++) {
                interface_spot *spot = &surveys[n].spots[k];
                const double height = value_at(model, setup->media.level_set, spot->x, spot->y, 0) -
                                      value_at(model, setup->media.layers[n].end, 0, 0, 0);
                spot->lowest = fmin(spot->lowest, height);
                spot->highest = fmax(spot->highest, height);
            }
    }
    for (int n = 0; n < setup->media.interface_count; n++) {
        double cells = 0;
        for (int k = 0; k < SPOTS && k < surveys[n].seen; k++)
            cells = fmax(cells, (surveys[n].spots[k].highest - surveys[n].spots[k].lowest) /
                                    surveys[n].spots[k].slope);
        const yee_medium *pair = (const yee_medium *)model->view.buffers[BUFFER_MEDIA] + n;
        const double contrast = pair[0].properties[OF_MU] / pair[1].properties[OF_MU];
        if (!(cells > 0 && cells < LEAST_CELLS_OF_BAND))
            continue;
        if (setup->media.averaged && fmax(contrast, 1 / contrast) > 2)
            warn(warnings, WARN_NARROW_BAND, -1,
                 "interfaces.%d is slanted and moves by only %.2g cells, where chaos can be off by a tenth "
                 "or more in the deviations; take sobol as uncertainty.method",
                 n, cells);
        if (!setup->media.averaged)
            warn(warnings, WARN_NARROW_BAND, -1,
                 "interfaces.%d moves by only %.2g cells, which a staircase cannot follow, so the variances "
                 "may be far off; set "
                 "equation.averaging to true",
                 n, cells);
    }
    return MS_OK;
}

static void warn_of_sources(const maxwell_model *model, warning_list *warnings)
{
    const problem *setup = model->setup;
    const yee_lattice *lattice = &model->view.plan.lattice;
    for (int n = 0; n < setup->waves.source_count; n++) {
        const wave_source *source = &setup->waves.sources[n];
        bool on_wall = false;
        for (int side = 0; side < 4 && source->kind == SOURCE_LINE; side++) {
            const int axis = side / 2;
            const double wall = coordinate_at(lattice, axis, side % 2 * lattice->cells[axis]);
            on_wall |= lattice->sides[side] == SIDE_FIXED &&
                       fabs(source->at[axis] - wall) < 1e-6 * lattice->nodes.width[axis];
        }
        if (on_wall || n == model->idle_source)
            warn(warnings, WARN_IDLE_SOURCE, -1, "sources.%d has no effect, since it %s", n,
                 on_wall ? "lies on a side that fixes the field" : "is 0 throughout the domain and the run");
    }
}

ms_status warn_of_grid(const maxwell_model *model, warning_list *warnings, ms_error *error)
{
    const problem *setup = model->setup;
    warn_of_resolution(model, warnings);
    warn_of_sources(model, warnings);
    warn_of_lost_interfaces(model, warnings);
    if (model->crossing_sample >= 0)
        warn(warnings, WARN_CROSSING, model->crossing_sample,
             "two interfaces cross, and the medium between them then vanishes");
    arena memory = {0};
    interface_survey *surveys =
        arena_allocate(&memory, (size_t)setup->media.interface_count, sizeof *surveys);
    if (!surveys)
        return OUT_OF_MEMORY(error);
    if (setup->media.interface_count)
        survey_interfaces(model, surveys);
    for (int n = 0; n < setup->media.interface_count && setup->media.averaged; n++)
        if (4 * surveys[n].bent > surveys[n].seen)
            warn(warnings, WARN_BENT_LEVEL_SET, -1,
                 "the level set bends or jumps within a cell of interfaces.%d, so the media there are "
                 "averaged wrongly; take more "
                 "cells or a smooth level set, and give a thin film two interfaces",
                 n);
    const bool misses_bands = setup->media.averaged
                                  ? setup->uncertainty.method == METHOD_CHAOS && model->view.plan.cross_plane
                                  : setup->uncertainty.method != METHOD_NONE;
    const ms_status status = misses_bands ? warn_of_narrow_bands(model, surveys, warnings, error) : MS_OK;
    arena_free(&memory);
    return status;
}
