/* What a case's choices make of a finite-volume system, and the memory that it takes. */
#include <math.h>
#include <string.h>

#include "host/equations/euler.h"
#include "host/mesh/polygons.h"
#include "host/solvers/volumes/layout.h"
#include "host/states/averages.h"

int source_order(const problem *setup) { return setup->scheme.volumes.reconstruction->order > 3 ? 3 : 2; }

static volume_law law_of(const problem *setup)
{
    const scalar_law *scalar = &setup->scalar;
    volume_law law = {.code = setup->conditions.code,
                      .source = setup->terms.source,
                      .stiffness = scalar->stiffness,
                      .diffusion = scalar->diffusion,
                      .diffusion_slope = scalar->diffusion_slope,
                      .linear = true,
                      .steady = true,
                      .homogeneous = true,
                      .sonic_intervals = 1,
                      .numerical_flux = setup->scheme.flux,
                      .gamma = gamma_of(setup),
                      .max_speed = scalar->max_speed};
    for (int axis = 0; axis < 2; axis++) {
        law.flux[axis] = scalar->flux[axis];
        law.speed[axis] = scalar->speed[axis];
        law.curvature[axis] = scalar->curvature[axis];
        law.linear &= !formula_uses(setup, law.speed[axis], USES_U) && !may_jump_in_u(setup, law.flux[axis]);
        law.homogeneous &= !formula_uses(setup, law.flux[axis], USES_SPACE);
        law.steady &= !formula_uses(setup, law.flux[axis], USES_T);
        if (formula_uses(setup, law.curvature[axis], USES_U) || may_jump_in_u(setup, law.speed[axis]))
            law.sonic_intervals = 16;
    }
    return law;
}

/* The big stencil's weight comes first. WINDOW_5 is fitted to Table 6.1 of Arbogast, Huang and Zhao. */
static volume_reconstruction reconstruction_in(int window)
{
    static const double weights[][MAX_STENCILS] = {[WINDOW_3] = {0.5, 0.25, 0.25},
                                                   [WINDOW_5] = {0.5, 0.1, 0.3, 0.1},
                                                   [WINDOW_3_BY_3] = {0.5, 0.125, 0.125, 0.125, 0.125},
                                                   [WINDOW_4] = {0.5, 0.25, 0.25},
                                                   [WINDOW_6] = {0.5, 0.125, 0.25, 0.125},
                                                   [WINDOW_4_BY_5] = {0.5, 0.125, 0.125, 0.125, 0.125},
                                                   [NO_WINDOW] = {0}};
    volume_reconstruction reconstruction = {.window = window};
    memcpy(reconstruction.weights, weights[window], sizeof reconstruction.weights);
    return reconstruction;
}

static void size_tables(system_layout *layout)
{
    volume_system *system = &layout->system;
    const bool uniform = layout->setup->perturbation == 0 || system->reach == 2;
    const size_t values = (size_t)point_offset(shape_of_window(system->values.window),
                                               edge_points(system) + system->cell_points);
    system->values.stride = uniform ? 0 : (ptrdiff_t)values;
    layout->value_table_bytes = sizeof(double) * values * (uniform ? 1 : system->sites);
    if (system->slopes.window == NO_WINDOW)
        return;
    system->slopes.stride = point_offset(shape_of_window(system->slopes.window), system->face_points);
    layout->slope_table_bytes = sizeof(double) * system->slopes.stride * (uniform ? 2 : system->faces);
}

static void count_structured(system_layout *layout)
{
    const problem *setup = layout->setup;
    volume_system *system = &layout->system;
    const bool mesh = layout->axis == WHOLE_MESH;
    const int along = mesh ? 0 : layout->axis, columns = setup->grid.cells[along],
              rows = setup->grid.cells[1 - along];
    const int of_values = shape_of_window(system->values.window).wide / 2 + 1,
              of_slopes = shape_of_window(system->slopes.window).wide / 2;
    layout->depth = of_values > of_slopes ? of_values : of_slopes;
    system->lines = mesh ? 1 : rows;
    system->row_stride = columns + 2 * layout->depth;
    system->sites = system->row_stride * (rows + (mesh ? 2 * layout->depth : 0));
    system->faces = (columns + !is_periodic(setup, along)) * rows +
                    (mesh ? columns * (rows + !is_periodic(setup, 1)) : 0);
    system->ghosts = system->sites - system->cells;
}

/* Before the mesh is made, these are estimates. */
static void count_polygons(system_layout *layout)
{
    const polygon_mesh *mesh = layout->setup->mesh;
    volume_system *system = &layout->system;
    const int edges = mesh ? mesh->starts[mesh->cell_count] : 6 * system->cells;
    for (int n = 0; mesh && n < edges; n++)
        system->ghosts += mesh->across[n] < 0;
    system->lines = 1;
    system->sites = system->cells + system->ghosts;
    system->faces = (edges + system->ghosts) / 2;
    system->cell_points = system->cell_points > 0;
}

void size_system(system_layout *layout)
{
    const problem *setup = layout->setup;
    const volume_choice *choice = &setup->scheme.volumes;
    const bool mesh = layout->axis == WHOLE_MESH;
    const int order = choice->reconstruction->order,
              points = setup->terms.source.length ? source_order(setup) : 0;
    volume_system *system = &layout->system;
    *system = (volume_system){.cells = (int)cell_count(&setup->points),
                              .components = setup->variable_count,
                              .face_points = mesh ? FACE_POINTS : 1,
                              .cell_points = mesh ? points * points : points,
                              .classical = choice->reconstruction->classical,
                              .roughness = choice->roughness,
                              .mild = choice->reconstruction->mild,
                              .swept = is_sath(setup) && order == 1,
                              .min_theta = choice->theta_min,
                              .max_theta = choice->papers_theta ? INFINITY : 1,
                              .theta_threshold = choice->papers_theta ? 1e-6 : 1e-14,
                              .source_fraction = choice->split ? 0.5 : 1,
                              .tableau = choice->implicit ? choice->implicit->tableau
                                                          : (implicit_tableau){.rows = {{1}}},
                              .law = law_of(setup),
                              .values = reconstruction_in(order == 1   ? WINDOW_1
                                                          : mesh       ? WINDOW_3_BY_3
                                                          : order == 3 ? WINDOW_3
                                                                       : WINDOW_5),
                              .slopes = reconstruction_in(!setup->scalar.diffusion.length ? NO_WINDOW
                                                          : mesh                          ? WINDOW_4_BY_5
                                                          : order == 5                    ? WINDOW_6
                                                                                          : WINDOW_4)};
    system->reach = 2 * window_cells(system->values.window) + window_cells(system->slopes.window);
    (is_unstructured(setup) ? count_polygons : count_structured)(layout);
    system->matrix = (sparse_matrix){.lines = system->lines,
                                     .cells = system->cells,
                                     .block = system->tableau.stages * system->components,
                                     .banded = !mesh};
    size_tables(layout);
}

double system_bytes(const system_layout *layout)
{
    const volume_system *system = &layout->system;
    const double block = system->matrix.block, levels = system->tableau.stages + 1,
                 components = system->components, width = 2 * layout->depth + 1,
                 edges = 2.0 * system->faces / system->cells,
                 blocks = system->swept           ? 0
                          : system->matrix.banded ? width
                          : system->reach == 2    ? edges + 1
                                                  : width * width;
    const double solver = system->swept || !block ? 0
                          : system->matrix.banded ? 6 * width * block * block * layout->threads /
                                                        fmax(layout->threads, system->lines)
                                                  : block * (blocks * block + KRYLOV_VECTORS + 1);
    const double of_cell =
                     sizeof(double) * (solver + block * (blocks * block + VECTOR_BASIS) +
                                       (STATE_REGISTERS + 1) * components + 4) +
                     (block && !system->swept ? sizeof(int) * blocks + edges * system->reach : 0) +
                     sizeof(int) * edges + (system->swept ? sizeof(double) * (EDGE_FACTORS * edges + 2) : 0) +

                     (system->cell_points ? sizeof(cell_point) * system->cell_points +
                                                sizeof(double) * levels * window_cells(system->values.window)
                                          : 0),
                 of_face = sizeof(volume_face) + sizeof(face_damping) * system->tableau.adaptive +
                           sizeof(face_waves) * (system->law.steady ? 1 : levels) +
                           sizeof(double) * components * (levels + block * system->reach);
    return system->cells * of_cell + system->faces * of_face +
           system->sites * (sizeof(volume_site) + sizeof(double) * levels * components) +
           (double)(layout->value_table_bytes + layout->slope_table_bytes);
}
