/* One sample of a random case. Formulas hold each random variable as a constant in their bytecode, so a
 * sample needs only a copy of that, and of the few numbers that were worked out when the case was read. */
#include <stdlib.h>
#include <string.h>

#include "host/case/sections.h"
#include "kernels/math/evaluate.h"

struct random_parameter {
    formula value;
    const node *at;
    double above;
    ptrdiff_t offset; /* of its number in the problem, or -1 */
};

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
