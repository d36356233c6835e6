#include "host/equations/terms.h"

#include <math.h>

#include "host/case/sections.h"
#include "host/equations/scalar_bounds.h"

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
        setup->cell_data[setup->cell_data_count++] =
            (cell_datum){.kind = DATUM_EVERYWHERE, .value = terms->source};
    }
}
