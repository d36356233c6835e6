/* A probe over time: its series, or its quantiles and the CDF as it evolves. */
#include <math.h>

#include "host/output/distributions.h"
#include "host/output/picture/pictures.h"
#include "host/output/picture/series.h"

enum { WIDTH = 1100, HEIGHT = 420, MARGIN_RIGHT = 170, CDF_CURVES = 11 };

static bool draw_over_time(cairo_t *figure, series_source *source, const char *meaning)
{
    static const char *const keys[] = {[SPREAD_NONE] = "",
                                       [SPREAD_QUANTILES] = ": median, 50/90/100% bands",
                                       [SPREAD_DEVIATIONS] = ": mean, 1 and 2 deviations"};
    panel area = {.left = MARGIN_LEFT, .top = MARGIN_TOP, .width = WIDTH, .height = HEIGHT};
    if (!draw_series(figure, &area, source))
        return false;
    char label[100];
    print_into(label, sizeof label, "%s%s", meaning, keys[spread_of(source)]);
    draw_axis(figure, &area, AXIS_LEFT, label);
    draw_axis(figure, &area, AXIS_BOTTOM, "t");
    return true;
}

static bool draw_cdfs(cairo_t *figure, series_source *source, const char *meaning)
{
    const double *edges = read_series(source, "_edges", BINS + 1),
                 *cdf = read_series(source, "_cdf", BINS + 1);
    if (!edges || !cdf)
        return false;
    const interval span = range_of(source->axis, (size_t)source->count);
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
            fmin(1, fmax(0, (source->axis[time] - span.low) / (span.high - span.low))) * (COLOURS - 1))];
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
    series_source source = {.name = wanted->name, .probe = probe};
    const bool opened = open_source(&source, path, "time"), has_cdfs = spread_of(&source) == SPREAD_QUANTILES;
    char caption[200];
    print_into(caption, sizeof caption, "The probe at %s",
               describe_point(&setup->grid, setup->output.probes[probe]).text);
    cairo_t *figure =
        new_figure(MARGIN_LEFT + WIDTH + MARGIN_RIGHT,
                   MARGIN_TOP + (1 + has_cdfs) * (HEIGHT + MARGIN_BOTTOM + 10), setup->title, caption);
    const bool good = opened && draw_over_time(figure, &source, wanted->meaning) &&
                      (!has_cdfs || draw_cdfs(figure, &source, wanted->meaning));
    close_source(&source);
    if (good)
        return save_figure(figure, png, error);
    cairo_destroy(figure);
    return FAIL(
        error, MS_BAD_INPUT,
        "%s: cannot read the series of '%s'; output.fields left it out, or the file is missing or damaged",
        path, wanted->name);
}
