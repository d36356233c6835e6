/* A white page with text and labelled axes. Lengths are in pixels. */
#pragma once

#include <cairo.h>

#include "host/base/error.h"
#include "host/output/picture/colour_map.h"

enum { TEXT_SIZE = 22, MARGIN_LEFT = 150, MARGIN_TOP = 76, MARGIN_BOTTOM = 84 };

typedef struct {
    double low, high;
} interval;

/* A rectangle of the page, and the data that it spans. */
typedef struct {
    double left, top, width, height;
    interval x, y;
} panel;

/* Cairo keeps its first error, so drawing needs no checks: save_figure() reports it, and frees the figure. */
cairo_t *new_figure(int width, int height, const char *title, const char *caption);
ms_status save_figure(cairo_t *figure, const char *path, ms_error *error);

/* Finds the range of the finite values, and widens it if it is no wider than their rounding. */
interval range_of(const double *values, size_t count);

double page_x(const panel *area, double x);
double page_y(const panel *area, double y);

/* `align` is 0 for text that starts at x, 0.5 for centred, 1 for text that ends there. */
void draw_text(cairo_t *figure, double x, double y, double align, const char *text);

typedef enum { AXIS_BOTTOM, AXIS_LEFT, AXIS_RIGHT } axis_side;

/* Draws an axis and the panel's border. Without a label, the ticks get no numbers. */
void draw_axis(cairo_t *figure, const panel *area, axis_side side, const char *label);

/* Fills a panel with an image whose first row is at the bottom. */
void paint_image(cairo_t *figure, const panel *area, const double *values, int columns, int rows,
                 interval range, const uint32_t colours[COLOURS]);

/* Draws the bar to the right of a panel. */
void draw_colour_bar(cairo_t *figure, const panel *area, interval range, const uint32_t colours[COLOURS],
                     const char *label);

/* A line through points; it breaks where one is not finite. The values of y lie `stride` apart. */
typedef struct {
    const double *x, *y;
    int count, stride;
} curve;
void draw_curve(cairo_t *figure, const panel *area, curve line);

/* Fills what lies between two curves with the same x, in a see-through blue. */
void draw_band(cairo_t *figure, const panel *area, curve lower, curve upper);

/* A range with some room above and below. */
interval padded(interval range);

void use_blue(cairo_t *figure, double opacity);
