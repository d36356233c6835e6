#include "host/mesh/cells.h"

#include <Random123/philox.h>
#include <math.h>

#include "host/mesh/polygons.h"

void draw_for_grid(const problem *setup, int i, int j, double pair[2])
{
    const philox4x32_ctr_t counter = {{(uint32_t)i, (uint32_t)j}};
    const philox4x32_key_t key = {{(uint32_t)setup->grid_seed, (uint32_t)(setup->grid_seed >> 32)}};
    const philox4x32_ctr_t bits = philox4x32(counter, key);
    for (int n = 0; n < 2; n++)
        pair[n] = (bits.v[n] + 0.5) * 0x1p-31 - 1;
}

void wrap_into_domain(const problem *setup, double place[2])
{
    for (int axis = 0; axis < setup->grid.dimensions && axis < 2; axis++) {
        const double length = setup->grid.width[axis] * setup->grid.cells[axis];
        if (is_periodic(setup, axis))
            place[axis] -= length * floor((place[axis] - setup->grid.middle[axis]) / length + 0.5);
    }
}

/* A vertex on a side moves only along it, so the domain keeps its shape. */
void structured_vertex(const problem *setup, int i, int j, double vertex[2])
{
    const uniform_grid *grid = &setup->grid;
    const int index[2] = {i, j};
    int inner[2];
    double way[2];
    for (int axis = 0; axis < 2; axis++) {
        const int n = index[axis], cells = grid->cells[axis];
        const bool repeats = axis < grid->dimensions && is_periodic(setup, axis),
                   mirrored = !repeats && (n < 0 || n > cells);
        inner[axis] = repeats ? (n + cells) % cells : !mirrored ? n : n < 0 ? -n : 2 * cells - n;
        way[axis] = inner[axis] % cells == 0 ? 0 : mirrored ? -1 : 1;
    }
    double random[2] = {0};
    if (setup->perturbation > 0)
        draw_for_grid(setup, inner[0], inner[1], random);
    for (int axis = 0; axis < 2; axis++) {
        const double shift = way[axis] * setup->perturbation * random[axis];
        vertex[axis] =
            axis < grid->dimensions
                ? grid->middle[axis] + (index[axis] - 0.5 * grid->cells[axis] + shift) * grid->width[axis]
                : 0;
    }
}

void structured_cell(const problem *setup, int i, int j, cell_shape *shape)
{
    shape->count = setup->grid.dimensions > 1 ? 4 : 2;
    for (int n = 0; n < shape->count; n++)
        structured_vertex(setup, i + (n == 1 || n == 2), j + n / 2, shape->corners[n]);
}

void shape_of_cell(const problem *setup, size_t n, cell_shape *shape)
{
    const size_t columns = (size_t)setup->grid.cells[0];
    if (setup->mesh)
        shape_of_polygon(setup->mesh, (int)n, shape);
    else
        structured_cell(setup, (int)(n % columns), (int)(n / columns), shape);
}

double measure_cell(const cell_shape *shape, double centre[2])
{
    const double(*corners)[2] = shape->corners, *origin = corners[0], *last = corners[shape->count - 1];
    double area = 0, moments[2] = {0};
    for (int n = 2; n < shape->count; n++) {
        const double a[2] = {corners[n - 1][0] - origin[0], corners[n - 1][1] - origin[1]},
                     b[2] = {corners[n][0] - origin[0], corners[n][1] - origin[1]},
                     triangle = (a[0] * b[1] - a[1] * b[0]) / 2;
        area += triangle;
        for (int axis = 0; axis < 2; axis++)
            moments[axis] += triangle * (a[axis] + b[axis]) / 3;
    }
    for (int axis = 0; axis < 2; axis++)
        centre[axis] =
            shape->count > 2 ? origin[axis] + moments[axis] / area : (origin[axis] + last[axis]) / 2;
    return shape->count > 2 ? area : hypot(last[0] - origin[0], last[1] - origin[1]);
}

/* On [0, 1]. */
static cell_point gauss_point(int order, int n)
{
    static const double nodes[][MAX_GAUSS_POINTS / 2 + 1] = {{0},
                                                             {0.57735026918962576},
                                                             {0.77459666924148338, 0},
                                                             {0.86113631159405258, 0.33998104358485626},
                                                             {0.90617984593866399, 0.53846931010568309, 0}},
                                                       weights[][MAX_GAUSS_POINTS / 2 + 1] = {
                                                           {2},
                                                           {1},
                                                           {5.0 / 9, 8.0 / 9},
                                                           {0.34785484513745386, 0.65214515486254614},
                                                           {0.23692688505618909, 0.47862867049936647,
                                                            128.0 / 225}};
    const bool upper = 2 * n >= order;
    const int k = upper ? order - 1 - n : n;
    return (cell_point){{(1 + (upper ? 1 : -1) * nodes[order - 1][k]) / 2}, weights[order - 1][k] / 2};
}

/* A polygon is a fan of quadrilaterals, the last of which may be a triangle. */
int cell_quadrature(const cell_shape *shape, int order, cell_point *points)
{
    const int last = shape->count - 1, along = last > 0 ? order : 1, across = last > 1 ? order : 1;
    int count = 0;
    double total = 0;
    for (int first = 1; first == 1 || first < last; first += 2) {
        const double *a = shape->corners[0], *b = shape->corners[first < last ? first : last],
                     *c = shape->corners[first + 1 < last ? first + 1 : last],
                     *d = first + 2 <= last ? shape->corners[first + 2] : a;
        for (int n = 0; n < along * across; n++, count++) {
            const cell_point s = gauss_point(along, n % along), t = gauss_point(across, n / along);
            double by_s[2], by_t[2];
            for (int axis = 0; axis < 2; axis++) {
                const double twist = (c[axis] - d[axis]) - (b[axis] - a[axis]);
                by_s[axis] = b[axis] - a[axis] + t.place[0] * twist;
                by_t[axis] = d[axis] - a[axis] + s.place[0] * twist;
                points[count].place[axis] =
                    a[axis] + s.place[0] * (b[axis] - a[axis]) + t.place[0] * by_t[axis];
            }
            total += points[count].weight =
                s.weight * t.weight * (last > 1 ? by_s[0] * by_t[1] - by_s[1] * by_t[0] : 1);
        }
    }
    for (int n = 0; n < count; n++)
        points[n].weight /= total;
    return count;
}

double point_coordinate(const problem *setup, int axis, int n)
{
    if (!has_polygons(setup) && setup->perturbation == 0)
        return cell_centre(&setup->points, axis, n);
    cell_shape shape;
    double centre[2];
    shape_of_cell(setup, (size_t)n, &shape);
    measure_cell(&shape, centre);
    return centre[axis];
}
