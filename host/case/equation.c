/* The `equation` section, which the descriptor of its type reads. */
#include "host/case/equation.h"

#include "host/base/names.h"
#include "host/case/sections.h"

enum { MAX_EQUATIONS = 32 };

void add_variable(problem *setup, field_description primitive, component_description conserved)
{
    setup->components[setup->variable_count++] = conserved;
    setup->fields[setup->field_count++] = primitive;
}

void add_derived_field(problem *setup, field_description field)
{
    setup->fields[setup->field_count++] = field;
}

void read_equation(case_reader *reader, problem *setup)
{
    const char *names[MAX_EQUATIONS], *example = all_equations[0]->name;
    int count = 0;
    for (; count < MAX_EQUATIONS && all_equations[count]; count++)
        names[count] = all_equations[count]->name;
    char whole_example[80];
    print_into(whole_example, sizeof whole_example, "{type: %s}", example);
    required_value(reader, reader->root, "equation", whole_example);
    node *section = open_section(reader, "equation");
    const node *type = required_value(reader, section, "type", example);
    require(reader, !same_name(type->text, "burgers") && !same_name(type->text, "advection"), type,
            "give such a law by its flux, as in {type: scalar, flux: u^2/2}");
    const equation_descriptor *equation = setup->equation =
        all_equations[read_choice(reader, type, names, count, sizeof *names)];
    expect_keys(reader, section, equation->keys);
    require(reader, equation->has_chaos || setup->uncertainty.method != METHOD_CHAOS,
            node_of(setup, "uncertainty", "method"),
            "chaos is for the interfaces of Maxwell's equations; take sobol");
    require(reader, equation->has_finite_volumes || (setup->perturbation == 0 && !is_unstructured(setup)),
            node_of(setup, "grid", "perturb"), "this equation needs a uniform grid");
    require(reader, equation->name_state || !setup->stencil.curvature, setup->stencil_key,
            "radial geometry is built only for a gas");
    const int dimensions = setup->grid.dimensions, least = equation->min_dimensions,
              most = equation->max_dimensions;
    if (require(reader, least <= dimensions && dimensions <= most, type,
                "this equation is solved in %s%dD, but the grid has %d ax%cs", least < most ? "at most " : "",
                most, dimensions, dimensions == 1 ? 'i' : 'e'))
        equation->read(reader, section, setup);
}
