/* The sites, faces and cells of a grid: all of it, or its lines along one axis. */
#include "host/solvers/volumes/ghosts.h"

static int grid_axis(const system_layout *layout, int own_axis)
{
    return layout->axis == 1 ? 1 - own_axis : own_axis;
}
static int cells_along(const system_layout *layout, int own_axis)
{
    return layout->setup->grid.cells[grid_axis(layout, own_axis)];
}
static int depth_across(const system_layout *layout)
{
    return layout->axis == WHOLE_MESH ? layout->depth : 0;
}

void locate_site(const system_layout *layout, int site, int index[2])
{
    index[0] = site % layout->system.row_stride - layout->depth;
    index[1] = site / layout->system.row_stride - depth_across(layout);
}

static int site_at(const system_layout *layout, const int index[2])
{
    return index[0] + layout->depth + (index[1] + depth_across(layout)) * layout->system.row_stride;
}

/* A periodic line is folded, 0, n - 1, 1, n - 2 and so on, which keeps its matrix banded. */
static int cell_at(const system_layout *layout, const int index[2])
{
    const int count = cells_along(layout, 0), i = index[0];
    const bool folded =
        layout->axis != WHOLE_MESH && !layout->system.swept && is_periodic(layout->setup, layout->axis);
    return index[1] * count + (!folded ? i : 2 * i < count ? 2 * i : 2 * (count - i) - 1);
}

void shape_of_site(const system_layout *layout, int i, int j, cell_shape *shape)
{
    if (layout->axis == WHOLE_MESH) {
        structured_cell(layout->setup, i, j, shape);
        return;
    }
    shape->count = 2;
    for (int n = 0; n < 2; n++) {
        double vertex[2];
        structured_vertex(layout->setup, layout->axis ? 0 : i + n, layout->axis ? i + n : 0, vertex);
        shape->corners[n][0] = vertex[layout->axis];
        shape->corners[n][1] = 0;
    }
}

volume_face edge_of(const cell_shape *shape, int edge)
{
    static const int ends[4][2] = {{0, 3}, {1, 2}, {0, 1}, {3, 2}};
    if (shape->count == 2)
        return (volume_face){.size = 1, .normal = {1, 0}, .points = {{shape->corners[edge][0]}}};
    const double *from = shape->corners[ends[edge][0]], *to = shape->corners[ends[edge][1]];
    volume_face face = face_between(from, to);
    for (int axis = 0; edge >= 2 && axis < 2; axis++)
        face.normal[axis] = -face.normal[axis];
    face.axis = edge / 2;
    return face;
}

/* From the axes of line j to those of the grid. */
static void place_in_grid(const system_layout *layout, int j, double place[2])
{
    if (layout->axis == WHOLE_MESH)
        return;
    place[layout->axis] = place[0];
    place[1 - layout->axis] = cell_centre(&layout->setup->grid, 1 - layout->axis, j);
}

/* Periodic sides share their face. */
static int face_below(const system_layout *layout, const int index[2], int axis)
{
    const int columns = cells_along(layout, 0), rows = cells_along(layout, 1),
              row = columns + !is_periodic(layout->setup, grid_axis(layout, 0));
    return axis == 0 ? index[1] * row + index[0] % row
                     : rows * row + index[1] % (rows + !is_periodic(layout->setup, 1)) * columns + index[0];
}

static void add_face(const system_layout *layout, const cell_shape *shape, const int index[2], int edge,
                     int *entry)
{
    const int axis = edge / 2, upper = edge % 2;
    int above[2] = {index[0], index[1]};
    above[axis] += upper;
    const int number = face_below(layout, above, axis);
    *entry = 2 * number + !upper;
    if (upper &&
        (above[axis] < cells_along(layout, axis) || is_periodic(layout->setup, grid_axis(layout, axis))))
        return;
    volume_face *face = (volume_face *)&layout->system.face_list[number];
    *face = edge_of(shape, edge);
    face->sites[1] = site_at(layout, above);
    face->sites[0] = face->sites[1] - (axis ? layout->system.row_stride : 1);
    place_in_grid(layout, index[1], face->points[0]);
    if (layout->axis == 1)
        face->normal[0] = 0, face->normal[1] = 1;
}

static void add_cell(const system_layout *layout, const int index[2])
{
    const volume_system *system = &layout->system;
    const uniform_grid *grid = &layout->setup->grid;
    const int cell = cell_at(layout, index), edges = layout->axis == WHOLE_MESH ? 4 : 2;
    cell_shape shape;
    shape_of_site(layout, index[0], index[1], &shape);
    ((int *)system->state_indices)[cell] =
        index[grid_axis(layout, 0)] + index[grid_axis(layout, 1)] * grid->cells[0];
    ((double *)system->volumes)[cell] = layout->setup->perturbation > 0 ? measure_cell(&shape, (double[2]){0})
                                        : layout->axis == WHOLE_MESH    ? cell_volume(grid)
                                                                        : grid->width[layout->axis];
    ((int *)system->face_starts)[cell + 1] = edges * (cell + 1);
    for (int edge = 0; edge < edges; edge++)
        add_face(layout, &shape, index, edge, (int *)system->cell_faces + (ptrdiff_t)edges * cell + edge);
    cell_point *points = (cell_point *)system->points + (ptrdiff_t)cell * system->cell_points;
    const int count = system->cell_points ? cell_quadrature(&shape, source_order(layout->setup), points) : 0;
    for (int n = 0; n < count; n++)
        place_in_grid(layout, index[1], points[n].place);
}

static volume_site add_site(system_layout *layout, const int index[2])
{
    const ghost_cell ghost = {{index[grid_axis(layout, 0)], index[grid_axis(layout, 1)]}};
    int inner[2];
    bool outside = false;
    for (int axis = 0; axis < 2; axis++) {
        inner[axis] = followed_index(layout->setup, grid_axis(layout, axis), index[axis]);
        outside |= inner[axis] != index[axis] && !is_periodic(layout->setup, grid_axis(layout, axis));
    }
    if (inner[0] == index[0] && inner[1] == index[1])
        add_cell(layout, index);
    if (outside)
        layout->ghosts[layout->system.ghosts] = ghost;
    return (volume_site){cell_at(layout, inner), outside ? layout->system.ghosts++ : -1};
}

bool lay_out_structured(system_layout *layout)
{
    volume_system *system = &layout->system;
    if (!allocate_layout(layout, (size_t)system->cells * (layout->axis == WHOLE_MESH ? 4 : 2)))
        return false;
    for (int site = 0; site < system->sites; site++) {
        int index[2];
        locate_site(layout, site, index);
        ((volume_site *)system->site_list)[site] = add_site(layout, index);
    }
    return true;
}
