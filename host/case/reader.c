#include "host/case/reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/names.h"
#include "host/case/equation.h"
#include "host/case/yaml.h"
#include "kernels/math/evaluate.h"

/* The keys of `equation` come from the equations themselves. */
static const struct {
    const char *name, *keys;
} sections[] = {
    {"equation", NULL},
    {"grid", "x y z cells geometry perturb seed voronoi smoothing file"},
    {"boundary", "all left right bottom top back front"},
    {"scheme", "stepper " FINITE_DIFFERENCE_KEYS " " VOLUME_KEYS " " SPECTRAL_KEYS},
    {"time", "end cfl dt"},
    {"uncertainty",
     "variables method samples tolerance indices seed sobol_variables degree basis projection"},
    {"output",
     "every times fields probes probe_every spectra coefficients compression picture checkpoint_seconds"}};

enum { KEYS_LENGTH = 500 };

/* Words that other programs and plain speech use, each with ours. They serve only for hints. */
static const char *const synonyms[][2] = {{"density", "rho"},
                                          {"\u03C1", "rho"},
                                          {"\u03B3", "gamma"},
                                          {"pressure", "p"},
                                          {"velocity", "u"},
                                          {"temperature", "T"},
                                          {"R", "gas_constant"},
                                          {"Pr", "prandtl"},
                                          {"conductivity", "prandtl"},
                                          {"mu", "viscosity"},
                                          {"noslip", "no-slip"},
                                          {"freestream", "far-field"},
                                          {"vx", "u"},
                                          {"vy", "v"},
                                          {"vz", "w"},
                                          {"nx", "cells"},
                                          {"mesh", "grid"},
                                          {"permittivity", "epsilon"},
                                          {"permeability", "mu"},
                                          {"pec", "wall"},
                                          {"sigma", "conductivity"},
                                          {"polarization", "polarisation"},
                                          {"mc", "monte-carlo"},
                                          {"reflecting", "wall"},
                                          {"reflective", "wall"},
                                          {"transmissive", "outflow"}};

bool require(case_reader *reader, bool condition, const node *at, const char *format, ...)
{
    if (!condition && reader->status == MS_OK) {
        va_list arguments;
        va_start(arguments, format);
        describe_node_with(reader->error, at, format, arguments);
        va_end(arguments);
        reader->status = MS_BAD_INPUT;
    }
    return reader->status == MS_OK;
}

void *allocated(case_reader *reader, void *memory)
{
    if (!memory && reader->status == MS_OK)
        reader->status = OUT_OF_MEMORY(reader->error);
    return memory;
}

static void consider(name_hint *hint, const char *valid)
{
    consider_name(hint, valid);
    for (int n = 0; n < COUNT_OF(synonyms); n++)
        if (same_name(hint->typed, synonyms[n][0]) && strcmp(valid, synonyms[n][1]) == 0) {
            hint->nearest = valid;
            hint->distance = 0;
        }
}

/* Tells whether a key is among `keys`. If it is not, a hint is written to `advice` unless that is NULL. */
static bool among(const char *key, const char *keys, char *advice, size_t size)
{
    char words[KEYS_LENGTH], *rest = words;
    name_hint hint = {.typed = key};
    print_into(words, sizeof words, "%s", keys);
    for (const char *word; (word = strsep(&rest, " "));) {
        if (same_name(key, word))
            return true;
        if (advice)
            consider(&hint, word);
    }
    if (advice)
        print_into(advice, size, "%s", hint_text(&hint));
    return false;
}

static const char *keys_of_section(int n, char all[KEYS_LENGTH])
{
    if (sections[n].keys)
        return sections[n].keys;
    print_into(all, KEYS_LENGTH, "type");
    for (const equation_descriptor *const *equation = all_equations; *equation; equation++) {
        char words[KEYS_LENGTH], *rest = words;
        print_into(words, sizeof words, "%s", (*equation)->keys);
        for (const char *word; (word = strsep(&rest, " "));)
            if (!among(word, all, NULL, 0))
                print_into(all + strlen(all), KEYS_LENGTH - strlen(all), " %s", word);
    }
    return all;
}

void expect_keys(case_reader *reader, node *map, const char *keys)
{
    if (map->kind == NODE_EMPTY)
        map->kind = NODE_MAP;
    if (!require(reader, map->kind == NODE_MAP, map, "expected keys with values, from: %s", keys))
        return;
    for (const node *entry = map->first; entry; entry = entry->next) {
        if (reader->status != MS_OK || among(entry->key, keys, NULL, 0))
            continue;
        char advice[600];
        among(entry->key, keys, advice, sizeof advice);
        require(reader, entry->kind != NODE_EMPTY || !strspn(entry->key, "0123456789"), map,
                "a comma split off '%.40s' as a key; write decimals with a point, as in 0.125, and nothing "
                "between thousands",
                entry->key);
        require(reader, !strchr(entry->key, ':'), entry, "put a space after the colon");
        for (int n = 0; n < COUNT_OF(sections); n++) {
            const bool here = map->key && same_name(map->key, sections[n].name);
            if (!here && map->parent && map->parent != reader->root)
                continue;
            require(reader, !among(entry->key, keys_of_section(n, (char[KEYS_LENGTH]){0}), NULL, 0), entry,
                    here ? "this key does not apply to this %s" : "this key belongs under '%s'",
                    sections[n].name);
            require(reader, !same_name(entry->key, sections[n].name), entry,
                    "this is a section of its own; remove the indentation");
        }
        require(reader, false, entry, "unknown key; %s", advice);
    }
}

node *open_section(case_reader *reader, const char *name)
{
    node *section = value_or(reader, reader->root, name, "{}");
    for (int n = 0; n < COUNT_OF(sections); n++)
        if (strcmp(name, sections[n].name) == 0)
            expect_keys(reader, section, keys_of_section(n, (char[KEYS_LENGTH]){0}));
    return reader->status == MS_OK ? section : &reader->nothing;
}

node *required_value(case_reader *reader, node *map, const char *key, const char *example)
{
    node *value = find_key(map, key);
    require(reader, value, map, "'%s' is missing; add something like '%s: %s'", key, key, example);
    return value ? value : &reader->nothing;
}

node *value_or(case_reader *reader, node *map, const char *key, const char *format, ...)
{
    node *value = find_key(map, key);
    if (value || reader->status != MS_OK)
        return value ? value : &reader->nothing;
    char yaml[200];
    va_list arguments;
    va_start(arguments, format);
    format_into(yaml, sizeof yaml, format, arguments);
    va_end(arguments);
    reader->status =
        read_yaml(reader->memory, yaml, (source_location){map->location.source, 0}, &value, reader->error);
    if (reader->status != MS_OK)
        return &reader->nothing;
    value->key = key;
    value->location = map->location;
    add_child(map, value);
    return value;
}

static void expect_finite(case_reader *reader, const node *value, double number)
{
    require(reader, isfinite(number), value,
            "'%.100s' is %s; look for a division by zero, an overflow or the root of a negative number",
            value->text, isnan(number) ? "not a number" : "infinite");
}

int read_further_term(case_reader *reader, const node *value, unsigned variables)
{
    int result = 0;
    reader->scope.variables = variables;
    if (reader->status == MS_OK)
        reader->status = parse_further_formula(value, &reader->scope, reader->graph, &result, reader->error);
    if (reader->graph->terms[result].code == OP_CONSTANT)
        expect_finite(reader, value, reader->graph->terms[result].constant);
    return result;
}

int read_term(case_reader *reader, const node *value, unsigned variables)
{
    if (reader->status == MS_OK) {
        reader->graph->count = 0;
        reader->graph->overflowed = false;
    }
    return read_further_term(reader, value, variables);
}

/* Returns how many instructions there are. */
static int compile(case_reader *reader, const node *value, int result, instruction *code)
{
    const int length = reader->status == MS_OK ? emit_bytecode(reader->graph, result, code) : 0;
    require(reader, length > 0, value,
            "the formula needs more than %d intermediate values at once; nest it less deeply", FORMULA_SLOTS);
    bind_variables(code, length, reader->values);
    for (int n = 0; n < length; n++)
        if (code[n].random)
            reader->used[code[n].random - 1] = true;
    return length;
}

double read_number(case_reader *reader, const node *value)
{
    instruction code[MAX_TERMS];
    const formula compiled = {0, compile(reader, value, read_term(reader, value, 0), code)};
    const double number = evaluate(code, compiled, (const double[VARIABLE_COUNT]){0});
    expect_finite(reader, value, number);
    return reader->status == MS_OK ? number : 1;
}

bool check_above(case_reader *reader, const node *value, double number, double above)
{
    expect_finite(reader, value, number);
    return require(reader, number > above, value, "must be above %g, but is %g", above, number);
}

double read_positive(case_reader *reader, const node *value)
{
    const double number = read_number(reader, value);
    return check_above(reader, value, number, 0) ? number : 1;
}

int read_integer(case_reader *reader, const node *value, int least, int most)
{
    const double number = read_number(reader, value), whole = round(number);
    const char *point = strchr(value->text, '.');
    require(reader, !point || strcmp(point, ".000") != 0, value,
            "'%s' may mean %g or a thousand times that; write it without the point", value->text, number);
    require(reader, fabs(number - whole) <= 1e-12 * fabs(whole) && whole >= least && whole <= most, value,
            "must be a whole number from %d to %d, but is %.15g", least, most, number);
    return reader->status == MS_OK ? (int)whole : least;
}

unsigned long long read_seed(case_reader *reader, node *section)
{
    const node *seed = value_or(reader, section, "seed", "0");
    const double number = read_number(reader, seed);
    return require(reader, number >= 0 && number < 0x1p53 && number == floor(number), seed,
                   "must be a whole number from 0 to 2^53 - 1")
               ? (unsigned long long)number
               : 0;
}

bool read_flag(case_reader *reader, const node *value)
{
    const bool yes = among(value->text, "true yes on 1", NULL, 0);
    require(reader, yes || among(value->text, "false no off 0", NULL, 0), value, "must be true or false");
    return yes;
}

int entry_count(const node *value) { return value->kind == NODE_LIST ? value->count : 1; }

node *entry_at(node *value, int index) { return value->kind == NODE_LIST ? child_at(value, index) : value; }

bool expect_entries(case_reader *reader, const node *value, int count, const char *what)
{
    const int given = entry_count(value);
    return require(reader, given == count, value, "expected %s, but found %d value%s%s", what, given,
                   given == 1 ? "" : "s",
                   given > count ? "; decimals take a point, not a comma" : "; write a list as [a, b]");
}

int read_choice(case_reader *reader, const node *value, const void *table, int count, size_t row_size)
{
    name_hint hint = {.typed = value->text};
    for (int n = 0; n < count; n++) {
        const char *name = *(const char *const *)((const char *)table + (size_t)n * row_size);
        if (same_name(value->text, name))
            return n;
        consider(&hint, name);
    }
    require(reader, value->kind == NODE_TEXT, value, "expected a name; %s", hint.all);
    require(reader, false, value, "unknown value '%.60s'; %s", value->text, hint_text(&hint));
    return 0;
}

void forbid_key(case_reader *reader, const node *map, const char *key, const char *reason)
{
    const node *value = find_key(map, key);
    require(reader, !value, value, "%s", reason);
}

formula read_formula(case_reader *reader, const node *value, unsigned variables)
{
    return read_derivative(reader, value, variables, 0, 0);
}

formula read_formula_or_none(case_reader *reader, const node *value, unsigned variables)
{
    const formula given = read_formula(reader, value, variables);
    const instruction *only = given.length == 1 ? &reader->code[given.first] : NULL;
    return only && only->operation == OP_CONSTANT && !only->random && only->constant == 0 ? (formula){0}
                                                                                          : given;
}

formula read_derivative(case_reader *reader, const node *value, unsigned variables, int variable, int times)
{
    int result = read_term(reader, value, variables);
    for (int n = 0; n < times && reader->status == MS_OK; n++)
        result = derivative_term(reader->graph, result, variable);
    if (!require(reader, !reader->graph->overflowed, value, "the formula's derivative has more than %d terms",
                 MAX_TERMS))
        return (formula){0};
    return compile_term(reader, value, result);
}

formula compile_term(case_reader *reader, const node *value, int result)
{
    instruction *code = allocated(reader, calloc((size_t)most_instructions(reader->graph), sizeof *code));
    if (!code)
        return (formula){0};
    const formula compiled = {reader->code_length, compile(reader, value, result, code)};
    for (int n = 0; n < compiled.length && reader->status == MS_OK; n++) {
        instruction *grown =
            arena_grow(reader->memory, reader->code, (size_t)reader->code_length, sizeof *grown);
        if (allocated(reader, grown)) {
            reader->code = grown;
            reader->code[reader->code_length++] = code[n];
        }
    }
    free(code);
    return reader->status == MS_OK ? compiled : (formula){0};
}

bool expect_free_name(case_reader *reader, const node *entry)
{
    return require(reader, is_free_name(entry->key), entry,
                   "choose another name: it takes letters, digits and _, and cannot be that of a variable or "
                   "a function");
}
