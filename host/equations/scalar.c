/* A scalar conservation law, u_t + div f = div(diffusion grad u) + source, with the user's formulas. */
#include <stdlib.h>

#include "host/case/sections.h"
#include "host/equations/scalar_bounds.h"
#include "host/equations/terms.h"

#define EQUATION scalar
#define DIMENSIONS 2
#include "kernels/math/equation.h"

static void read_scalar(case_reader *reader, node *section, problem *setup)
{
    scalar_law *law = &setup->scalar;
    const int dimensions = setup->grid.dimensions;
    const unsigned variables = place_variables(setup) | USES_U;
    add_variable(setup, (field_description){"u", "u", .unit = {1, 0}},
                 (component_description){"u", .total = "total", .unit = {1, 0}});
    if (find_key(section, "diffusion") || find_key(section, "source"))
        value_or(reader, section, "flux", dimensions == 1 ? "0" : "[0, 0]");
    node *flux = required_value(reader, section, "flux", dimensions == 1 ? "u^2/2" : "[u^2/2, u]");
    if (expect_entries(reader, flux, dimensions, "one formula for each axis of the grid"))
        for (int axis = 0; axis < dimensions; axis++) {
            const node *entry = entry_at(flux, axis);
            setup->parameters.formulas[SCALAR_FLUX + axis] = law->flux[axis] =
                read_formula(reader, entry, variables);
            setup->parameters.formulas[SCALAR_SPEED + axis] = law->speed[axis] =
                read_derivative(reader, entry, variables, VARIABLE_U, 1);
            law->curvature[axis] = read_derivative(reader, entry, variables, VARIABLE_U, 2);
        }
    const node *max_speed = find_key(section, "max_speed"), *diffusion = find_key(section, "diffusion");
    if (diffusion && (law->diffusion = read_formula_or_none(reader, diffusion, variables)).length)
        law->diffusion_slope = read_derivative(reader, diffusion, variables, VARIABLE_U, 1);
    read_source(reader, section, setup);
    if (max_speed)
        read_parameter(reader, setup, max_speed, 0, &law->max_speed);
}

static void conserved_of_u(UNUSED const problem *setup, const double *state, double *q) { *q = *state; }

static void fields_of_u(UNUSED const problem *setup, const double *q, UNUSED unsigned wanted, double *fields)
{
    *fields = *q;
}

static bool measure(const problem *setup, given_state given, state_scales *scales)
{
    const instruction *code = setup->conditions.code;
    bool finite = true;
    given.place[VARIABLE_U] = given.state[0];
    for (int axis = 0; axis < setup->grid.dimensions; axis++) {
        scales->speeds[axis] = fabs(evaluate(code, setup->scalar.speed[axis], given.place));
        finite &= isfinite(scales->speeds[axis] + evaluate(code, setup->scalar.flux[axis], given.place));
    }
    return finite && isfinite(evaluate(code, setup->terms.source, given.place));
}

/* The formulas work in the user's units, so those must be in range as well. */
static ms_status choose_units(const problem *setup, const state_scales *scales, ms_precision precision,
                              state_units *units, ms_error *error)
{
    const int most = precision == MS_SINGLE ? 40 : 300;
    units->amount = natural_unit(fmax(scales->highest, scales->negated_lowest), 0x1p-14);
    units->speed =
        natural_unit(fmax(fmax(scales->speeds[0], scales->speeds[1]), setup->scalar.max_speed), 0x1p-4);
    if (abs(ilogb(units->amount)) > most || abs(ilogb(units->speed)) > most)
        return FAIL_AT(error, node_of(setup, "initial", NULL),
                       "the sizes of u and of its speed must lie from %.0g to %.0g; change the units%s",
                       ldexp(1, -most), ldexp(1, most),
                       precision == MS_SINGLE ? ", or use double precision" : "");
    return MS_OK;
}

static void bound_step(const problem *setup, state_range range, step_bounds *bounds)
{
    bounds->with_boundaries = include_boundaries(setup, range);
    const scalar_bounds found = bound_scalar_flux(setup, bounds->with_boundaries);
    memcpy(bounds->min_speeds, found.speeds, sizeof found.speeds);
    bounds->objection = flux_misses_waves(setup, &found) ? MISSED_WAVES : NULL;
}

const equation_descriptor scalar_equation = {
    .name = "scalar",
    .keys = "type flux diffusion source max_speed",
    .min_dimensions = 1,
    .max_dimensions = 2,
    .read = read_scalar,
    .read_scheme = read_conservative_scheme,
    .has_finite_volumes = true,
    .exact = EXACT_CHARACTERISTICS,
    .default_boundary = "outflow",
    .refused[CONDITION_WALL] = "a scalar law has no velocity to reflect; choose periodic, outflow or a state "
                               "(nothing diffuses through an outflow)",
    .example_state = "{u: 1}",
    .example_columns = "x,u",
    .failure_advice = "check that the flux and the source are defined a little beyond the range of u, as "
                      "max(u, 0)^1.5 is and u^1.5 is not, and that u does not blow up",
    .monitored = {{"u_min", "u_max", {1, 0}}},
    .to_conserved = conserved_of_u,
    .to_fields = fields_of_u,
    .measure = measure,
    .choose_units = choose_units,
    .longest_step = longest_driven_step,
    .bound_step = bound_step};
