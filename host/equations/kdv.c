/* The periodic Korteweg-de Vries equation, u_t + nonlinearity u u_x + dispersion u_xxx = forcing. */
#include "host/case/sections.h"

static void read_kdv(case_reader *reader, node *section, problem *setup)
{
    kdv_coefficients *kdv = &setup->kdv;
    add_variable(setup, (field_description){.name = "u", .meaning = "u"}, (component_description){0});
    kdv->nonlinearity = read_formula(reader, value_or(reader, section, "nonlinearity", "1"), 0);
    kdv->dispersion = read_formula(reader, value_or(reader, section, "dispersion", "1"), 0);
    kdv->forcing =
        read_formula_or_none(reader, value_or(reader, section, "forcing", "0"), place_variables(setup));
    setup->points.middle[0] -= setup->grid.width[0] / 2;
}

static const char only_periodic[] =
    "KdV is solved by Fourier modes, so it must be periodic; for a lone pulse take a long domain";

const equation_descriptor kdv_equation = {.name = "kdv",
                                          .keys = "type nonlinearity dispersion forcing",
                                          .min_dimensions = 1,
                                          .max_dimensions = 1,
                                          .read = read_kdv,
                                          .read_scheme = read_spectral_scheme,
                                          .has_space_time_picture = true,
                                          .default_boundary = "periodic",
                                          .refused = {[CONDITION_OUTFLOW] = only_periodic,
                                                      [CONDITION_WALL] = only_periodic,
                                                      [CONDITION_STATE] = only_periodic},
                                          .example_state = "{u: sin(x)}",
                                          .example_columns = "x,u"};
