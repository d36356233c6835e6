/* The `grid` section. */
#include <math.h>

#include "host/case/sections.h"

enum { MAX_CELLS_ALONG_AXIS = 1000000000, MIN_POLYGONS = 4, MAX_SMOOTHING = 1000 };
static const double max_cells = 1e12;

static void set_axis(uniform_grid *grid, int axis, double lower, double upper, int cells)
{
    grid->cells[axis] = cells;
    grid->middle[axis] = (lower + upper) / 2;
    grid->width[axis] = (upper - lower) / cells;
}

static void read_range(case_reader *reader, node *section, int axis, int cells, double *lower, double *upper)
{
    node *range = required_value(reader, section, axis_names[axis], "[0, 1]");
    if (!expect_entries(reader, range, 2, "[lower, upper]"))
        return;
    *lower = read_number(reader, entry_at(range, 0));
    *upper = read_number(reader, entry_at(range, 1));
    const double width = (*upper - *lower) / cells;
    require(reader, *lower < *upper, range, "the lower end, %g, must be below the upper, %g", *lower, *upper);
    require(reader, isnormal(width) && width > 1e-13 * fabs(*lower + *upper) / 2, range,
            "double precision cannot tell these cells apart; shift or rescale the axis");
}

static void count_polygons(problem *setup, double count)
{
    setup->points = (uniform_grid){
        .dimensions = 1, .cells = {(int)fmin(count, MAX_POLYGONS + 1), 1, 1}, .width = {1, 1, 1}};
}

static void read_perturbation(case_reader *reader, node *section, problem *setup)
{
    const node *perturb = find_key(section, "perturb");
    if (!perturb)
        return;
    const double most = setup->grid.dimensions == 1 ? 0.45 : 0.25; /* quadrilaterals stay convex */
    setup->perturbation = read_number(reader, perturb);
    require(reader, setup->perturbation >= 0 && setup->perturbation <= most, perturb, "must lie from 0 to %g",
            most);
    setup->grid_seed = read_seed(reader, section);
}

/* The radius is the last axis. */
static void read_geometry(case_reader *reader, node *section, problem *setup)
{
    static const struct {
        const char *name;
        int dimensions, curvature;
    } geometries[] = {
        {"cartesian", 0, 0}, {"cylindrical", 1, 1}, {"spherical", 1, 2}, {"axisymmetric", 2, 1}};
    const node *geometry = find_key(section, "geometry");
    const uniform_grid *grid = &setup->grid;
    const int chosen = geometry ? READ_CHOICE(reader, geometry, geometries) : 0,
              radial = grid->dimensions - 1;
    if (!chosen)
        return;
    require(reader, geometries[chosen].dimensions == grid->dimensions, geometry,
            "this is for a grid in %dD; 1D can be cylindrical or spherical, and 2D axisymmetric, with y as "
            "the radius",
            geometries[chosen].dimensions);
    require(reader, cell_centre(grid, radial, 0) > (0.5 - 1e-6) * grid->width[radial],
            find_key(section, axis_names[radial]), "%s is the radius, so it cannot be negative",
            axis_names[radial]);
    setup->stencil.curvature = geometries[chosen].curvature;
    setup->stencil_key = geometry;
}

static void read_structured_grid(case_reader *reader, node *section, problem *setup)
{
    uniform_grid *grid = &setup->grid;
    expect_keys(reader, section, "x y z cells geometry perturb seed");
    grid->dimensions = find_key(section, "z") ? 3 : find_key(section, "y") ? 2 : 1;
    node *cells = required_value(reader, section, "cells", grid->dimensions == 1 ? "200" : "[200, 100]");
    require(reader, entry_count(cells) == grid->dimensions, cells,
            "expected one count for each axis that has a range (%s), but found %d",
            (const char *[]){"x", "x and y", "x, y and z"}[grid->dimensions - 1], entry_count(cells));
    double count = 1, narrowest = INFINITY;
    for (int axis = 0; axis < grid->dimensions && reader->status == MS_OK; axis++) {
        const int along = read_integer(reader, entry_at(cells, axis), 1, MAX_CELLS_ALONG_AXIS);
        double lower = 0, upper = 1;
        read_range(reader, section, axis, along, &lower, &upper);
        set_axis(grid, axis, lower, upper, along);
        count *= along;
        narrowest = fmin(narrowest, grid->width[axis]);
    }
    require(reader, count <= max_cells, cells, "%g cells are more than the limit of %g", count, max_cells);
    reader->scope.cell_width = narrowest;
    setup->points = *grid;
    read_geometry(reader, section, setup);
    read_perturbation(reader, section, setup);
    if (has_polygons(setup))
        count_polygons(setup, count);
}

/* For a mesh file, this sets a grid with the mesh's bounds and cells of the polygons' mean size. */
static void adopt_extent(case_reader *reader, problem *setup, const mesh_extent *extent)
{
    const double width = reader->scope.cell_width = sqrt(extent->area / extent->cells);
    for (int axis = 0; axis < 2; axis++)
        set_axis(
            &setup->grid, axis, extent->lower[axis], extent->upper[axis],
            (int)fmax(1, fmin(extent->cells, round((extent->upper[axis] - extent->lower[axis]) / width))));
    count_polygons(setup, extent->cells);
}

static void read_voronoi(case_reader *reader, node *section, problem *setup)
{
    expect_keys(reader, section, "x y voronoi smoothing seed");
    mesh_extent extent = {
        .cells = read_integer(reader, find_key(section, "voronoi"), MIN_POLYGONS, MAX_POLYGONS), .area = 1};
    for (int axis = 0; axis < 2; axis++) {
        read_range(reader, section, axis, extent.cells, &extent.lower[axis], &extent.upper[axis]);
        extent.area *= extent.upper[axis] - extent.lower[axis];
    }
    setup->voronoi_cells = extent.cells;
    setup->smoothing = read_integer(reader, value_or(reader, section, "smoothing", "3"), 0, MAX_SMOOTHING);
    setup->grid_seed = read_seed(reader, section);
    if (require(reader, extent.area > 1e-100 && extent.area < 1e100, section,
                "the area must lie from 1e-100 to 1e100; change the units"))
        adopt_extent(reader, setup, &extent);
}

void read_grid(case_reader *reader, problem *setup)
{
    required_value(reader, reader->root, "grid", "{x: [0, 1], cells: 200}");
    node *section = open_section(reader, "grid");
    setup->grid = (uniform_grid){.dimensions = 2, .cells = {1, 1, 1}, .width = {1, 1, 1}};
    if (find_key(section, "seed"))
        setup->grid_seed = read_seed(reader, section);
    const node *file = setup->mesh_file = find_key(section, "file");
    if (!file) {
        (find_key(section, "voronoi") ? read_voronoi : read_structured_grid)(reader, section, setup);
        return;
    }
    expect_keys(reader, section, "file seed");
    require(reader, file->kind == NODE_TEXT && *file->text, file, "expected the name of a Gmsh file");
    if (setup->extent.cells)
        adopt_extent(reader, setup, &setup->extent);
}
