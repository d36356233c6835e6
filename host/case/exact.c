/* The `exact` section: states, or a word that the case must be of the right kind for. */
#include "host/case/sections.h"
#include "kernels/math/conditions.h"

enum { MAX_SEARCH_POINTS = 1 << 20 }; /* in the search for the jump, however large the grid is */

static const region_condition *initial_condition_at(const problem *setup, double x)
{
    bool undefined;
    return condition_at(&setup->conditions, setup->initial, (const double[VARIABLE_COUNT]){x}, &undefined);
}

static void read_riemann_problem(case_reader *reader, const node *exact, problem *setup)
{
    const uniform_grid *grid = &setup->grid;
    const stencil_terms *terms = &setup->stencil;
    require(reader, !terms->curvature && !terms->potential && !terms->viscous && !terms->has_sources, exact,
            "'riemann' is for a Cartesian grid without gravity, viscosity or sources");
    if (!require(reader, grid->dimensions == 1 && !setup->terms.has_gravity && !is_periodic(setup, 0), exact,
                 "'riemann' needs a 1D grid, no gravity, and ends that are not periodic"))
        return;
    double left = 0, right = 0;
    int jumps = 0;
    const int last = grid->cells[0] - 1, stride = 1 + last / MAX_SEARCH_POINTS;
    for (int i = 0; i < last; i += stride) {
        const double here = cell_centre(grid, 0, i),
                     next = cell_centre(grid, 0, i + stride < last ? i + stride : last);
        if (initial_condition_at(setup, here) != initial_condition_at(setup, next))
            left = here, right = next, jumps++;
    }
    require(reader, jumps == 1, exact,
            "'riemann' needs two initial states with one jump between them, not %d", jumps);
    const region_condition *conditions[2] = {initial_condition_at(setup, left),
                                             initial_condition_at(setup, right)};
    for (int side = 0; side < 2; side++) {
        for (int n = 0; n < setup->variable_count; n++)
            require(reader, !formula_uses(setup, conditions[side]->state[n], ~0U), exact,
                    "'riemann' needs constant initial states, but %s varies", setup->fields[n].name);
        state_of_condition(&setup->conditions, conditions[side], (const double[VARIABLE_COUNT]){0},
                           setup->variable_count, setup->riemann.states[side]);
    }
    for (int halving = 0; halving < 64; halving++) {
        const double middle = (left + right) / 2;
        *(initial_condition_at(setup, middle) == conditions[0] ? &left : &right) = middle;
    }
    setup->riemann.tracers = setup->variable_count - 3;
    setup->riemann.position = (left + right) / 2;
}

static void check_straight_characteristics(case_reader *reader, const node *exact, const problem *setup)
{
    const scalar_law *law = &setup->scalar;
    bool straight = !setup->terms.source.length;
    for (int axis = 0; axis < setup->grid.dimensions; axis++)
        straight &= !formula_uses(setup, law->flux[axis], USES_SPACE | USES_T);
    require(reader, straight, exact,
            "'characteristics' needs a flux of u alone and no source; give the solution as a formula");
}

void read_exact(case_reader *reader, problem *setup)
{
    static const char *const words[] = {"riemann", "characteristics"};
    node *exact = find_key(reader->root, "exact");
    if (!exact)
        return;
    if (exact->kind != NODE_TEXT) {
        setup->exact = EXACT_FORMULAS;
        setup->exact_states = read_states(reader, exact, setup);
        return;
    }
    require(reader, !setup->uncertainty.method, exact,
            "in a random run this must be the exact mean, as formulas; or remove it with --set exact=null");
    setup->exact = (exact_kind)(EXACT_RIEMANN + READ_CHOICE(reader, exact, words));
    const bool riemann = setup->exact == EXACT_RIEMANN;
    require(reader, setup->equation->exact == setup->exact, exact, "'%s' is for %s", exact->text,
            riemann ? "the Euler equations" : "scalar laws");
    if (!require(reader, !setup->initial_file, exact,
                 "'%s' needs initial data given by formulas, not by a file", exact->text))
        return;
    if (riemann)
        read_riemann_problem(reader, exact, setup);
    else
        check_straight_characteristics(reader, exact, setup);
}
