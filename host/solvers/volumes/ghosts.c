#include "host/solvers/volumes/ghosts.h"

#include "host/mesh/polygons.h"
#include "host/states/averages.h"
#include "kernels/math/conditions.h"

static bool side_has(const problem *setup, int side, condition_kind kind)
{
    bool found = false;
    for (int n = 0; n < setup->sides[side].count; n++)
        found |= setup->conditions.entries[setup->sides[side].first + n].kind == kind;
    return found;
}

int followed_index(const problem *setup, int axis, int index)
{
    const int cells = setup->grid.cells[axis], side = 2 * axis + (index >= cells);
    if (index >= 0 && index < cells)
        return index;
    return copied_index(is_periodic(setup, axis) ? CONDITION_PERIODIC
                        : side_has(setup, side, CONDITION_WALL) || setup->scalar.diffusion.length
                            ? CONDITION_WALL
                            : CONDITION_OUTFLOW,
                        index, cells);
}

ms_status check_sides(const problem *setup, ms_error *error)
{
    for (int side = 0; side < 2; side++)
        if (side_has(setup, side, CONDITION_WALL) && side_has(setup, side, CONDITION_OUTFLOW))
            return FAIL_AT(error, node_of(setup, "boundary", side_names[side]),
                           "with finite volumes a side cannot change between wall and outflow");
    return MS_OK;
}

/* Gives a ghost cell the state of its side's condition, or else makes it follow a cell inside. The reflection
 * evaluates the condition in the `mirror` cell too, which preserves the order for an exact solution. */
static ms_status apply_side(const problem *setup, int side, const cell_shape *shape, const cell_shape *mirror,
                            double time, ghost_state *state, ms_error *error)
{
    given_state given = {.place[VARIABLE_T] = time};
    measure_cell(shape, given.place);
    given.condition = condition_at(&setup->conditions, setup->sides[side], given.place, &given.undefined);
    state->follows *= given.condition->kind == CONDITION_STATE  ? 0
                      : given.condition->kind == CONDITION_WALL ? -1
                                                                : 1;
    if (given.undefined || (state->follows == 0 && !average_state(setup, shape, state_of_given_condition,
                                                                  setup, &given, state->given)))
        return refuse_state(setup, &given, error);
    double inside[GAS_COMPONENTS] = {*state->given}; /* which stays if the formula is undefined inside */
    if (mirror && state->follows == 0)
        (void)average_state(setup, mirror, state_of_given_condition, setup, &given, inside);
    state->reflection = *state->given + *inside;
    return MS_OK;
}

/* A polygon's ghost cell is its edge. On a grid, the conditions are followed inward, last axis first. */
ms_status evaluate_ghost(const problem *setup, ghost_cell ghost, double time, ghost_state *state,
                         ms_error *error)
{
    cell_shape shape, mirror;
    *state = (ghost_state){.follows = 1};
    if (is_unstructured(setup)) {
        const polygon_mesh *mesh = setup->mesh;
        const int ends[2] = {ghost.index[1], next_corner(mesh, ghost.index[0], ghost.index[1])};
        for (shape.count = 0; shape.count < 2; shape.count++)
            memcpy(shape.corners[shape.count], mesh->vertices[mesh->corners[ends[shape.count]]],
                   sizeof *shape.corners);
        return apply_side(setup, -1 - mesh->across[ends[0]], &shape, NULL, time, state, error);
    }
    int mirrored[2];
    for (int axis = 0; axis < 2; axis++)
        mirrored[axis] = axis < setup->grid.dimensions && !is_periodic(setup, axis)
                             ? followed_index(setup, axis, ghost.index[axis])
                             : ghost.index[axis];
    structured_cell(setup, mirrored[0], mirrored[1], &mirror);
    for (int axis = setup->grid.dimensions - 1; axis >= 0 && state->follows != 0; axis--) {
        const int index = ghost.index[axis], inner = followed_index(setup, axis, index);
        if (inner == index)
            continue;
        structured_cell(setup, ghost.index[0], ghost.index[1], &shape);
        TRY(apply_side(setup, 2 * axis + (index > inner), &shape,
                       setup->scalar.diffusion.length ? &mirror : NULL, time, state, error));
        ghost.index[axis] = inner;
    }
    return MS_OK;
}
