/* The `scheme` section for finite volumes. */
#include <math.h>

#include "host/base/names.h"
#include "host/case/sections.h"

const node *call_for_volumes(const problem *setup)
{
    const node *stepper = node_of(setup, "scheme", "stepper"), *flux = node_of(setup, "scheme", "flux"),
               *reconstruction = node_of(setup, "scheme", "reconstruction");
    for (int n = 0; n < IMPLICIT_STEPPER_COUNT; n++)
        if (same_name(stepper->text, implicit_steppers[n].name))
            return stepper;
    for (int n = FLUX_UPWIND; n < FLUX_HLLC; n++)
        if (same_name(flux->text, flux_names[n]))
            return flux;
    if (same_name(reconstruction->text, "weno3-p1") || same_name(reconstruction->text, "weno3-ao") ||
        same_name(reconstruction->text, "weno5-ao"))
        return reconstruction;
    return setup->perturbation > 0 || is_unstructured(setup) ? node_of(setup, "grid", "perturb")
           : setup->scalar.diffusion.length                  ? node_of(setup, "equation", "diffusion")
                                                             : NULL;
}

static double read_if_given(case_reader *reader, const node *section, const char *key)
{
    const node *value = find_key(section, key);
    return value ? read_positive(reader, value) : 0;
}

/* The papers' constants suit problems of about unit size, so such problems are not rescaled. */
static double read_scale(case_reader *reader, node *section, const char *key, double size, double least)
{
    const bool usual = size == 0 || (size >= least && size <= 30);
    return read_positive(reader, value_or(reader, section, key, "%s", exact_digits(usual ? 1 : size).text));
}

static void read_splitting(case_reader *reader, node *section, problem *setup)
{
    static const char *const words[] = {"none", "strang"};
    volume_choice *choice = &setup->scheme.volumes;
    if (setup->grid.dimensions == 1 || !choice->implicit) {
        const node *splitting = find_key(section, "splitting");
        require(reader, !splitting || same_name(splitting->text, "none"), splitting,
                "splitting is for implicit steppers in 2D");
        return;
    }
    const node *splitting = value_or(reader, section, "splitting", "none");
    choice->split = READ_CHOICE(reader, splitting, words);
    require(reader, !choice->split || !has_polygons(setup), splitting,
            "only a uniform grid has lines to split along");
}

static void read_reconstruction(case_reader *reader, node *section, problem *setup)
{
    scheme_choice *scheme = &setup->scheme;
    volume_choice *choice = &scheme->volumes;
    const bool lines = setup->grid.dimensions == 1 || choice->split;
    const int usual = is_unstructured(setup)                  ? 1
                      : choice->implicit                      ? choice->implicit->order
                      : !(scheme->stepper->stable_cfl[3] > 0) ? 1
                      : lines                                 ? 5
                                                              : 3;
    const node *named =
        value_or(reader, section, "reconstruction", usual == 1 ? "constant" : "weno%d-ao", usual);
    const cell_reconstruction *chosen = choice->reconstruction =
        &cell_reconstructions[READ_CHOICE(reader, named, cell_reconstructions)];
    scheme->name = chosen->name;
    require(reader, chosen->order == 1 || !is_unstructured(setup), named,
            "polygons without rows take only 'constant'");
    require(reader, chosen->order == 1 || lines || !is_sath(setup), named,
            "in 2D, sath takes only 'constant'");
    require(reader, lines || (chosen->order <= 3 && !chosen->classical), named,
            "%s works along lines; in 2D take weno3-ao, or an implicit stepper with 'splitting: strang'",
            chosen->name);
    for (int axis = 0; axis < setup->grid.dimensions && !is_unstructured(setup); axis++)
        require(reader, setup->grid.cells[axis] >= 3, node_of(setup, "grid", "cells"),
                "finite volumes need at least 3 cells along each axis");
    scheme->epsilon = read_if_given(reader, section, "epsilon");
    choice->u_scale = read_if_given(reader, section, "u_scale");
    const uniform_grid *grid = &setup->grid;
    choice->length_scale = read_scale(
        reader, section, "length_scale",
        fmax(grid->width[0] * grid->cells[0], grid->dimensions > 1 ? grid->width[1] * grid->cells[1] : 0) / 2,
        0.05);
}

static void read_adaptivity(case_reader *reader, node *section, problem *setup)
{
    static const char *const terms[] = {[ROUGH_START] = "start",
                                        [ROUGH_THIRD] = "third",
                                        [ROUGH_END] = "end",
                                        [ROUGH_UPSTREAM] = "upstream",
                                        [ROUGH_DOWNSTREAM] = "downstream",
                                        [ROUGH_UPSTREAM_STAGES] = "upstream-stages",
                                        [ROUGH_DOWNSTREAM_STAGES] = "downstream-stages"};
    static const char *const keys[] = {"indicator", "time_scale", "euler_weight"};
    volume_choice *choice = &setup->scheme.volumes;
    if (!choice->implicit || !choice->implicit->tableau.adaptive) {
        for (int n = 0; n < COUNT_OF(keys); n++)
            forbid_key(reader, section, keys[n], "applies only to radau-adaptive");
        return;
    }
    node *indicator = value_or(reader, section, "indicator", "[start, third, end]");
    require(reader, entry_count(indicator) > 0, indicator, "name at least one difference");
    for (int n = 0; n < entry_count(indicator); n++)
        choice->roughness |= 1U << READ_CHOICE(reader, entry_at(indicator, n), terms);
    const node *time = find_key(reader->root, "time"), *end = time ? find_key(time, "end") : NULL;
    choice->time_scale =
        read_scale(reader, section, "time_scale", end ? fabs(read_number(reader, end)) : 0, 0.01);
    choice->damping_weight = read_if_given(reader, section, "euler_weight");
    require(reader, choice->damping_weight <= 1, find_key(section, "euler_weight"), "cannot be above 1");
}

static void read_theta(case_reader *reader, node *section, problem *setup)
{
    static const char *const rules[] = {"clipped", "paper"};
    volume_choice *choice = &setup->scheme.volumes;
    if (!is_sath(setup)) {
        forbid_key(reader, section, "theta_min", "applies only to sath");
        forbid_key(reader, section, "theta_rule", "applies only to sath");
        return;
    }
    require(reader,
            setup->variable_count == 1 && !setup->scalar.diffusion.length && !setup->terms.source.length,
            find_key(section, "stepper"),
            "sath is for scalar laws without diffusion or a source; take radau-adaptive");
    require(reader, setup->scheme.flux == FLUX_LAX_FRIEDRICHS || setup->scheme.flux == FLUX_UPWIND,
            find_key(section, "flux"),
            "sath needs a flux that is a sum of two halves: lax-friedrichs or upwind");
    const node *least = value_or(reader, section, "theta_min", "0.5");
    choice->theta_min = read_number(reader, least);
    require(reader, choice->theta_min >= 0 && choice->theta_min <= 0.5, least, "must lie from 0 to 0.5");
    choice->papers_theta = READ_CHOICE(reader, value_or(reader, section, "theta_rule", "clipped"), rules);
    add_derived_field(setup, (field_description){.name = "theta", .meaning = "theta"});
}

static void check_equation(case_reader *reader, node *section, const problem *setup)
{
    require(reader, cell_count(&setup->points) <= MAX_POLYGONS, node_of(setup, "grid", "cells"),
            "finite volumes take up to %d cells", MAX_POLYGONS);
    require(reader, !is_unstructured(setup) || !setup->scalar.diffusion.length,
            node_of(setup, "equation", "diffusion"), "diffusion needs a grid of intervals or quadrilaterals");
    require(reader, setup->scheme.flux != FLUX_HLLC, find_key(section, "flux"),
            "hllc is not built for finite volumes, which the implicit steppers use too; take lax-friedrichs, "
            "or finite differences with ssprk3");
    require(reader, !setup->stencil_key, setup->stencil_key,
            "this is not built for finite volumes, which the implicit steppers use too; take finite "
            "differences with ssprk3");
    if (setup->variable_count == 1) {
        forbid_key(reader, section, "variables", ONLY_FOR_SYSTEMS);
        return;
    }
    const node *call = call_for_volumes(setup),
               *variables = value_or(reader, section, "variables", "characteristic");
    require(reader, setup->scheme.flux < FLUX_UPWIND, call,
            "that flux is for scalar laws; a gas takes lax-friedrichs, local-lax-friedrichs or roe");
    require(reader, setup->grid.dimensions == 1 && !setup->terms.has_gravity,
            call ? call : find_key(section, "form"),
            "this needs finite volumes, which solve a gas only in 1D and without gravity");
    require(reader, same_name(variables->text, "characteristic"), variables,
            "finite volumes always take 'characteristic'");
}

void read_volume_scheme(case_reader *reader, problem *setup)
{
    node *section = open_section(reader, "scheme");
    scheme_choice *scheme = &setup->scheme;
    expect_keys(reader, section, "stepper reconstruction form flux variables epsilon " VOLUME_KEYS);
    read_stepper(reader, section, scheme);
    require(reader, !scheme->stepper || !scheme->stepper->taylor_order, find_key(section, "stepper"),
            "the Taylor steppers are for finite differences, and %s finite volumes; take ssprk3",
            setup->scalar.diffusion.length ? "diffusion needs" : "this case has");
    scheme->flux =
        (flux_kind)READ_CHOICE(reader, value_or(reader, section, "flux", "lax-friedrichs"), flux_names);
    check_equation(reader, section, setup);
    read_splitting(reader, section, setup);
    read_reconstruction(reader, section, setup);
    read_adaptivity(reader, section, setup);
    read_theta(reader, section, setup);
    const int order = scheme->volumes.reconstruction->order;
    scheme->stable_cfl = scheme->stepper ? scheme->stepper->stable_cfl[order] : INFINITY;
    if (scheme->stepper) {
        refuse_unstable_pairing(reader, setup, order);
        forbid_key(reader, section, "tolerance", "applies only to implicit steppers");
        return;
    }
    const node *tolerance = value_or(reader, section, "tolerance", "1e-10");
    scheme->volumes.tolerance = read_number(reader, tolerance);
    require(reader, scheme->volumes.tolerance >= 1e-14 && scheme->volumes.tolerance <= 1e-3, tolerance,
            "must lie from 1e-14 to 1e-3");
}
