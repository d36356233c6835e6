#include "host/solvers/maxwell/lattice.h"

#include <math.h>

#include "host/equations/maxwell_sources.h"

/* One plain cell lies between the domain and a layer. The plane wave enters there. */
enum { PLAIN_CELLS = 1 };

row_partition node_partition(const problem *setup, communicator *comm)
{
    return (row_partition){comm, 1, setup->grid.cells[1] + 1, is_periodic(setup, 1)};
}

static void choose_window(yee_lattice *lattice, const row_partition *partition)
{
    const int rank = rank_of(partition->comm), below = neighbour_at(partition, 0) >= 0 ? YEE_HALO : 0,
              above = neighbour_at(partition, 1) >= 0 ? YEE_HALO : 1;
    lattice->wrapped = partition->comm && partition->periodic;
    const int first = rank == 0 ? lattice->wrapped : first_row_of(partition, rank);
    lattice->first_row = first - below;
    lattice->own_rows[0] = below;
    lattice->own_rows[1] =
        first_row_of(partition, rank + 1) + lattice->margins[2] + lattice->margins[3] - lattice->first_row;
    lattice->rows = lattice->own_rows[1] + above;
}

static int count_conditions(const problem *setup, int side, condition_kind kind)
{
    int count = 0;
    for (int n = 0; n < setup->sides[side].count; n++)
        count += setup->conditions.entries[setup->sides[side].first + n].kind == kind;
    return count;
}

bool is_driven_side(const problem *setup, int side) { return count_conditions(setup, side, CONDITION_STATE); }

yee_lattice lattice_of(const problem *setup, communicator *comm)
{
    const row_partition partition = node_partition(setup, comm);
    yee_lattice lattice = {.nodes = setup->points, .cells = {setup->grid.cells[0], setup->grid.cells[1]}};
    for (int side = 0; side < 4; side++) {
        lattice.margins[side] = setup->layer_cells[side] ? setup->layer_cells[side] + PLAIN_CELLS : 0;
        lattice.sides[side] = lattice.margins[side]          ? SIDE_ABSORBING
                              : is_periodic(setup, side / 2) ? SIDE_PERIODIC
                              : setup->waves.transverse_electric && !is_driven_side(setup, side) ? SIDE_MIRROR
                                                                                                 : SIDE_FIXED;
    }
    choose_window(&lattice, &partition);
    return lattice;
}

const wave_source *plane_wave_of(const problem *setup)
{
    for (int n = 0; n < setup->waves.source_count; n++)
        if (setup->waves.sources[n].kind == SOURCE_PLANE_WAVE)
            return &setup->waves.sources[n];
    return NULL;
}

static const node *node_of_side(const problem *setup, int side)
{
    return setup->condition_nodes[setup->sides[side].first];
}

ms_status check_lattice_sides(const problem *setup, ms_error *error)
{
    const yee_lattice lattice = lattice_of(setup, NULL);
    const wave_source *wave = plane_wave_of(setup);
    for (int side = 0; side < 4; side++) {
        const side_kind kind = lattice.sides[side];
        if (kind == SIDE_ABSORBING && setup->uncertainty.method == METHOD_CHAOS)
            return FAIL_AT(error, node_of_side(setup, side), NOT_FOR_CHAOS("absorbing sides"));
        if (setup->waves.transverse_electric && is_driven_side(setup, side) &&
            count_conditions(setup, side, CONDITION_WALL))
            return FAIL_AT(error, node_of_side(setup, side),
                           "in TE a side is either a wall or gives Hz, all along it");
        if (wave && side == wave->side && kind != SIDE_ABSORBING)
            return FAIL_AT(error, find_key(wave->given->parent, "from"),
                           "a plane wave enters through an absorbing side; set boundary.%s to absorbing",
                           side_names[side]);
        if (wave && side / 2 != wave->side / 2 && kind == SIDE_FIXED)
            return FAIL_AT(error, wave->given,
                           "a plane wave cannot run along the %s side, which fixes %s; make that side "
                           "periodic or absorbing",
                           side_names[side], setup->fields[EZ].name);
        if (wave && side / 2 != wave->side / 2 && wave->periods && kind != SIDE_PERIODIC)
            return FAIL_AT(error, find_key(wave->given->parent, "periods"),
                           "an oblique wave needs the %s axis to be periodic", axis_names[side / 2]);
    }
    return MS_OK;
}

axis_stencil stencil_along(const yee_lattice *lattice, int axis, bool staggered, bool of_h, double position)
{
    const int cells = lattice->cells[axis];
    const double at = position + 0.5 * staggered;
    if (has_period(lattice, axis))
        return (axis_stencil){{original_of((int)at, cells), original_of((int)at + 1, cells)},
                              {1 - (at - (int)at), at - (int)at}};
    const int below = (int)at < staggered   ? staggered
                      : (int)at > cells - 1 ? cells - 1
                                            : (int)at,
              index = below + lattice->margins[2 * axis];
    axis_stencil stencil = {{index, index + 1}, {1 - (at - below), at - below}};
    for (int n = 0; n < 2 && of_h; n++)
        stencil.weight[n] /= role_along(lattice, axis, staggered, index + n).share;
    return stencil;
}

/* Returns the row of the window that holds a row of the whole lattice, or a periodic image of it. */
static int window_row(const yee_lattice *lattice, int row)
{
    const int at = row - lattice->first_row, period = lattice->wrapped ? lattice->cells[1] : 0;
    return at - period >= 1 && at >= lattice->own_rows[1] ? at - period : at < 0 ? at + period : at;
}

/* Where the sites lie at the nodes, the stencil has one site, twice. */
static axis_stencil node_stencil(const yee_lattice *lattice, int axis, bool staggered, int point)
{
    axis_stencil stencil = stencil_along(lattice, axis, staggered, true, point);
    const int on = stencil.weight[1] > 0.5;
    if (!staggered)
        stencil = (axis_stencil){{stencil.index[on], stencil.index[on]}, {stencil.weight[on], 0}};
    for (int n = 0; n < 2 && axis == 1; n++)
        stencil.index[n] = window_row(lattice, stencil.index[n]);
    return stencil;
}

static void tabulate_index(const yee_lattice *lattice, int axis, int index, double *entry, ptrdiff_t stride)
{
    for (int staggered = 0; staggered < 2; staggered++)
        entry[(AXIS_COORDINATES + staggered) * stride] =
            coordinate_at(lattice, axis, role_along(lattice, axis, staggered, index).position);
    for (int component = 0; component < YEE_COMPONENTS; component++) {
        const axis_role role = role_along(lattice, axis, is_staggered(component, axis), index);
        entry[(AXIS_FACTORS + component) * stride] = !role.held        ? 0
                                                     : component != EZ ? role.share
                                                     : role.side < 0   ? 1 / role.share
                                                                       : 0;
    }
    const axis_role point = role_along(lattice, axis, false, index);
    entry[AXIS_CROSS * stride] =
        point.held &&
        (has_period(lattice, axis) || (point.position > 0 && point.position < lattice->cells[axis]));
    entry[AXIS_CURRENT * stride] = point.held && point.inside && point.side < 0 ? point.share : 0;
}

ms_status tabulate_axes(yee_plan *plan, arena *memory, ms_error *error)
{
    const ptrdiff_t stride = plan->axis_stride;
    double *tables = arena_allocate(memory, (size_t)2 * AXIS_TABLES * stride, sizeof *tables);
    axis_stencil *stencils = arena_allocate(memory, 4 * (size_t)stride, sizeof *stencils);
    if (!tables || !stencils)
        return OUT_OF_MEMORY(error);
    for (int axis = 0; axis < 2; axis++)
        for (int index = 0; index < stride; index++) {
            tabulate_index(&plan->lattice, axis, index, tables + axis * AXIS_TABLES * stride + index, stride);
            for (int staggered = 0; staggered < 2 && index <= plan->lattice.cells[axis]; staggered++)
                stencils[(2 * axis + staggered) * stride + index] =
                    node_stencil(&plan->lattice, axis, staggered, index);
        }
    plan->axes = tables;
    plan->node_stencils = stencils;
    return MS_OK;
}

double fade_at(double depth, double cells) { return expm1(-3.2 * depth * depth * depth * cells); }

void fill_fades(const yee_plan *plan, double distance, void *fades)
{
    const yee_lattice *lattice = &plan->lattice;
    for (int side = 0; side < 4; side++)
        for (int staggered = 0; staggered < 2; staggered++)
            for (int out = PLAIN_CELLS + 1, axis = side / 2; out <= lattice->margins[side]; out++) {
                const int low = lattice->margins[2 * axis],
                          index = side % 2 ? low + lattice->cells[axis] + out : low - out + staggered;
                const double depth =
                    (out - PLAIN_CELLS - 0.5 * staggered) / (lattice->margins[side] - PLAIN_CELLS);
                write_number_at(plan->single, fades,
                                (ptrdiff_t)(2 * axis + staggered) * plan->axis_stride + index,
                                fade_at(depth, distance / lattice->nodes.width[axis]));
            }
}
