#include "host/output/picture/series.h"

#include <limits.h>
#include <math.h>

#include "host/output/distributions.h"

/* A curve of at most so many points shows them. */
enum { MOST_DOTS = 25 };

enum { DEVIATIONS = 2, DEVIATION_CURVES = 2 * DEVIATIONS + 1 };

bool open_source(series_source *source, const char *path, const char *axis)
{
    source->file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    const hid_t dataset = H5Dopen2(source->file, axis, H5P_DEFAULT), space = H5Dget_space(dataset);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    source->count = count > 0 && count < INT_MAX ? (int)count : 0;
    source->axis = arena_allocate(&source->memory, (size_t)source->count, sizeof(double));
    const bool good = source->count && source->axis &&
                      transfer_box(dataset, 1, &(cell_box){{0}, {source->count}}, 1, source->axis, false);
    close_handle(space);
    return close_handle(dataset) && good;
}

void close_source(series_source *source)
{
    close_handle(source->file);
    arena_free(&source->memory);
}

static hid_t open_dataset(const series_source *source, const char *suffix)
{
    char name[64];
    print_into(name, sizeof name, "%s%s", source->name, suffix);
    return H5Dopen2(source->file, name, H5P_DEFAULT);
}

double *read_series(series_source *source, const char *suffix, int length)
{
    cell_box box = {0};
    int dimensions = 0;
    if (length > 1)
        box.count[dimensions++] = length;
    if (source->probe != NO_PROBE) {
        box.first[dimensions] = source->probe;
        box.count[dimensions++] = 1;
    }
    box.count[dimensions++] = source->count;
    const hid_t dataset = open_dataset(source, suffix);
    double *values = arena_allocate(&source->memory, (size_t)source->count, length * sizeof *values);
    const bool good = values && transfer_box(dataset, dimensions, &box, 1, values, false);
    return close_handle(dataset) && good ? values : NULL;
}

spread_kind spread_of(const series_source *source)
{
    return close_handle(open_dataset(source, "_quantiles"))             ? SPREAD_QUANTILES
           : close_handle(open_dataset(source, statistic_suffix(MEAN))) ? SPREAD_DEVIATIONS
                                                                        : SPREAD_NONE;
}

/* Gives [count][DEVIATION_CURVES] values, which rise from the mean less so many deviations. */
static double *read_deviations(series_source *source)
{
    const double *mean = read_series(source, statistic_suffix(MEAN), 1),
                 *variance = read_series(source, statistic_suffix(VARIANCE), 1);
    double *values =
        arena_allocate(&source->memory, (size_t)source->count, DEVIATION_CURVES * sizeof *values);
    if (!mean || !variance || !values)
        return NULL;
    for (size_t n = 0; n < (size_t)source->count; n++)
        for (int k = 0; k < DEVIATION_CURVES; k++)
            values[n * DEVIATION_CURVES + k] = mean[n] + (k - DEVIATIONS) * sqrt(fmax(0, variance[n]));
    return values;
}

static void draw_dots(cairo_t *figure, const panel *area, curve line)
{
    for (int n = 0; n < line.count; n++) {
        const double y = line.y[(size_t)n * line.stride];
        if (isfinite(y))
            cairo_arc(figure, page_x(area, line.x[n]), page_y(area, y), 4, 0, 2 * M_PI);
        cairo_fill(figure);
    }
}

bool draw_series(cairo_t *figure, panel *area, series_source *source)
{
    /* Each point has `stride` rising values. A band goes from one of `lower` to its mirror image. */
    static const struct {
        int stride, bands, lower[3];
    } layouts[] = {[SPREAD_NONE] = {.stride = 1},
                   [SPREAD_QUANTILES] = {QUANTILES, 3, {0, 2, 3}},
                   [SPREAD_DEVIATIONS] = {DEVIATION_CURVES, 2, {0, 1}}};
    const spread_kind spread = spread_of(source);
    const int count = source->count, stride = layouts[spread].stride;
    const double *values = spread == SPREAD_DEVIATIONS
                               ? read_deviations(source)
                               : read_series(source, spread == SPREAD_QUANTILES ? "_quantiles" : "", stride);
    if (!values)
        return false;
    area->x = range_of(source->axis, (size_t)count);
    area->y = padded(range_of(values, (size_t)count * stride));
    /* The bands of a lone point become bars. */
    const double half = (area->x.high - area->x.low) / 40,
                 bar[] = {*source->axis - half, *source->axis + half};
    curve lower = count > 1 ? (curve){source->axis, NULL, count, stride} : (curve){bar, NULL, 2, 0},
          upper = lower;
    for (int n = 0; n < layouts[spread].bands; n++) {
        lower.y = values + layouts[spread].lower[n];
        upper.y = values + stride - 1 - layouts[spread].lower[n];
        draw_band(figure, area, lower, upper);
    }
    const curve middle = {source->axis, values + stride / 2, count, stride};
    use_blue(figure, 1);
    cairo_set_line_width(figure, 2);
    draw_curve(figure, area, middle);
    if (count <= MOST_DOTS)
        draw_dots(figure, area, middle);
    return true;
}
