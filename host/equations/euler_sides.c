#include "host/equations/euler_sides.h"

#include <math.h>
#include <string.h>

#include "host/base/names.h"
#include "host/case/sections.h"
#include "host/equations/euler.h"
#include "kernels/math/evaluate.h"

const char *const gas_side_words[] = {"symmetry", "axis", "no-slip", "outlet", "inlet", "far-field", NULL};

int derive_from_temperature(case_reader *reader, const problem *setup, node *entry,
                            region_condition *condition)
{
    const node *temperature = find_key(entry, "T"), *density = find_key(entry, "rho"),
               *pressure = find_key(entry, "p");
    const unsigned variables = place_variables(setup);
    if (!temperature)
        return -1;
    require(reader, !find_key(entry, "file"), temperature, "with a file, give rho or p and not T");
    if (!require(reader, !density != !pressure, temperature, "give exactly two of rho, p and T"))
        return -1;
    const int other = read_term(reader, density ? density : pressure, variables),
              given = read_further_term(reader, temperature, variables),
              gas_constant = read_further_term(reader, node_of(setup, "equation", "gas_constant"), 0),
              derived = density ? pressure_variable(setup) : 0;
    const int result = binary_term(reader->graph, density ? OP_MULTIPLY : OP_DIVIDE, other,
                                   binary_term(reader->graph, OP_MULTIPLY, gas_constant, given));
    if (require(reader, !reader->graph->overflowed, temperature,
                "the state's formulas have more than %d terms", MAX_TERMS))
        condition->state[derived] = compile_term(reader, temperature, result);
    condition->temperature = read_formula(reader, temperature, variables);
    return derived;
}

/* Allows the usual keys, some `more`, and the variables in a mask. It reads those variables and T if they are
 * there. */
static void read_variables(case_reader *reader, const problem *setup, node *entry, const char *more,
                           unsigned variables, region_condition *condition)
{
    char keys[300];
    print_into(keys, sizeof keys, "type where%s", more);
    for (int k = 0; k < setup->variable_count; k++)
        if (variables >> k & 1U)
            print_into(keys + strlen(keys), sizeof keys - strlen(keys), " %s", setup->fields[k].name);
    expect_keys(reader, entry, keys);
    for (int k = 0; k < setup->variable_count; k++) {
        const node *value = find_key(entry, setup->fields[k].name);
        if (value)
            condition->state[k] = (setup->fields[k].positive ? read_formula : read_formula_or_none)(
                reader, value, place_variables(setup));
    }
    const node *temperature = find_key(entry, "T");
    if (temperature)
        condition->temperature = read_formula(reader, temperature, place_variables(setup));
}

static unsigned velocities_of(const problem *setup) { return (1U << pressure_variable(setup)) - 2; }
static unsigned tracers_of(const problem *setup) { return ~0U << (pressure_variable(setup) + 1); }

static void read_wall(case_reader *reader, const problem *setup, node *entry, bool sticks,
                      region_condition *condition)
{
    condition->kind = sticks ? CONDITION_NO_SLIP : CONDITION_WALL;
    if (entry->kind != NODE_MAP)
        return;
    if (!sticks)
        forbid_key(reader, entry, "T", "a slip wall conducts no heat; write 'type: no-slip'");
    read_variables(reader, setup, entry, sticks ? " T" : "", velocities_of(setup), condition);
    for (int axis = 0; axis < setup->grid.dimensions && reader->status == MS_OK; axis++) {
        const formula velocity = condition->state[1 + axis];
        if (velocity.length && !sticks)
            condition->kind = CONDITION_MOVING_WALL;
        if (velocity.length)
            condition->acceleration[axis] = read_derivative(
                reader, find_key(entry, setup->fields[1 + axis].name), place_variables(setup), VARIABLE_T, 1);
    }
}

static void read_inlet(case_reader *reader, const problem *setup, node *entry, region_condition *condition)
{
    forbid_key(reader, entry, "p",
               "a subsonic inlet takes its pressure from the flow; give total_pressure and "
               "total_temperature, or for a supersonic inlet the plain state without 'type'");
    if (!find_key(entry, "total_pressure") && !find_key(entry, "total_temperature")) {
        condition->kind = CONDITION_INLET;
        read_variables(reader, setup, entry, " T total_pressure total_temperature",
                       1U | velocities_of(setup) | tracers_of(setup), condition);
        require(reader, !find_key(entry, "rho") != !find_key(entry, "T"), entry,
                "an inlet needs either rho or T, and its velocity");
        return;
    }
    condition->kind = CONDITION_RESERVOIR;
    read_variables(reader, setup, entry, " total_pressure total_temperature", tracers_of(setup), condition);
    condition->state[pressure_variable(setup)] =
        read_formula(reader, required_value(reader, entry, "total_pressure", "1e5"), place_variables(setup));
    condition->temperature = read_formula(reader, required_value(reader, entry, "total_temperature", "300"),
                                          place_variables(setup));
}

void read_gas_side(case_reader *reader, problem *setup, node *entry, const node *word,
                   region_condition *condition)
{
    const bool outlet = same_name(word->text, "outlet"), inlet = same_name(word->text, "inlet"),
               far = same_name(word->text, "far-field");
    if (!require(reader, entry->kind == NODE_MAP || !(outlet || inlet || far), word,
                 "say what it holds, as in {type: %s, %s}", word->text,
                 outlet  ? "p: 1"
                 : inlet ? "rho: 1, u: 0.5"
                         : "rho: 1, u: 0.5, p: 1"))
        return;
    require(reader, !same_name(word->text, "axis") || setup->stencil.curvature, word,
            "a Cartesian grid has no axis; set grid.geometry, or write 'symmetry'");
    if (outlet) {
        condition->kind = CONDITION_OUTLET;
        read_variables(reader, setup, entry, "", 1U << pressure_variable(setup), condition);
        required_value(reader, entry, "p", "1");
    } else if (inlet) {
        read_inlet(reader, setup, entry, condition);
    } else if (far) {
        read_side_state(reader, setup, entry, condition);
        condition->kind = CONDITION_FAR_FIELD;
        setup->conditions.code = reader->code;
        for (int axis = 0; axis < MAX_AXES; axis++)
            condition->level_along |=
                (unsigned)!formula_uses(setup, condition->state[pressure_variable(setup)], 1U << axis)
                << axis;
    } else {
        read_wall(reader, setup, entry, same_name(word->text, "no-slip"), condition);
    }
    if (condition->kind <= CONDITION_STATE)
        return;
    const char *name = condition->kind == CONDITION_MOVING_WALL ? "a moving wall" : word->text;
    require(reader, condition->kind != CONDITION_NO_SLIP || setup->stencil.viscous, word,
            "a gas without equation.viscosity cannot stick to a wall; give it one, or write 'wall'");
    require(reader, !has_volumes(setup), word,
            "%s is not built for finite volumes, which the implicit steppers use too; take finite "
            "differences with ssprk3",
            name);
    require(reader, has_volumes(setup) || !setup->scheme.stepper->taylor_order, word,
            "%s is not built for the Taylor steppers; take ssprk3 or ssprk4", name);
    setup->stencil.sides_read_flow = true;
}

static void check_side(case_reader *reader, const problem *setup, int side, int n)
{
    const region_condition *condition = &setup->conditions.entries[n];
    const node *entry = setup->condition_nodes[n];
    const int axis = side / 2;
    const bool radial = setup->stencil.curvature && axis == setup->grid.dimensions - 1,
               moves = condition->state[1 + axis].length;
    require(reader, !radial || condition->kind != CONDITION_PERIODIC, entry, "the radius cannot be periodic");
    require(reader,
            !radial || side % 2 || inner_radius(&setup->grid) > 0 || condition->kind == CONDITION_WALL, entry,
            "the %s side lies at radius 0, and is the axis; write '%s: wall'", side_names[side],
            side_names[side]);
    require(reader,
            condition->kind != CONDITION_MOVING_WALL || moves || !setup->stencil.viscous ||
                (entry->key && same_name(entry->key, "all")),
            entry, "a slip wall does not drag the gas along; write 'type: no-slip'");
    require(reader, condition->kind != CONDITION_NO_SLIP || !side_shifts(setup, side), entry,
            "on a side with a no-slip wall, 'where' cannot depend on t");
    require(reader, condition->kind != CONDITION_INLET || find_key(entry, setup->fields[1 + axis].name),
            entry, "an inlet on the %s side needs the velocity %s across it", side_names[side],
            setup->fields[1 + axis].name);
}

ms_status check_gas_side(const problem *setup, int side, const given_state *given, ms_error *error)
{
    const region_condition *condition = given->condition;
    if (condition->kind != CONDITION_INLET)
        return MS_OK;
    const int normal = 1 + side / 2;
    const node *velocity =
        find_key(setup->condition_nodes[condition - setup->conditions.entries], setup->fields[normal].name);
    const double inward = side % 2 ? -given->state[normal] : given->state[normal],
                 temperature = condition->temperature.length
                                   ? gas_constant_of(setup) * evaluate(setup->conditions.code,
                                                                       condition->temperature, given->place)
                                   : given->state[pressure_variable(setup)] / given->state[0],
                 mach = inward / sqrt(gamma_of(setup) * temperature);
    if (mach > 1)
        return FAIL_AT(error, velocity,
                       "this is Mach %.3g, and an inlet is for subsonic flow; give the plain state, with p "
                       "and without 'type'",
                       mach);
    if (inward < 0 && !formula_uses(setup, condition->state[normal], ~0U))
        return FAIL_AT(
            error, velocity,
            "this points out of the %s side; change its sign, or to draw gas out write {type: wall, %s: ...}",
            side_names[side], setup->fields[normal].name);
    return MS_OK;
}

/* It is written like the initial state, so it is read after that. The solver fills in its cell data. */
static void read_equilibrium(case_reader *reader, node *equilibrium, problem *setup)
{
    require(reader, setup->stencil.balanced, equilibrium, "this needs gravity, and 'balanced' left on");
    require(reader, !setup->stencil.has_sources, equilibrium,
            "this is not built for a case with a source, which it would cancel");
    if (equilibrium->kind == NODE_TEXT)
        require(reader, same_name(equilibrium->text, "initial"), equilibrium,
                "expected a state such as {T: 1, p: exp(-x)}, or the word 'initial'");
    setup->equilibrium =
        equilibrium->kind == NODE_TEXT ? setup->initial : read_states(reader, equilibrium, setup);
    setup->stencil.equilibrium = setup->cell_data_count + 1;
    for (int k = 0; k <= pressure_variable(setup) && reader->status == MS_OK; k++) {
        setup->cell_data[setup->cell_data_count] = (cell_datum){.kind = DATUM_INSIDE};
        setup->stencil.sources[k].tabulated = ++setup->cell_data_count;
    }
    setup->stencil.has_sources = true;
}

void finish_gas_sides(case_reader *reader, problem *setup)
{
    bool has_walls = false;
    for (int side = 0; side < 2 * setup->grid.dimensions && reader->status == MS_OK; side++)
        for (int n = setup->sides[side].first; n < setup->sides[side].first + setup->sides[side].count; n++) {
            check_side(reader, setup, side, n);
            has_walls |= wall_mark(setup, side, &setup->conditions.entries[n]) != 0;
        }
    node *equilibrium = find_key(find_key(reader->root, "equation"), "equilibrium");
    if (equilibrium)
        read_equilibrium(reader, equilibrium, setup);
    setup->stencil.initial = setup->initial;
    if (has_walls && (setup->stencil.balanced || setup->stencil.viscous)) {
        setup->cell_data[setup->cell_data_count] = (cell_datum){.kind = DATUM_WALLS};
        setup->stencil.walls = ++setup->cell_data_count;
    }
}
