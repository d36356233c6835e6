#include "host/solvers/maxwell/lattice.h"

#include <stdlib.h>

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
    lattice->own_rows[1] = first_row_of(partition, rank + 1) - lattice->first_row;
    lattice->rows = lattice->own_rows[1] + above;
}

yee_lattice lattice_of(const problem *setup, communicator *comm)
{
    const row_partition partition = node_partition(setup, comm);
    yee_lattice lattice = {.nodes = setup->points};
    for (int side = 0; side < 4; side++) {
        const condition_list list = setup->sides[side];
        lattice.cells[side / 2] = setup->grid.cells[side / 2];
        lattice.periodic[side / 2] = is_periodic(setup, side / 2);
        for (int n = 0; n < list.count; n++)
            lattice.driven[side] |= setup->conditions.entries[list.first + n].kind == CONDITION_STATE;
    }
    choose_window(&lattice, &partition);
    return lattice;
}

int window_row(const yee_lattice *lattice, int row)
{
    const int at = row - lattice->first_row, period = lattice->wrapped ? lattice->cells[1] : 0;
    return at - period >= 1 && at >= lattice->own_rows[1] ? at - period : at < 0 ? at + period : at;
}

static int original_of(int index, int cells) { return (index + cells - 1) % cells + 1; }

site_role role_of(const yee_lattice *lattice, int component, int column, int row)
{
    site_role role = {.held = true, .stepped = true, .side = -1};
    row = lattice->wrapped ? original_of(row + lattice->first_row, lattice->cells[1])
                           : row + lattice->first_row;
    for (int axis = 0; axis < 2; axis++) {
        const int index = axis ? row : column, cells = lattice->cells[axis];
        const bool staggered = is_staggered(component, axis), periodic = lattice->periodic[axis];
        /* The periodic images of H are stepped like any site, where Ez needs them. */
        const int first = staggered || (periodic && component != EZ),
                  last = cells + (periodic && (staggered || component == EZ));
        role.held &= first <= index && index <= last;
        role.original[axis] = periodic ? original_of(index, cells) : index;
        const int placed = periodic && !staggered ? role.original[axis] % cells : role.original[axis];
        role.place[axis] = lattice->nodes.middle[axis] +
                           (placed - 0.5 * staggered - 0.5 * cells) * lattice->nodes.width[axis];
        if (component == EZ && !periodic && (index == 0 || index == cells))
            role.side = 2 * axis + (index > 0);
        role.stepped &= component != EZ || (index == role.original[axis] && role.side < 0);
    }
    role.stepped &= role.held;
    return role;
}

axis_stencil stencil_along(const yee_lattice *lattice, int component, int axis, double position)
{
    const int cells = lattice->cells[axis], staggered = is_staggered(component, axis);
    const double at = position + 0.5 * staggered;
    const int below = (int)at < staggered ? staggered : (int)at > cells - 1 ? cells - 1 : (int)at;
    if (!lattice->periodic[axis])
        return (axis_stencil){{below, below + 1}, {1 - (at - below), at - below}};
    return (axis_stencil){{original_of((int)at, cells), original_of((int)at + 1, cells)},
                          {1 - (at - (int)at), at - (int)at}};
}

ms_status index_rows(site_list *list, int rows, arena *memory, ms_error *error)
{
    int *starts = arena_allocate(memory, (size_t)rows + 1, sizeof *starts);
    if (!starts)
        return OUT_OF_MEMORY(error);
    for (int row = 0, n = 0; row <= rows; row++) {
        while (n < list->count && list->sites[n].row < row)
            n++;
        starts[row] = n;
    }
    list->row_starts = starts;
    return MS_OK;
}

static void list_edges(const yee_lattice *lattice, yee_plan *plan, yee_site *copied, yee_site *driven)
{
    const yee_layout *layout = &plan->fields;
    int *copies = &plan->lists[SITES_COPIED].count, *drives = &plan->lists[SITES_DRIVEN].count;
    *copies = *drives = 0;
    for (int row = 0; row < layout->rows; row++) {
        const int in_whole = row + lattice->first_row;
        const bool inner = lattice->wrapped || (in_whole > 0 && in_whole < lattice->cells[1]);
        for (int column = 0; column < layout->columns;
             column = inner && column == 0 ? lattice->cells[0] : column + 1) {
            const site_role role = role_of(lattice, EZ, column, row);
            if (role.held && role.side >= 0 && lattice->driven[role.side]) {
                driven[*drives] = (yee_site){EZ, column, row, *drives};
                ++*drives;
            } else if (role.held && role.side < 0 && !role.stepped) {
                copied[(*copies)++] =
                    (yee_site){EZ, column, row,
                               site_offset(layout, 0, EZ, role.original[0],
                                           lattice->wrapped ? row : role.original[1] - lattice->first_row) -
                                   site_offset(layout, 0, EZ, column, row)};
            }
        }
    }
}

static void list_probed(const problem *setup, const yee_lattice *lattice, yee_site *sites, double *weights)
{
    for (int n = 0; n < setup->output.probe_count * SITES_PER_PROBE; n++) {
        const int component = n / 4 % YEE_COMPONENTS;
        int index[2];
        weights[n] = 1;
        for (int axis = 0; axis < 2; axis++) {
            const double position =
                (setup->output.probes[n / SITES_PER_PROBE][axis] - cell_centre(&lattice->nodes, axis, 0)) /
                lattice->nodes.width[axis];
            const axis_stencil stencil = stencil_along(lattice, component, axis, position);
            index[axis] = stencil.index[n >> axis & 1];
            weights[n] *= stencil.weight[n >> axis & 1];
        }
        const int row = index[1] - lattice->first_row; /* the last row stands in for those of other ranks */
        sites[n] = (yee_site){
            component, index[0],
            row >= lattice->own_rows[0] && row < lattice->own_rows[1] ? row : lattice->rows - 1, n};
    }
}

static int by_row(const void *a, const void *b)
{
    return ((const yee_site *)a)->row - ((const yee_site *)b)->row;
}

ms_status list_sites(const problem *setup, const yee_lattice *lattice, arena *memory, yee_plan *plan,
                     double **weights, ms_error *error)
{
    const size_t edges = 3 * ((size_t)plan->fields.columns + (size_t)plan->fields.rows),
                 probed = (size_t)setup->output.probe_count * SITES_PER_PROBE;
    yee_site *sites = arena_allocate(memory, 2 * edges + probed, sizeof *sites);
    if (!sites || !(*weights = arena_allocate(memory, probed, sizeof **weights)))
        return OUT_OF_MEMORY(error);
    list_edges(lattice, plan, sites, sites + edges);
    list_probed(setup, lattice, sites + 2 * edges, *weights);
    qsort(sites + 2 * edges, probed, sizeof *sites, by_row);
    plan->lists[SITES_PROBED].count = (int)probed;
    for (int list = SITES_COPIED; list <= SITES_PROBED; list++) {
        plan->lists[list].sites = sites + list * edges;
        TRY(index_rows(&plan->lists[list], plan->fields.rows, memory, error));
    }
    return MS_OK;
}
