#include "host/output/picture/figure.h"

#include <math.h>
#include <string.h>

#include "host/base/files.h"

enum { TICK_LENGTH = 7, GAP = 8, BAR_GAP = 28, BAR_WIDTH = 26 };

void draw_text(cairo_t *figure, double x, double y, double align, const char *text)
{
    text_buffer valid = {0}; /* cairo gives up on text that is not UTF-8, and a file's name may not be */
    for (int length; *text; text += length ? length : 1) {
        length = utf8_length(text);
        const bool printable = length && (unsigned char)*text >= ' ';
        append_bytes(&valid, printable ? text : " ", printable ? (size_t)length : 1);
    }
    cairo_text_extents_t extents;
    cairo_text_extents(figure, valid.data, &extents);
    cairo_move_to(figure, round(x - align * extents.x_advance), round(y + 0.35 * TEXT_SIZE));
    cairo_show_text(figure, valid.data);
    cairo_new_path(figure);
    text_free(&valid);
}

static double text_width(cairo_t *figure, const char *text)
{
    cairo_text_extents_t extents;
    cairo_text_extents(figure, text, &extents);
    return extents.x_advance;
}

cairo_t *new_figure(int width, int height, const char *title, const char *caption)
{
    cairo_surface_t *page = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_t *figure = cairo_create(page);
    cairo_surface_destroy(page);
    cairo_font_options_t *font = cairo_font_options_create();
    cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(figure, font);
    cairo_font_options_destroy(font);
    cairo_set_source_rgb(figure, 1, 1, 1);
    cairo_paint(figure);
    cairo_select_font_face(figure, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_source_rgb(figure, 0, 0, 0);
    /* A letter is about 0.55 of the size wide. */
    cairo_set_font_size(figure, fmax(10, fmin(TEXT_SIZE + 2, width / (0.55 * (double)(strlen(title) + 4)))));
    draw_text(figure, width / 2.0, 24, 0.5, title);
    cairo_set_font_size(figure, TEXT_SIZE - 4);
    cairo_set_source_rgb(figure, 0.3, 0.3, 0.3);
    draw_text(figure, width / 2.0, 52, 0.5, caption);
    cairo_set_font_size(figure, TEXT_SIZE);
    return figure;
}

static cairo_status_t collect_bytes(void *png, const unsigned char *bytes, unsigned count)
{
    append_bytes(png, (const char *)bytes, count);
    return CAIRO_STATUS_SUCCESS;
}

ms_status save_figure(cairo_t *figure, const char *path, ms_error *error)
{
    text_buffer png = {0};
    cairo_status_t status = cairo_status(figure);
    if (status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_write_to_png_stream(cairo_get_target(figure), collect_bytes, &png);
    cairo_destroy(figure);
    if (status == CAIRO_STATUS_SUCCESS)
        return save_text(path, &png, error);
    text_free(&png);
    return FAIL(error, MS_NO_RESOURCES, "cannot draw '%s': %s", path, cairo_status_to_string(status));
}

interval range_of(const double *values, size_t count)
{
    interval range = {INFINITY, -INFINITY};
    for (size_t n = 0; n < count; n++)
        if (isfinite(values[n]))
            range = (interval){fmin(range.low, values[n]), fmax(range.high, values[n])};
    const double size = fmax(fabs(range.low), fabs(range.high));
    if (!isfinite(size) || size < 1e-290)
        return (interval){-1, 1};
    return range.high - range.low > 1e-11 * size ? range
                                                 : (interval){range.low - size / 10, range.high + size / 10};
}

static double fraction_of(interval range, double value)
{
    return (value - range.low) / (range.high - range.low);
}

double page_x(const panel *area, double x) { return area->left + area->width * fraction_of(area->x, x); }

double page_y(const panel *area, double y)
{
    return area->top + area->height * (1 - fraction_of(area->y, y));
}

/* 1, 2 or 5 times a power of ten, for no more than about `most` intervals. */
static double tick_step(interval range, double most)
{
    const double least = (range.high - range.low) / fmax(most, 2), power = pow(10, floor(log10(least)));
    const double times = least / power / (1 + 1e-9);
    return power * (times <= 1 ? 1 : times <= 2 ? 2 : times <= 5 ? 5 : 10);
}

static short_text tick_text(double value, double step, interval range)
{
    const int last = (int)floor(log10(step) + 1e-9), first = (int)floor(log10(fmax(-range.low, range.high)));
    short_text text;
    char digits[24];
    if (first > 5 || first < -3)
        print_into(digits, sizeof digits, value == 0 ? "%.*g" : "%.*e", first > last ? first - last : 0,
                   fabs(value));
    else
        print_into(digits, sizeof digits, "%.*f", last < 0 ? -last : 0, fabs(value));
    print_into(text.text, sizeof text.text, "%s%s", value < 0 ? "\u2212" : "", digits);
    return text;
}

void draw_axis(cairo_t *figure, const panel *area, axis_side side, const char *label)
{
    const bool level = side == AXIS_BOTTOM;
    const interval range = level ? area->x : area->y;
    const double step =
        tick_step(range, level ? area->width / 130 : area->height / (area->height > 500 ? 130 : 50));
    const double outward = side == AXIS_LEFT ? -1 : 1;
    const double edge =
        level ? area->top + area->height : area->left + (side == AXIS_RIGHT ? area->width : 0);
    const double first = ceil(range.low / step - 1e-6), beyond = edge + outward * (TICK_LENGTH + GAP);
    double widest = 0;
    cairo_set_source_rgb(figure, 0, 0, 0);
    cairo_set_line_width(figure, 1.5);
    cairo_rectangle(figure, area->left, area->top, area->width, area->height);
    cairo_stroke(figure);
    for (int n = 0; n < 50 && first + n <= range.high / step + 1e-6; n++) {
        const double value = (first + n) * step, at = level ? page_x(area, value) : page_y(area, value);
        const short_text text = tick_text(value, step, range);
        cairo_move_to(figure, level ? at : edge, level ? edge : at);
        cairo_rel_line_to(figure, level ? 0 : outward * TICK_LENGTH, level ? TICK_LENGTH : 0);
        cairo_stroke(figure);
        if (label && level)
            draw_text(figure, at, beyond + TEXT_SIZE / 2.0, 0.5, text.text);
        else if (label)
            draw_text(figure, beyond, at, side == AXIS_LEFT, text.text);
        widest = fmax(widest, text_width(figure, text.text));
    }
    if (label && level) {
        draw_text(figure, area->left + area->width / 2, beyond + 2 * TEXT_SIZE, 0.5, label);
    } else if (label) {
        cairo_save(figure);
        cairo_translate(figure, round(fmax(TEXT_SIZE / 2.0, beyond + outward * (widest + TEXT_SIZE))),
                        round(area->top + area->height / 2));
        cairo_rotate(figure, -M_PI / 2);
        draw_text(figure, 0, 0, 0.5, label);
        cairo_restore(figure);
    }
}

void paint_image(cairo_t *figure, const panel *area, const double *values, int columns, int rows,
                 interval range, const uint32_t colours[COLOURS])
{
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, columns, rows);
    unsigned char *pixels = cairo_image_surface_get_data(surface);
    for (int j = 0; pixels && j < rows; j++) {
        uint32_t *row = (uint32_t *)(pixels + (size_t)j * cairo_image_surface_get_stride(surface));
        for (int i = 0; i < columns; i++) {
            const double fraction = fraction_of(range, values[(size_t)j * columns + i]);
            row[i] = isnan(fraction) ? 0xffffff : colours[lround(fmin(1, fmax(0, fraction)) * (COLOURS - 1))];
        }
    }
    cairo_surface_mark_dirty(surface);
    cairo_save(figure);
    cairo_rectangle(figure, area->left, area->top, area->width, area->height);
    cairo_translate(figure, area->left, area->top + area->height);
    cairo_scale(figure, area->width / columns, -area->height / rows);
    cairo_set_source_surface(figure, surface, 0, 0);
    cairo_pattern_set_extend(cairo_get_source(figure), CAIRO_EXTEND_PAD);
    cairo_fill(figure);
    cairo_restore(figure);
    cairo_surface_destroy(surface);
}

void draw_colour_bar(cairo_t *figure, const panel *area, interval range, const uint32_t colours[COLOURS],
                     const char *label)
{
    double ramp[COLOURS];
    for (int n = 0; n < COLOURS; n++)
        ramp[n] = n;
    const panel bar = {area->left + area->width + BAR_GAP, area->top, BAR_WIDTH, area->height, {0, 1}, range};
    paint_image(figure, &bar, ramp, 1, COLOURS, (interval){0, COLOURS - 1}, colours);
    draw_axis(figure, &bar, AXIS_RIGHT, label);
}

interval padded(interval range)
{
    const double padding = (range.high - range.low) / 16;
    return (interval){range.low - padding, range.high + padding};
}

void use_blue(cairo_t *figure, double opacity) { cairo_set_source_rgba(figure, 0.1, 0.42, 0.75, opacity); }

static void line_to(cairo_t *figure, const panel *area, curve line, int n)
{
    const double y = line.y[(size_t)n * line.stride];
    if (isfinite(y))
        cairo_line_to(figure, page_x(area, line.x[n]), page_y(area, y));
    else
        cairo_new_sub_path(figure);
}

void draw_curve(cairo_t *figure, const panel *area, curve line)
{
    for (int n = 0; n < line.count; n++) {
        line_to(figure, area, line, n);
        if (n % 1024 == 1023) { /* long paths are slow to stroke */
            cairo_stroke(figure);
            line_to(figure, area, line, n);
        }
    }
    cairo_stroke(figure);
}

void draw_band(cairo_t *figure, const panel *area, curve lower, curve upper)
{
    for (int n = 0; n < lower.count; n++)
        line_to(figure, area, lower, n);
    for (int n = upper.count - 1; n >= 0; n--)
        line_to(figure, area, upper, n);
    use_blue(figure, 0.22);
    cairo_fill(figure);
}
