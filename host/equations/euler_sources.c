/* The key `source` of a gas: a rate per volume for each conserved variable, and how stiff each one is. */
#include <string.h>

#include "host/case/sections.h"
#include "host/equations/euler.h"
#include "host/equations/euler_terms.h"

static int state_term(expression *graph, int k) { return variable_term(graph, FIRST_STATE_VARIABLE + k); }

/* The derivative by a primitive variable. T = p / (rho R) changes with the density and the pressure. */
static int slope_by(const problem *setup, expression *graph, int source, int k)
{
    const int direct = derivative_term(graph, source, FIRST_STATE_VARIABLE + k);
    if (k != 0 && k != pressure_variable(setup))
        return direct;
    const int by_temperature = derivative_term(graph, source, VARIABLE_TEMPERATURE),
              per_variable = binary_term(graph, OP_DIVIDE, variable_term(graph, VARIABLE_TEMPERATURE),
                                         state_term(graph, k));
    return binary_term(graph, k ? OP_ADD : OP_SUBTRACT, direct,
                       binary_term(graph, OP_MULTIPLY, by_temperature, per_variable));
}

/* The rate at which a source relaxes or turns its own variable. The components of the velocity count as one
 * variable, and so do the tracers, which covers a Coriolis force and chains of reactions. */
static int stiffness_term(case_reader *reader, const problem *setup, int source, int k)
{
    expression *graph = reader->graph;
    const int pressure = pressure_variable(setup),
              first = k == 0 || k == pressure ? k
                      : k < pressure          ? 1
                                              : pressure + 1,
              end = k == 0 || k == pressure ? k + 1
                    : k < pressure          ? pressure
                                            : setup->variable_count;
    int sum = constant_term(graph, 0);
    for (int other = first; other < end; other++)
        sum =
            binary_term(graph, OP_ADD, sum, unary_term(graph, OP_ABS, slope_by(setup, graph, source, other)));
    if (k == pressure) {
        const int gamma = read_further_term(reader, node_of(setup, "equation", "gamma"), 0);
        return binary_term(graph, OP_MULTIPLY, sum,
                           binary_term(graph, OP_SUBTRACT, gamma, constant_term(graph, 1)));
    }
    return k ? binary_term(graph, OP_DIVIDE, sum, state_term(graph, 0)) : sum;
}

/* A source that depends on position alone is evaluated once. */
static void read_one_source(case_reader *reader, const node *value, problem *setup, int k)
{
    const unsigned of_state = ~0U << VARIABLE_TEMPERATURE, variables = place_variables(setup) | of_state;
    term_formula *source = &setup->stencil.sources[k];
    if (!value || !(source->value = read_formula_or_none(reader, value, variables)).length)
        return;
    setup->conditions.code = reader->code;
    setup->stencil.has_sources = true;
    if (formula_uses(setup, source->value, of_state)) {
        const int stiffness = stiffness_term(reader, setup, read_term(reader, value, variables), k);
        if (require(reader, !reader->graph->overflowed, value,
                    "the formula's derivatives have more than %d terms", MAX_TERMS))
            setup->stencil.stiffness[k] = compile_term(reader, value, stiffness);
    } else if (formula_uses(setup, source->value, USES_SPACE) &&
               !formula_uses(setup, source->value, USES_T)) {
        setup->cell_data[setup->cell_data_count] =
            (cell_datum){DATUM_INSIDE, source->value, value, setup->components[k].unit, 0};
        source->tabulated = ++setup->cell_data_count;
    }
    setup->stencil.evaluates_sources |= !source->tabulated;
}

void read_gas_sources(case_reader *reader, node *section, problem *setup)
{
    const int pressure = pressure_variable(setup);
    node *sources = find_key(section, "source");
    char keys[300] = "mass momentum energy";
    if (!sources)
        return;
    for (int k = pressure + 1; k < setup->variable_count; k++)
        print_into(keys + strlen(keys), sizeof keys - strlen(keys), " %s", setup->fields[k].name);
    expect_keys(reader, sources, keys);
    node *momentum = find_key(sources, "momentum");
    if (momentum)
        expect_entries(reader, momentum, setup->grid.dimensions, "one component for each axis of the grid");
    for (int k = 0; k < setup->variable_count && reader->status == MS_OK; k++)
        read_one_source(reader,
                        k > 0 && k < pressure ? (momentum ? entry_at(momentum, k - 1) : NULL)
                                              : find_key(sources, k > pressure ? setup->fields[k].name
                                                                               : setup->components[k].name),
                        setup, k);
    if (setup->stencil.has_sources)
        setup->stencil_key = sources;
}
