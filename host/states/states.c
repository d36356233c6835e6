#include "host/states/states.h"

#include <math.h>
#include <string.h>

int bad_variable(const problem *setup, const double state[MAX_COMPONENTS])
{
    for (int n = 0; n < setup->variable_count; n++)
        if (!isfinite(state[n]) || (setup->fields[n].positive && state[n] <= 0))
            return n;
    return -1;
}

short_text value_text(double value)
{
    short_text text = {"not a number"};
    if (!isnan(value))
        print_into(text.text, sizeof text.text, "%g", value);
    return text;
}

variable_text describe_variable(const problem *setup, int variable, double value)
{
    const field_description *field = &setup->fields[variable];
    variable_text text;
    print_into(text.text, sizeof text.text, "%s%s is %s", strcmp(field->meaning, field->name) ? "the " : "",
               field->meaning, value_text(value).text);
    return text;
}

ms_status refuse_state(const problem *setup, const given_state *given, ms_error *error)
{
    const node *entry = setup->condition_nodes[given->condition - setup->conditions.entries];
    const point_text point = describe_point(&setup->grid, given->place);
    if (given->undefined)
        return FAIL_AT(error, find_key(entry, "where"), "the condition is undefined at %s", point.text);
    const int variable = bad_variable(setup, given->state);
    if (variable < 0)
        return FAIL_AT(error, node_of(setup, "equation", NULL),
                       "the flux, its derivative or the source is not finite at %s, where u = %g", point.text,
                       given->state[0]);
    const node *value = find_key(entry, setup->fields[variable].name);
    return FAIL_AT(error, value ? value : setup->initial_file, "%s at %s; it must be %s",
                   describe_variable(setup, variable, given->state[variable]).text, point.text,
                   isfinite(given->state[variable]) ? "above 0" : "finite");
}
