/* Ghost cells on the CPU.
 *
 * Needs: MODEL and the macros of models.h. Defines: the model's ghost_filler. */
#include "kernels/cpu/variants.h"

#include BOUNDARY_HEADER

/* One layer of a side that only copies: `count` cells, `step` apart, from the cells `shift` further on. */
static void copy_run(const register_layout *layout, void *target, ptrdiff_t first, ptrdiff_t shift, int count,
                     ptrdiff_t step, unsigned negated)
{
    for (int k = 0; k < layout->components; k++) {
        const ptrdiff_t start = first + k * layout->component_stride;
        const float sign = negated >> k & 1 ? -1 : 1;
        float *singles = (float *)target + start;
        double *doubles = (double *)target + start;
        if (layout->single)
            for (ptrdiff_t n = 0; n < count * step; n += step)
                singles[n] = sign * singles[n + shift];
        else
            for (ptrdiff_t n = 0; n < count * step; n += step)
                doubles[n] = sign * doubles[n + shift];
    }
}

/* Runs go along x, or for the sides of x along y. The corners copy the ghost cells of the axes before. */
static void copy_ghosts(const explicit_plan *plan, void *target, cell_box starts, int axis,
                        condition_kind kind)
{
    const register_layout *layout = &plan->layout;
    const int along = axis == 0 ? 1 : 0, count = starts.count[along];
    starts.count[along] = count > 0;
    for (size_t n = 0; n < box_size(&starts); n++) {
        int ghost[MAX_AXES];
        box_cell(&starts, n, ghost);
        const ptrdiff_t shift =
            (copied_index(kind, ghost[axis], plan->grid.cells[axis]) - ghost[axis]) * layout->stride[axis];
        copy_run(layout, target, cell_offset(layout, ghost), shift, count,
                 DIMENSIONS > 1 ? layout->stride[along] : 1,
                 kind == CONDITION_WALL ? plan->odd_at_wall[axis] : 0);
    }
}

void GHOSTS(const explicit_plan *plan, const grid_patch *patch, ghost_request request, int axis, int part,
            int parts, double speeds[MAX_AXES])
{
    void *target = register_in(plan, patch, request.target);
    const int across = DIMENSIONS > 1 && axis == DIMENSIONS - 1 ? DIMENSIONS - 2 : DIMENSIONS - 1;
    for (int side = 2 * axis; side < 2 * axis + 2; side++) {
        if (!plan->sides[side].count)
            continue;
        const cell_box box = box_part(ghost_box(&plan->grid, plan->layout.ghosts, side), across, part, parts);
        const condition_kind kind = plan->conditions.entries[plan->sides[side].first].kind;
        if (plan->sides[side].count == 1 && only_copies(plan, patch, side, kind)) {
            copy_ghosts(plan, target, box, axis, kind);
            continue;
        }
        for (int k = box.first[2]; k < box.first[2] + box.count[2]; k++)
            for (int j = box.first[1]; j < box.first[1] + box.count[1]; j++)
                for (int i = box.first[0]; i < box.first[0] + box.count[0]; i++)
                    fill_ghost(plan, patch, target, side, (const int[]){i, j, k}, request, speeds);
    }
}
