#include "host/mesh/polygons.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

polygon_mesh *allocate_mesh(arena *memory, int cells, int vertices, size_t corners)
{
    polygon_mesh *mesh = arena_allocate(memory, 1, sizeof *mesh);
    if (!mesh)
        return NULL;
    *mesh = (polygon_mesh){.cell_count = cells,
                           .vertex_count = vertices,
                           .vertices = arena_allocate(memory, (size_t)vertices, sizeof *mesh->vertices),
                           .starts = arena_allocate(memory, (size_t)cells + 1, sizeof(int)),
                           .corners = arena_allocate(memory, corners, sizeof(int)),
                           .across = arena_allocate(memory, corners, sizeof(int))};
    return mesh->vertices && mesh->starts && mesh->corners && mesh->across ? mesh : NULL;
}

int next_corner(const polygon_mesh *mesh, int cell, int corner)
{
    return corner + 1 < mesh->starts[cell + 1] ? corner + 1 : mesh->starts[cell];
}

void shape_of_polygon(const polygon_mesh *mesh, int cell, cell_shape *shape)
{
    shape->count = 0;
    do
        memcpy(shape->corners[shape->count], mesh->vertices[mesh->corners[mesh->starts[cell] + shape->count]],
               sizeof *mesh->vertices);
    while (mesh->starts[cell] + ++shape->count < mesh->starts[cell + 1]);
}

static mesh_extent extent_of(const polygon_mesh *mesh)
{
    mesh_extent extent = {mesh->cell_count, {INFINITY, INFINITY}, {-INFINITY, -INFINITY}, 0};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        cell_shape shape;
        shape_of_polygon(mesh, cell, &shape);
        extent.area += measure_cell(&shape, (double[2]){0});
        for (int n = 0; n < shape.count; n++)
            for (int axis = 0; axis < 2; axis++) {
                extent.lower[axis] = fmin(extent.lower[axis], shape.corners[n][axis]);
                extent.upper[axis] = fmax(extent.upper[axis], shape.corners[n][axis]);
            }
    }
    return extent;
}

static int compare_ranks(const void *first, const void *second)
{
    const ranked_point *a = first, *b = second;
    return a->key != b->key ? (a->key < b->key ? -1 : 1) : a->number - b->number;
}

/* Sorts in Morton's order, which also rises with x and with y, as suits Gauss-Seidel sweeps. */
void sort_by_locality(ranked_point *points, int count)
{
    enum { BITS = 24 };
    double lower[2] = {INFINITY, INFINITY}, span = 0;
    for (int n = 0; n < 2 * count; n++)
        lower[n % 2] = fmin(lower[n % 2], points[n / 2].place[n % 2]);
    for (int n = 0; n < 2 * count; n++)
        span = fmax(span, points[n / 2].place[n % 2] - lower[n % 2]);
    for (ranked_point *point = points; point < points + count; point++) {
        point->key = 0;
        for (int axis = 0; span > 0 && axis < 2; axis++) {
            const unsigned long long steps = (unsigned long long)fmin(
                (point->place[axis] - lower[axis]) / span * 0x1.fedcbp23, 0x1p24 - 1);
            for (int bit = 0; bit < BITS; bit++)
                point->key |= (steps >> bit & 1) << (2 * bit + axis);
        }
    }
    qsort(points, (size_t)count, sizeof *points, compare_ranks);
}

ms_status complete_problem(const ms_case *description, const polygon_mesh *mesh, arena *memory,
                           problem **setup, ms_error *error)
{
    const mesh_extent extent = extent_of(mesh);
    const ms_status status = problem_create(description, &extent, setup, error);
    if (status != MS_OK) {
        arena_free(memory);
        return status;
    }
    (*setup)->mesh = mesh;
    (*setup)->mesh_memory = *memory;
    return MS_OK;
}

ms_status open_problem(const ms_case *description, problem **created, ms_error *error)
{
    problem *setup = NULL;
    TRY(problem_create(description, NULL, &setup, error));
    if (!setup->mesh_file) {
        *created = setup;
        return MS_OK;
    }
    arena memory = {0};
    const polygon_mesh *mesh = NULL;
    const ms_status status = read_gmsh(setup, &memory, &mesh, error);
    problem_free(setup);
    if (status == MS_OK)
        return complete_problem(description, mesh, &memory, created, error);
    arena_free(&memory);
    return status;
}

static ms_status make_quadrilaterals(problem *setup, ms_error *error)
{
    const int columns = setup->grid.cells[0], row = columns + 1, cells = (int)cell_count(&setup->grid);
    polygon_mesh *mesh =
        allocate_mesh(&setup->mesh_memory, cells, row * (setup->grid.cells[1] + 1), 4 * (size_t)cells);
    if (!mesh)
        return OUT_OF_MEMORY(error);
    for (int n = 0; n < mesh->vertex_count; n++)
        structured_vertex(setup, n % row, n / row, mesh->vertices[n]);
    for (int cell = 0; cell < cells; cell++) {
        const int first = cell + cell / columns;
        memcpy(mesh->corners + mesh->starts[cell],
               (const int[]){first, first + 1, first + 1 + row, first + row}, 4 * sizeof(int));
        mesh->starts[cell + 1] = 4 * (cell + 1);
    }
    setup->mesh = mesh;
    return MS_OK;
}

ms_status make_mesh(problem *setup, ms_error *error)
{
    return setup->mesh || !has_polygons(setup)
               ? MS_OK
               : (setup->voronoi_cells ? make_voronoi : make_quadrilaterals)(setup, error);
}
