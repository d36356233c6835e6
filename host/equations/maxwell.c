/* Maxwell's equations in 2D, in media that are layered along a level set. */
#include <math.h>

#include "host/case/sections.h"
#include "host/case/separation.h"
#include "host/equations/maxwell_sources.h"

static void read_medium(case_reader *reader, node *entry, problem *setup, medium *layer)
{
    expect_keys(reader, entry, "mu epsilon conductivity");
    const node *mu = value_or(reader, entry, "mu", "1"), *epsilon = value_or(reader, entry, "epsilon", "1");
    read_parameter(reader, setup, mu, 0, NULL);
    read_parameter(reader, setup, epsilon, 0, NULL);
    layer->mu = read_formula(reader, mu, 0);
    layer->epsilon = read_formula(reader, epsilon, 0);
    const node *conductivity = find_key(entry, "conductivity");
    if (!conductivity || !(layer->conductivity = read_formula_or_none(reader, conductivity, 0)).length)
        return;
    require(reader, read_number(reader, conductivity) >= 0, conductivity,
            "cannot be negative, which would be gain");
    read_parameter(reader, setup, conductivity, 0, NULL);
    require(reader, setup->uncertainty.method != METHOD_CHAOS, conductivity, NOT_FOR_CHAOS("conductivity"));
}

/* The levels must rise in the middle of the random variables' ranges. In a sample they may cross. */
static void read_interfaces(case_reader *reader, node *interfaces, problem *setup)
{
    const char *no_random = reader->scope.no_random;
    reader->scope.no_random = NULL;
    reader->scope.function_advice = "for a rough interface, subtract it in level_set";
    double previous = -INFINITY;
    for (int n = 0; n < setup->media.interface_count; n++) {
        const node *level = entry_at(interfaces, n);
        const double number = read_number(reader, level);
        require(reader, number >= previous, level, "the levels must rise, but %g follows %g%s", number,
                previous, setup->uncertainty.method ? " in the middle of the variables' ranges" : "");
        setup->media.layers[n].end = read_formula(reader, level, 0);
        previous = number;
    }
    reader->scope.no_random = no_random;
    reader->scope.function_advice = NULL;
}

static void read_polarisation(case_reader *reader, node *section, problem *setup)
{
    static const struct {
        const char *name, *fields[YEE_COMPONENTS];
    } polarisations[] = {{"tm", {"Ez", "Hx", "Hy"}}, {"te", {"Hz", "Ex", "Ey"}}};
    const int chosen = READ_CHOICE(reader, value_or(reader, section, "polarisation", "tm"), polarisations);
    const char *const *names = polarisations[chosen].fields;
    setup->waves.transverse_electric = chosen;
    for (int k = 0; k < YEE_COMPONENTS; k++)
        add_variable(setup, (field_description){names[k], names[k], .optional = true},
                     (component_description){0});
}

/* With averaging, the normal rule is the one that agrees with a deterministic run in a narrow band. */
static void read_projection(case_reader *reader, problem *setup)
{
    static const char *const projections[] = {
        [PROJECTION_INVERSE] = "inverse", [PROJECTION_DIRECT] = "direct", [PROJECTION_NORMAL] = "normal"};
    const node *given = value_or(reader, open_section(reader, "uncertainty"), "projection", "%s",
                                 projections[setup->media.averaged ? PROJECTION_NORMAL : PROJECTION_INVERSE]);
    setup->uncertainty.projection = (projection_kind)READ_CHOICE(reader, given, projections);
}

static void read_maxwell(case_reader *reader, node *section, problem *setup)
{
    read_polarisation(reader, section, setup);
    layered_media *media = &setup->media;
    media->averaged = read_flag(reader, value_or(reader, section, "averaging", "true"));
    if (setup->uncertainty.method == METHOD_CHAOS)
        read_projection(reader, setup);
    node *interfaces = find_key(section, "interfaces");
    const int count = media->interface_count = interfaces ? entry_count(interfaces) : 0;
    node *layers =
        count ? required_value(reader, section, "media", "[{mu: 1, epsilon: 1}, {mu: 1, epsilon: 4}]")
              : value_or(reader, section, "media", "[{}]");
    require(reader, count <= MAX_INTERFACES, interfaces, "the limit is %d interfaces", MAX_INTERFACES);
    if (!require(reader, entry_count(layers) == count + 1, layers,
                 "there must be one more medium than interfaces, which makes %d, but there are %d", count + 1,
                 entry_count(layers)) ||
        !(media->layers =
              allocated(reader, arena_allocate(reader->memory, (size_t)count + 1, sizeof(medium)))))
        return;
    const node *level_set =
        count ? required_value(reader, section, "level_set", "x^2 + y^2") : find_key(section, "level_set");
    const unsigned plane = place_variables(setup) & USES_SPACE;
    if (level_set) {
        media->level_set = read_formula(reader, level_set, plane);
        media->hoisted = read_hoisted(reader, level_set);
    }
    for (int axis = 0;
         level_set && setup->uncertainty.projection == PROJECTION_NORMAL && !media->averaged && axis < 2;
         axis++)
        media->slopes[axis] = read_derivative(reader, level_set, plane, axis, 1);
    for (int n = 0; n <= count; n++)
        read_medium(reader, entry_at(layers, n), setup, &media->layers[n]);
    read_interfaces(reader, interfaces, setup);
    read_sources(reader, section, setup);
    for (int axis = 0; axis < 2; axis++)
        setup->points.cells[axis]++;
}

/* The limit dt <= 1 / (c sqrt(1/dx^2 + 1/dy^2)) becomes a CFL number. The scheme is most accurate near it. */
static void read_yee(case_reader *reader, problem *setup)
{
    const node *section = find_key(reader->root, "scheme");
    require(reader, !section || (!section->first && section->kind != NODE_TEXT),
            section && section->first ? section->first : section,
            "Maxwell's equations take Yee's scheme, which has no choices; remove this");
    const double *width = setup->grid.width, limit = (width[0] + width[1]) / hypot(width[0], width[1]);
    setup->scheme = (scheme_choice){
        .form = FORM_YEE, .name = "Yee", .stable_cfl = limit, .default_cfl = floor(95 * limit) / 100};
    require(reader, setup->grid.cells[0] > 1 && setup->grid.cells[1] > 1, node_of(setup, "grid", "cells"),
            "Yee's scheme needs at least 2 cells along each axis");
}

/* A side gives only the field along z, because the others follow from it. */
const equation_descriptor maxwell_equation = {
    .name = "maxwell",
    .keys = "type level_set interfaces media averaging polarisation sources",
    .min_dimensions = 2,
    .max_dimensions = 2,
    .read = read_maxwell,
    .read_scheme = read_yee,
    .has_chaos = true,
    .has_absorbing_sides = true,
    .default_boundary = "wall",
    .refused[CONDITION_OUTFLOW] = "waves leave through a layer, so write absorbing",
    .boundary_variables = EZ + 1,
    .example_state = "{Ez: 1}",
    .example_columns = "x,y,Ez"};
