/* The `uncertainty` section. */
#include <string.h>

#include "host/case/sections.h"

enum { MAX_SAMPLES = 1000000000 };

const char *const method_names[] = {
    [METHOD_CHAOS] = "chaos", [METHOD_MONTE_CARLO] = "monte-carlo", [METHOD_SOBOL] = "sobol"};

void name_random_variables(case_reader *reader, problem *setup)
{
    if (!find_key(reader->root, "uncertainty"))
        return;
    const node *variables = required_value(reader, open_section(reader, "uncertainty"), "variables",
                                           "{a: {uniform: [0, 1]}}"),
               *constants = find_key(reader->root, "constants");
    require(reader, variables->kind == NODE_MAP && variables->count, variables,
            "expected names with their distributions, such as 'a: {uniform: [0, 1]}'");
    require(reader, variables->count <= MAX_RANDOM_VARIABLES, variables, "the limit is %d variables",
            MAX_RANDOM_VARIABLES);
    for (const node *variable = variables->first; variable && reader->status == MS_OK;
         variable = variable->next) {
        expect_free_name(reader, variable);
        for (const node *constant = constants ? constants->first : NULL; constant; constant = constant->next)
            require(reader, !constant->key || strcmp(constant->key, variable->key) != 0, variable,
                    "this is a constant too; remove one of the two");
        setup->uncertainty.names[setup->uncertainty.variable_count++] = variable->key;
    }
    reader->scope.random = variables;
}

static void read_range(case_reader *reader, node *variable, double *middle, double *radius)
{
    require(reader, variable->kind == NODE_MAP, variable,
            "expected a distribution, such as {uniform: [0, 1]}");
    expect_keys(reader, variable, "uniform");
    node *range = required_value(reader, variable, "uniform", "[0, 1]");
    if (!expect_entries(reader, range, 2, "[lower, upper]"))
        return;
    const double lower = read_number(reader, entry_at(range, 0)),
                 upper = read_number(reader, entry_at(range, 1));
    require(reader, lower < upper, range,
            "the lower end, %g, must be below the upper, %g; a fixed value belongs under 'constants'", lower,
            upper);
    *middle = lower / 2 + upper / 2;
    *radius = upper / 2 - lower / 2;
}

static void read_expansion(case_reader *reader, node *section, uncertainty_choice *choice)
{
    static const char *const bases[] = {"total-degree", "tensor"};
    static const char *const projections[] = {
        [PROJECTION_INVERSE] = "inverse", [PROJECTION_DIRECT] = "direct", [PROJECTION_NORMAL] = "normal"};
    const node *degree = value_or(reader, section, "degree", "5");
    choice->degree = read_integer(reader, degree, 0, MAX_DEGREE);
    choice->tensor = READ_CHOICE(reader, value_or(reader, section, "basis", "total-degree"), bases);
    choice->projection =
        (projection_kind)READ_CHOICE(reader, value_or(reader, section, "projection", "inverse"), projections);
    double modes = 1;
    for (int n = 1; n <= choice->variable_count; n++)
        modes = choice->tensor ? modes * (choice->degree + 1) : modes * (choice->degree + n) / n;
    if (require(reader, modes <= MAX_MODES, degree,
                "with %d variables this makes %.3g modes, and the limit is %d; lower the degree%s, or take "
                "sobol as uncertainty.method",
                choice->variable_count, modes, MAX_MODES,
                choice->tensor ? ", take the total-degree basis" : ""))
        choice->modes = (int)modes;
}

void read_uncertainty(case_reader *reader, problem *setup)
{
    uncertainty_choice *choice = &setup->uncertainty;
    choice->modes = 1;
    if (!reader->scope.random)
        return;
    node *section = open_section(reader, "uncertainty");
    int n = 0;
    for (node *variable = reader->scope.random->first; variable; variable = variable->next, n++)
        read_range(reader, variable, &choice->middle[n], &choice->radius[n]);
    reader->values = choice->middle;
    choice->method =
        (uncertainty_method)(METHOD_CHAOS + read_choice(reader, value_or(reader, section, "method", "sobol"),
                                                        method_names + METHOD_CHAOS, METHOD_SOBOL,
                                                        sizeof *method_names));
    const bool chaos = choice->method == METHOD_CHAOS;
    choice->samples =
        read_integer(reader, value_or(reader, section, "samples", chaos ? "2048" : "256"), 2, MAX_SAMPLES);
    choice->seed = read_seed(reader, section);
    if (chaos)
        read_expansion(reader, section, choice);
}

void notify_of_uncertainty(const problem *setup, const ms_options *options)
{
    static const char *const for_chaos[] = {"degree", "basis", "projection"};
    const uncertainty_choice *choice = &setup->uncertainty;
    for (int n = 0; n < choice->variable_count; n++)
        if (!choice->used[n])
            notify(options, "The random variable '%s' is used nowhere.", choice->names[n]);
    for (int n = 0; is_sampled(setup) && n < COUNT_OF(for_chaos); n++)
        if (find_key(node_of(setup, "uncertainty", NULL), for_chaos[n]))
            notify(options, "uncertainty.%s is for chaos, and has no effect on %s.", for_chaos[n],
                   method_names[choice->method]);
}
