/* The `uncertainty` section. */
#include <string.h>

#include "host/base/names.h"
#include "host/case/sections.h"

const char *const method_names[] = {[METHOD_CHAOS] = "chaos",
                                    [METHOD_MONTE_CARLO] = "monte-carlo",
                                    [METHOD_SOBOL] = "sobol",
                                    [METHOD_MULTILEVEL] = "multilevel"};

static const char *const input_kind_names[] = {[INPUT_UNIFORM] = "uniform",
                                               [INPUT_NORMAL] = "normal",
                                               [INPUT_LOGNORMAL] = "lognormal",
                                               [INPUT_GAUSSIAN_FIELD] = "gaussian_field"};

void name_random_variables(case_reader *reader, UNUSED problem *setup)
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
    }
    reader->scope.random = variables;
}

static void *allocate_array(case_reader *reader, int count, size_t size)
{
    return allocated(reader, arena_allocate(reader->memory, (size_t)count, size));
}

static input_kind read_kind(case_reader *reader, node *entry)
{
    require(reader, entry->kind == NODE_MAP && entry->first, entry,
            "expected a distribution, such as {uniform: [0, 1]} or {normal: [0, 1]}");
    expect_keys(reader, entry, "uniform normal lognormal gaussian_field within");
    int kind = -1;
    for (int n = 0; n < COUNT_OF(input_kind_names); n++)
        if (find_key(entry, input_kind_names[n])) {
            require(reader, kind < 0, entry, "give only one distribution");
            kind = n;
        }
    require(reader, kind >= 0, entry, "'within' needs a distribution beside it, such as 'normal: [0, 1]'");
    if (kind != INPUT_NORMAL && kind != INPUT_LOGNORMAL)
        forbid_key(reader, entry, "within", "applies only to a normal or lognormal variable");
    return kind < 0 ? INPUT_UNIFORM : (input_kind)kind;
}

/* The cell width h is withheld, because a sample must be the same on every grid. */
static void read_functions(case_reader *reader, problem *setup)
{
    const double cell_width = reader->scope.cell_width;
    reader->scope.cell_width = 0;
    random_input *input = setup->uncertainty.inputs;
    for (node *entry = reader->scope.random->first; entry && reader->status == MS_OK;
         entry = entry->next, input++)
        if (input->kind == INPUT_GAUSSIAN_FIELD)
            read_gaussian_field(reader, find_key(entry, "gaussian_field"), setup, input);
    reader->scope.cell_width = cell_width;
}

static void read_inputs(case_reader *reader, problem *setup)
{
    uncertainty_choice *choice = &setup->uncertainty;
    const node *variables = reader->scope.random;
    choice->inputs = allocate_array(reader, variables->count, sizeof *choice->inputs);
    choice->names = allocate_array(reader, MAX_RANDOM_VARIABLES, sizeof *choice->names);
    choice->distributions = allocate_array(reader, MAX_RANDOM_VARIABLES, sizeof *choice->distributions);
    choice->used = allocate_array(reader, MAX_RANDOM_VARIABLES, sizeof *choice->used);
    double **numbers[] = {&choice->middle, &choice->lowest, &choice->highest, &choice->radius};
    for (int n = 0; n < COUNT_OF(numbers); n++)
        *numbers[n] = allocate_array(reader, MAX_RANDOM_VARIABLES, sizeof(double));
    for (node *entry = variables->first; entry && reader->status == MS_OK; entry = entry->next) {
        random_input *input = &choice->inputs[choice->input_count++];
        *input = (random_input){.name = entry->key,
                                .kind = read_kind(reader, entry),
                                .first = choice->variable_count,
                                .count = 1};
        if (reader->status == MS_OK && input->kind != INPUT_GAUSSIAN_FIELD)
            read_random_number(reader, entry, input->kind, choice);
    }
    choice->number_count = choice->variable_count;
    read_functions(reader, setup);
    reader->scope.inputs = choice->inputs;
    reader->values = choice->middle;
    reader->used = choice->used;
}

static void read_expansion(case_reader *reader, node *section, uncertainty_choice *choice)
{
    static const char *const bases[] = {"total-degree", "tensor"};
    for (int n = 0; n < choice->input_count; n++)
        require(reader, choice->inputs[n].kind == INPUT_UNIFORM, child_at(reader->scope.random, n),
                "chaos treats only uniform variables, and '%s' is given as %s; take sobol as "
                "uncertainty.method",
                choice->inputs[n].name, input_kind_names[choice->inputs[n].kind]);
    const node *degree = value_or(reader, section, "degree", "5");
    choice->degree = read_integer(reader, degree, 0, MAX_DEGREE);
    choice->tensor = READ_CHOICE(reader, value_or(reader, section, "basis", "total-degree"), bases);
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

/* Only a case with more variables than the first release had Sobol points for records this key. */
static void read_sobol_variables(case_reader *reader, node *section, uncertainty_choice *choice)
{
    const node *value = choice->variable_count > TABULATED_SOBOL_VARIABLES
                            ? value_or(reader, section, "sobol_variables", "all")
                            : find_key(section, "sobol_variables");
    if (value && !same_name(value->text, "all"))
        choice->sobol_variables = read_integer(reader, value, 1, MAX_RANDOM_VARIABLES);
}

void read_uncertainty(case_reader *reader, problem *setup)
{
    uncertainty_choice *choice = &setup->uncertainty;
    choice->modes = 1;
    if (!reader->scope.random)
        return;
    node *section = open_section(reader, "uncertainty");
    read_inputs(reader, setup);
    choice->method =
        (uncertainty_method)(METHOD_CHAOS + read_choice(reader, value_or(reader, section, "method", "sobol"),
                                                        method_names + METHOD_CHAOS, METHOD_MULTILEVEL,
                                                        sizeof *method_names));
    const bool chaos = choice->method == METHOD_CHAOS;
    read_estimators(reader, section, choice);
    choice->seed = read_seed(reader, section);
    read_sobol_variables(reader, section, choice);
    if (chaos)
        read_expansion(reader, section, choice);
}

void notify_of_uncertainty(const problem *setup, const ms_options *options)
{
    static const char *const for_chaos[] = {"degree", "basis", "projection"};
    const uncertainty_choice *choice = &setup->uncertainty;
    for (int n = 0; n < choice->input_count; n++)
        if (!choice->used[choice->inputs[n].first])
            notify(options, "The random variable '%s' is used nowhere.", choice->inputs[n].name);
        else if (choice->inputs[n].kind == INPUT_GAUSSIAN_FIELD)
            notify_of_gaussian_field(setup, &choice->inputs[n], options);
    notify_of_parameters(setup, options);
    notify_of_estimators(setup, options);
    for (int n = 0; is_sampled(setup) && n < COUNT_OF(for_chaos); n++)
        if (find_key(node_of(setup, "uncertainty", NULL), for_chaos[n]))
            notify(options, "uncertainty.%s is for chaos, and has no effect on %s.", for_chaos[n],
                   method_names[choice->method]);
}
