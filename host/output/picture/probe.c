/* A probe over time: its series, or its quantiles and the CDF as it evolves. */
#include <limits.h>
#include <math.h>

#include "host/output/distributions.h"
#include "host/output/picture/pictures.h"

enum { WIDTH = 1100, HEIGHT = 420, MARGIN_RIGHT = 170, CDF_CURVES = 11 };

typedef struct {
    hid_t file;
    const char *field;
    int probe, count;
    double *times;
    arena memory;
} probe_source;

/* Reads one probe's [time][length] from a dataset (time, probe) or (time, probe, length), or returns NULL. */
static double *read_series(probe_source *source, const char *suffix, int length)
{
    char name[64];
    print_into(name, sizeof name, "%s%s", source->field, suffix);
    const cell_box box = length > 1 ? (cell_box){{0, source->probe}, {length, 1, source->count}}
                                    : (cell_box){{source->probe}, {1, source->count}};
    const hid_t dataset = H5Dopen2(source->file, name, H5P_DEFAULT);
    double *values = arena_allocate(&source->memory, (size_t)source->count, length * sizeof *values);
    const bool good = values && transfer_box(dataset, length > 1 ? 3 : 2, &box, 1, values, false);
    return close_handle(dataset) && good ? values : NULL;
}

static bool read_times(probe_source *source)
{
    const hid_t dataset = H5Dopen2(source->file, "time", H5P_DEFAULT), space = H5Dget_space(dataset);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    source->count = count > 0 && count < INT_MAX ? (int)count : 0;
    source->times = arena_allocate(&source->memory, (size_t)source->count, sizeof(double));
    const bool good = source->count && source->times &&
                      transfer_box(dataset, 1, &(cell_box){{0}, {source->count}}, 1, source->times, false);
    close_handle(space);
    return close_handle(dataset) && good;
}

static bool draw_series(cairo_t *figure, probe_source *source, bool random, const char *meaning)
{
    const int count = source->count, stride = random ? QUANTILES : 1;
    const double *values = read_series(source, random ? "_quantiles" : "", stride), *times = source->times;
    if (!values)
        return false;
    const panel area = {MARGIN_LEFT,
                        MARGIN_TOP,
                        WIDTH,
                        HEIGHT,
                        range_of(times, (size_t)count),
                        padded(range_of(values, (size_t)count * stride))};
    static const int bands[] = {0, 2, 3}; /* all, 90% and half of the samples */
    for (int n = 0; random && n < COUNT_OF(bands); n++)
        draw_band(figure, &area, (curve){times, values + bands[n], count, stride},
                  (curve){times, values + stride - 1 - bands[n], count, stride});
    use_blue(figure, 1);
    draw_curve(figure, &area, (curve){times, values + stride / 2, count, stride});
    char label[100];
    print_into(label, sizeof label, "%s%s", meaning, random ? ": median, 50/90/100% bands" : "");
    draw_axis(figure, &area, AXIS_LEFT, label);
    draw_axis(figure, &area, AXIS_BOTTOM, "t");
    return true;
}

static bool draw_cdfs(cairo_t *figure, probe_source *source, const char *meaning)
{
    const double *edges = read_series(source, "_edges", BINS + 1),
                 *cdf = read_series(source, "_cdf", BINS + 1);
    if (!edges || !cdf)
        return false;
    const interval span = range_of(source->times, (size_t)source->count);
    const panel area = {MARGIN_LEFT,
                        MARGIN_TOP + HEIGHT + MARGIN_BOTTOM + 10,
                        WIDTH,
                        HEIGHT,
                        padded(range_of(edges, (size_t)source->count * (BINS + 1))),
                        {-0.03, 1.03}};
    uint32_t colours[COLOURS];
    make_colour_map(MAP_COLOUR, colours);
    cairo_set_line_width(figure, 3);
    for (int n = 0; n < CDF_CURVES; n++) {
        const size_t time = (size_t)n * (source->count - 1) / (CDF_CURVES - 1);
        const uint32_t colour = colours[lround(
            fmin(1, fmax(0, (source->times[time] - span.low) / (span.high - span.low))) * (COLOURS - 1))];
        cairo_set_source_rgb(figure, (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0,
                             (colour & 255) / 255.0);
        draw_curve(figure, &area, (curve){edges + time * (BINS + 1), cdf + time * (BINS + 1), BINS + 1, 1});
    }
    draw_axis(figure, &area, AXIS_LEFT, "cumulative probability");
    draw_axis(figure, &area, AXIS_BOTTOM, meaning);
    draw_colour_bar(figure, &area, span, colours, "t");
    return true;
}

ms_status draw_probe(const open_frame *frame, const char *path, int field, int probe, const char *png,
                     ms_error *error)
{
    const problem *setup = frame->setup;
    const field_description *wanted = &setup->fields[field];
    const bool random = setup->uncertainty.method;
    probe_source source = {
        .file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT), .field = wanted->name, .probe = probe};
    char caption[200];
    print_into(caption, sizeof caption, "The probe at %s",
               describe_point(&setup->grid, setup->output.probes[probe]).text);
    cairo_t *figure =
        new_figure(MARGIN_LEFT + WIDTH + MARGIN_RIGHT,
                   MARGIN_TOP + (1 + random) * (HEIGHT + MARGIN_BOTTOM + 10), setup->title, caption);
    const bool good = read_times(&source) && draw_series(figure, &source, random, wanted->meaning) &&
                      (!random || draw_cdfs(figure, &source, wanted->meaning));
    close_handle(source.file);
    arena_free(&source.memory);
    if (good)
        return save_figure(figure, png, error);
    cairo_destroy(figure);
    return FAIL(
        error, MS_BAD_INPUT,
        "%s: cannot read the series of '%s'; output.fields left it out, or the file is missing or damaged",
        path, wanted->name);
}
