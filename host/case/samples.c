/* One sample of a random case. Formulas hold each random variable as a constant in their bytecode, so a
 * sample needs only a copy of that, and of the few numbers that were worked out when the case was read. */
#include <stdlib.h>
#include <string.h>

#include "host/case/sections.h"
#include "kernels/math/evaluate.h"

enum { SEARCH_INTERVALS = 32, SEARCH_SWEEPS = 2 };

struct random_parameter {
    formula value;
    const node *at;
    double above;
    ptrdiff_t offset; /* of its number in the problem, or -1 */
};

/* A search for the values of the variables at which a parameter is least. */
typedef struct {
    const uncertainty_choice *choice;
    instruction code[MAX_TERMS];
    int length;
    bool uses[MAX_RANDOM_VARIABLES];
    double values[MAX_RANDOM_VARIABLES];
} minimum_search;

/* A value that is not finite counts as the least of all. */
static double parameter_at(minimum_search *search)
{
    bind_variables(search->code, search->length, search->values);
    const double number =
        evaluate(search->code, (formula){0, search->length}, (const double[VARIABLE_COUNT]){0});
    return isfinite(number) ? number : -INFINITY;
}

/* Moves one variable to the point of its range where the parameter is least, and returns that value. */
static double minimise_along(minimum_search *search, int n)
{
    double least = parameter_at(search), best = search->values[n];
    for (int k = 0; k <= SEARCH_INTERVALS; k++) {
        const double share = (double)k / SEARCH_INTERVALS;
        search->values[n] = (1 - share) * search->choice->lowest[n] + share * search->choice->highest[n];
        const double number = parameter_at(search);
        if (number < least) {
            least = number;
            best = search->values[n];
        }
    }
    search->values[n] = best;
    return least;
}

/* Coordinate descent, from the middle and from two corners. It stops at values that break the bound, so it
 * never blames a good case. What it misses is still caught in the sample where it happens. */
static bool can_break_bound(minimum_search *search, double above)
{
    const uncertainty_choice *choice = search->choice;
    const double *starts[] = {choice->middle, choice->lowest, choice->highest};
    for (int start = 0; start < COUNT_OF(starts); start++) {
        memcpy(search->values, starts[start], (size_t)choice->variable_count * sizeof(double));
        for (int sweep = 0; sweep < SEARCH_SWEEPS; sweep++)
            for (int n = 0; n < choice->variable_count; n++)
                if (search->uses[n] && minimise_along(search, n) <= above)
                    return true;
    }
    return false;
}

/* Returns whether the variables can take a parameter to `bound` or below it, and if so says where. */
static bool find_breach(const problem *setup, const struct random_parameter *parameter, double bound,
                        ms_error *breach)
{
    const uncertainty_choice *choice = &setup->uncertainty;
    minimum_search search = {.choice = choice, .length = parameter->value.length};
    for (int n = 0; n < search.length; n++)
        if ((search.code[n] = setup->conditions.code[parameter->value.first + n]).random)
            search.uses[search.code[n].random - 1] = true;
    if (!can_break_bound(&search, bound))
        return false;
    char where[200] = "", fault[80] = "is not finite";
    for (int n = 0; n < choice->variable_count; n++)
        if (search.uses[n])
            print_into(where + strlen(where), sizeof where - strlen(where), "%s%s = %g", *where ? ", " : "",
                       choice->names[n], search.values[n]);
    if (isfinite(parameter_at(&search)))
        print_into(fault, sizeof fault, "must be above %g, but is %g", parameter->above,
                   parameter_at(&search));
    describe_failure(breach, MS_BAD_INPUT, "%s at %s", fault, where);
    return true;
}

/* Where uniform variables stand alone, only their samples can be refused, as in the first release. */
static void check_range(case_reader *reader, const problem *setup, const struct random_parameter *parameter)
{
    bool all_uniform = true;
    for (int n = -1; (n = random_variable_in(setup, parameter->value, n + 1)) >= 0;)
        all_uniform &= setup->uncertainty.distributions[n].kind == INPUT_UNIFORM;
    ms_error breach;
    if (!all_uniform && find_breach(setup, parameter, parameter->above, &breach))
        require(reader, false, parameter->at,
                "%s, which a sample can reach; narrow the variable's range with 'within: [a, b]'%s",
                breach.message,
                parameter->above == 0 ? ", or take a lognormal one, which is always positive" : "");
}

/* A parameter may touch its bound at the end of a uniform range, since no sample lies there. */
void notify_of_parameters(const problem *setup, const ms_options *options)
{
    for (int n = 0; n < setup->random_parameter_count; n++) {
        const struct random_parameter *parameter = &setup->random_parameters[n];
        ms_error breach, remark;
        if (!find_breach(setup, parameter, nextafter(parameter->above, -INFINITY), &breach))
            continue;
        describe_node(&remark, parameter->at, "%s", breach.message);
        notify(options, "%s. A sample that breaks this bound ends the run.", remark.message);
    }
}

bool read_parameter(case_reader *reader, problem *setup, const node *value, double above, double *number)
{
    const double given = read_number(reader, value);
    check_above(reader, value, given, above);
    if (number)
        *number = given;
    if (!setup->uncertainty.method)
        return false;
    const struct random_parameter parameter = {read_formula(reader, value, 0), value, above,
                                               number ? (char *)number - (char *)setup : -1};
    setup->conditions.code = reader->code;
    if (random_variable_in(setup, parameter.value, 0) < 0)
        return false;
    check_range(reader, setup, &parameter);
    struct random_parameter *all =
        allocated(reader, arena_grow(reader->memory, setup->random_parameters,
                                     (size_t)setup->random_parameter_count, sizeof *all));
    if (all)
        (setup->random_parameters = all)[setup->random_parameter_count++] = parameter;
    return true;
}

ms_status bind_sample(const problem *random, const double *values, instruction *code, problem *sample,
                      ms_error *error)
{
    case_reader checker = {.error = error};
    *sample = *random;
    sample->memory = sample->mesh_memory = sample->table_memory = (arena){0};
    sample->uncertainty.method = METHOD_NONE;
    sample->exact = EXACT_NONE;
    sample->conditions.code = code;
    for (int n = 0; n < random->conditions.code_length; n++)
        code[n] = random->conditions.code[n];
    bind_variables(code, random->conditions.code_length, values);
    for (int n = 0; n < random->random_parameter_count; n++) {
        const struct random_parameter *parameter = &random->random_parameters[n];
        const double number = evaluate(code, parameter->value, (const double[VARIABLE_COUNT]){0});
        check_above(&checker, parameter->at, number, parameter->above);
        if (parameter->offset >= 0)
            memcpy((char *)sample + parameter->offset, &number, sizeof number);
    }
    return checker.status;
}

ms_status problem_of_sample(const problem *random, const double *values, problem **created, ms_error *error)
{
    problem *sample =
        calloc(1, sizeof *sample + (size_t)random->conditions.code_length * sizeof(instruction));
    const ms_status status = sample ? bind_sample(random, values, (instruction *)(sample + 1), sample, error)
                                    : OUT_OF_MEMORY(error);
    if (status == MS_OK)
        *created = sample;
    else
        free(sample);
    return status;
}
