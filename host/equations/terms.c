#include "host/equations/terms.h"

#include <math.h>

#include "host/case/sections.h"
#include "host/equations/scalar_bounds.h"

/* Gravity sets no limit beforehand. The speed that it adds within a step is caught when that is judged. */
static const added_term gravity_term = {.bound_step = NULL};

void read_gravity(case_reader *reader, node *section, problem *setup)
{
    const int dimensions = setup->grid.dimensions;
    term_parameters *terms = &setup->terms;
    node *gravity = value_or(reader, section, "gravity", "[%.*s]", 3 * dimensions - 2, "0, 0, 0");
    if (expect_entries(reader, gravity, dimensions, "one component for each axis of the grid"))
        for (int axis = 0; axis < dimensions; axis++) {
            const bool random =
                read_parameter(reader, setup, entry_at(gravity, axis), -INFINITY, &terms->gravity[axis]);
            terms->has_gravity |= random || terms->gravity[axis] != 0;
        }
    if (terms->has_gravity)
        setup->added_terms[setup->term_count++] = &gravity_term;
}

static void bound_step_by_source(const problem *setup, state_range range, step_bounds *bounds)
{
    bounds->rate = fmax(bounds->rate, stiffness_of_source(setup, bounds->with_boundaries));
    bounds->longest_step = step_for_source(setup, range, bounds->longest_step);
}

static const added_term source_term = {.bound_step = bound_step_by_source};

void read_source(case_reader *reader, node *section, problem *setup)
{
    const node *source = find_key(section, "source");
    const unsigned variables = place_variables(setup) | USES_U;
    term_parameters *terms = &setup->terms;
    if (!source)
        return;
    terms->source = read_formula(reader, source, variables);
    setup->scalar.stiffness = read_derivative(reader, source, variables, VARIABLE_U, 1);
    setup->added_terms[setup->term_count++] = &source_term;
    setup->conditions.code = reader->code;
    if (formula_uses(setup, terms->source, USES_SPACE) &&
        !formula_uses(setup, terms->source, USES_T | USES_U)) {
        terms->source_is_cell_data = true;
        terms->source_cell_data = setup->cell_data_count;
        setup->cell_data[setup->cell_data_count++] = terms->source;
    }
}
