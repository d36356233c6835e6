/* Fields along one axis. */
#include <math.h>
#include <stdlib.h>

#include "host/exact/exact.h"
#include "host/mesh/cells.h"
#include "host/output/picture/pictures.h"

enum {
    WIDTH = 1100,
    PANEL_GAP = 22,
    MARGIN_RIGHT = 40,
    LEGEND_HEIGHT = 30,
    EXACT_POINTS = 4400,
    MAX_MARKERS = 400
};

static void use_style(cairo_t *figure, bool exact)
{
    if (exact)
        cairo_set_source_rgb(figure, 0, 0, 0);
    else
        use_blue(figure, 1);
    cairo_set_line_width(figure, exact ? 1.5 : 2);
}

static void draw_marker(cairo_t *figure, double x, double y)
{
    cairo_arc(figure, x, y, 3, 0, 2 * M_PI);
    cairo_fill(figure);
}

static void draw_legend(cairo_t *figure, bool markers)
{
    const double y = MARGIN_TOP + LEGEND_HEIGHT / 3.0;
    for (int exact = 0; exact < 2; exact++) {
        const double x = MARGIN_LEFT + WIDTH - (exact ? 110 : 300);
        use_style(figure, exact);
        if (markers && !exact) {
            draw_marker(figure, x + 24, y);
        } else {
            cairo_move_to(figure, x, y);
            cairo_rel_line_to(figure, 32, 0);
            cairo_stroke(figure);
        }
        draw_text(figure, x + 42, y, 0, exact ? "exact" : "computed");
    }
}

/* The curve has no points if the field has no exact solution. */
static curve sample_exact(const open_frame *frame, int field, interval extent, double x[EXACT_POINTS],
                          double values[EXACT_POINTS])
{
    if (frame->setup->exact == EXACT_NONE || field >= frame->setup->variable_count)
        return (curve){0};
    const exact_solution exact = prepare_exact(frame->setup);
    for (int n = 0; n < EXACT_POINTS; n++) {
        double state[MAX_COMPONENTS];
        x[n] = extent.low + (extent.high - extent.low) * (n + 0.5) / EXACT_POINTS;
        exact_state(&exact, (const double[VARIABLE_COUNT]){[VARIABLE_X] = x[n], [VARIABLE_T] = frame->time},
                    state);
        values[n] = state[field];
    }
    return (curve){x, values, EXACT_POINTS, 1};
}

/* `room` is for four values a cell and two for each exact point. */
static ms_status draw_panel(cairo_t *figure, const open_frame *frame, int field, panel area, double *room,
                            bool last, ms_error *error)
{
    const uniform_grid *grid = &frame->setup->points;
    const cell_box all = whole_grid(grid);
    const int cells = grid->cells[0];
    const bool band = frame->setup->uncertainty.method && field < MAX_FIELDS;
    double *x = room, *values = x + cells + EXACT_POINTS, *lower = values + cells, *upper = lower + cells;
    TRY(read_frame_field(frame, field, &all, 1, values, error));
    if (band)
        TRY(read_frame_field(frame, field + MAX_FIELDS * VARIANCE, &all, 1, upper, error));
    for (int i = 0; i < cells; i++) {
        const double deviation = band ? sqrt(upper[i]) : 0;
        x[i] = point_coordinate(frame->setup, 0, i);
        lower[i] = values[i] - deviation;
        upper[i] = values[i] + deviation;
    }
    const curve exact = sample_exact(frame, field, area.x, x + cells, upper + cells);
    area.y = padded(range_of(lower, 2 * (size_t)cells + exact.count));
    if (band)
        draw_band(figure, &area, (curve){x, lower, cells, 1}, (curve){x, upper, cells, 1});
    use_style(figure, false);
    const bool markers = exact.count && cells <= MAX_MARKERS;
    for (int i = 0; markers && i < cells; i++)
        draw_marker(figure, page_x(&area, x[i]), page_y(&area, values[i]));
    draw_curve(figure, &area, (curve){x, values, markers ? 0 : cells, 1});
    use_style(figure, true);
    draw_curve(figure, &area, exact);
    char label[100];
    print_into(label, sizeof label, "%s%s",
               band ? frame->setup->fields[field].meaning : label_of(frame->setup, field).meaning,
               band ? ", mean \u00B1 \u03C3" : "");
    draw_axis(figure, &area, AXIS_LEFT, label);
    draw_axis(figure, &area, AXIS_BOTTOM, last ? axis_names[0] : NULL);
    return MS_OK;
}

ms_status draw_profiles(const open_frame *frame, const int *fields, int count, const char *png,
                        ms_error *error)
{
    const cell_box all = whole_grid(&frame->setup->points);
    const bool legend = frame->setup->exact != EXACT_NONE;
    const int height = count == 1 ? 620 : 300, top = MARGIN_TOP + (legend ? LEGEND_HEIGHT : 0);
    double *values = calloc(4 * box_size(&all) + 2 * (size_t)EXACT_POINTS, sizeof *values);
    if (!values)
        return OUT_OF_MEMORY(error);
    cairo_t *figure = new_frame_figure(frame, MARGIN_LEFT + WIDTH + MARGIN_RIGHT,
                                       top + count * (height + PANEL_GAP) - PANEL_GAP + MARGIN_BOTTOM);
    ms_status status = MS_OK;
    for (int n = 0; n < count && status == MS_OK; n++) {
        const panel area = {MARGIN_LEFT, top + n * (height + PANEL_GAP),        WIDTH,
                            height,      axis_extent(&frame->setup->points, 0), {0, 1}};
        status = draw_panel(figure, frame, fields[n], area, values, n == count - 1, error);
    }
    if (legend)
        draw_legend(figure, all.count[0] <= MAX_MARKERS);
    free(values);
    if (status == MS_OK)
        return save_figure(figure, png, error);
    cairo_destroy(figure);
    return status;
}
