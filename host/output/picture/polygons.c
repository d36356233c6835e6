/* A field on polygons, as pixels. */
#include <math.h>
#include <stdlib.h>

#include "host/mesh/polygons.h"
#include "host/output/picture/pictures.h"

/* Traces a polygon, shifted by whole periods, if any of it is then in view. */
static void trace_image(cairo_t *canvas, const problem *setup, const uniform_grid *pixels,
                        const cell_shape *shape, const int turns[2])
{
    double corners[MAX_CORNERS][2];
    for (int axis = 0; axis < 2; axis++) {
        bool shows = turns[axis] == 0;
        if (turns[axis] && !is_periodic(setup, axis))
            return;
        for (int n = 0; n < shape->count; n++) {
            corners[n][axis] =
                (shape->corners[n][axis] - axis_extent(pixels, axis).low) / pixels->width[axis] +
                turns[axis] * pixels->cells[axis];
            shows |= corners[n][axis] > 0 && corners[n][axis] < pixels->cells[axis];
        }
        if (!shows)
            return;
    }
    cairo_new_sub_path(canvas);
    for (int n = 0; n < shape->count; n++)
        cairo_line_to(canvas, corners[n][0], corners[n][1]);
}

/* Fills each polygon with its number plus 1 as the colour, so that each pixel knows its cell. */
static void number_pixels(cairo_surface_t *surface, const problem *setup, const uniform_grid *pixels)
{
    cairo_t *canvas = cairo_create(surface);
    cairo_set_antialias(canvas, CAIRO_ANTIALIAS_NONE);
    for (int cell = 0; cell < setup->mesh->cell_count; cell++) {
        const unsigned number = (unsigned)cell + 1;
        cell_shape shape;
        shape_of_polygon(setup->mesh, cell, &shape);
        cairo_set_source_rgb(canvas, (number >> 16) / 255.0, (number >> 8 & 255) / 255.0,
                             (number & 255) / 255.0);
        for (int image = 0; image < 9; image++)
            trace_image(canvas, setup, pixels, &shape, (const int[2]){image % 3 - 1, image / 3 - 1});
        cairo_fill(canvas);
    }
    cairo_destroy(canvas);
    cairo_surface_flush(surface);
}

ms_status paint_polygons(const open_frame *frame, int field, const uniform_grid *pixels, double *image,
                         ms_error *error)
{
    const int cells = frame->setup->mesh->cell_count;
    double *values = calloc((size_t)cells + 1, sizeof *values);
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, pixels->cells[0], pixels->cells[1]);
    const unsigned char *numbers = cairo_image_surface_get_data(surface);
    const ms_status status =
        values && numbers
            ? read_frame_field(frame, field, &(cell_box){.count = {cells, 1, 1}}, 1, values + 1, error)
            : OUT_OF_MEMORY(error);
    if (status == MS_OK) {
        values[0] = NAN;
        number_pixels(surface, frame->setup, pixels);
        for (size_t j = 0; j < (size_t)pixels->cells[1]; j++)
            for (int i = 0; i < pixels->cells[0]; i++)
                *image++ =
                    values[((const uint32_t *)(numbers + j * cairo_image_surface_get_stride(surface)))[i] &
                           0xffffff];
    }
    cairo_surface_destroy(surface);
    free(values);
    return status;
}
