/* The `initial` and `boundary` sections: states, and where each holds. */
#include <string.h>

#include "host/base/names.h"
#include "host/case/sections.h"

enum { DEFAULT_LAYER_CELLS = 10, MAX_SIDE_WORDS = 12 };

typedef struct {
    case_reader *reader;
    problem *setup;
    bool words; /* whether the words periodic, outflow and wall are allowed */
} condition_reader;

static void read_state(const condition_reader *from, node *entry, region_condition *condition)
{
    case_reader *reader = from->reader;
    problem *setup = from->setup;
    const equation_descriptor *equation = setup->equation;
    const bool partial = from->words && equation->boundary_variables;
    const int variables = partial ? equation->boundary_variables : setup->variable_count;
    char keys[300] = "";
    for (int n = 0; n < variables; n++)
        print_into(keys + strlen(keys), sizeof keys - strlen(keys), "%s ", setup->fields[n].name);
    const bool takes_file = setup->conditions.count == 0; /* only the first initial condition may */
    print_into(keys + strlen(keys), sizeof keys - strlen(keys), "%swhere%s",
               equation->derive_from_temperature ? "T " : "",
               from->words  ? " type"
               : takes_file ? " file"
                            : "");
    for (int axis = setup->grid.dimensions; axis < MAX_AXES && equation->velocities[axis]; axis++) {
        const node *velocity = find_key(entry, equation->velocities[axis]);
        require(reader, !velocity, velocity, "the grid has no %s axis; add one, or remove this velocity",
                axis_names[axis]);
    }
    if (!takes_file)
        forbid_key(reader, entry, "file", "only the first entry of 'initial' can come from a file");
    expect_keys(reader, entry, keys);
    const node *file = find_key(entry, "file");
    if (file && require(reader, file->kind == NODE_TEXT && *file->text, file, "expected the name of a file"))
        setup->initial_file = file;
    condition->kind = CONDITION_STATE;
    const int derived = equation->derive_from_temperature
                            ? equation->derive_from_temperature(reader, setup, entry, condition)
                            : -1;
    for (int n = 0; n < variables; n++) {
        const field_description *field = &setup->fields[n];
        if (n == derived || (file && !find_key(entry, field->name)))
            continue;
        const node *value = field->optional && !partial ? value_or(reader, entry, field->name, "0")
                                                        : required_value(reader, entry, field->name, "1");
        condition->state[n] = read_formula(reader, value, place_variables(setup));
    }
}

void read_side_state(case_reader *reader, problem *setup, node *entry, region_condition *condition)
{
    read_state(&(condition_reader){reader, setup, true}, entry, condition);
}

/* Returns one of the first three kinds, or CONDITION_STATE for a word that the equation reads itself. */
static condition_kind read_word(case_reader *reader, const equation_descriptor *equation, const node *word)
{
    const char *words[MAX_SIDE_WORDS] = {[CONDITION_PERIODIC] = "periodic",
                                         [CONDITION_OUTFLOW] = "outflow",
                                         [CONDITION_WALL] = "wall",
                                         "absorbing"};
    int count = CONDITION_WALL + 1 +
                equation->has_absorbing_sides; /* that word is here only for the hints of messages */
    for (const char *const *own = equation->side_words; own && *own && count < MAX_SIDE_WORDS; own++)
        words[count++] = *own;
    const int chosen = read_choice(reader, word, words, count, sizeof *words);
    return equation->read_side && chosen >= CONDITION_WALL ? CONDITION_STATE : (condition_kind)chosen;
}

static bool names_a_layer(const node *word)
{
    return same_name(word->text, "absorbing") || same_name(word->text, "pml");
}

static const node *word_of(const node *entry)
{
    return entry->kind == NODE_MAP ? find_key(entry, "type") : entry;
}

/* Returns how many cells an absorbing side adds, or 0 for another side. */
static int read_layer(case_reader *reader, node *value)
{
    node *entry = entry_at(value, 0);
    if (reader->status != MS_OK || !word_of(entry) || !names_a_layer(word_of(entry)))
        return 0;
    if (entry->kind != NODE_MAP)
        return DEFAULT_LAYER_CELLS;
    expect_keys(reader, entry, "type cells");
    return read_integer(reader, value_or(reader, entry, "cells", "%d", DEFAULT_LAYER_CELLS), 4, 1000);
}

static region_condition read_condition(const condition_reader *from, node *entry, bool first, bool alone)
{
    case_reader *reader = from->reader;
    region_condition condition = {0};
    const node *word = !from->words ? NULL : word_of(entry);
    if (word && names_a_layer(word)) {
        require(reader, from->setup->equation->has_absorbing_sides, word,
                "only Maxwell's equations have absorbing layers");
        require(reader, alone, word, "only a whole side can be absorbing");
        return (region_condition){.kind = CONDITION_OUTFLOW};
    }
    if (word) {
        require(reader, !same_name(word->text, "inflow"), word,
                "for an inflow give the state itself, such as %s%s", from->setup->equation->example_state,
                from->setup->equation->read_side ? ", or for a subsonic one write 'type: inlet'" : "");
        condition.kind = read_word(reader, from->setup->equation, word);
        require(reader, condition.kind != CONDITION_PERIODIC || alone, word,
                "only a whole side can be periodic");

        const bool own = condition.kind == CONDITION_STATE && from->setup->equation->read_side;
        if (own)
            from->setup->equation->read_side(reader, from->setup, entry, word, &condition);
        for (const node *key = entry->first; key && !own; key = key->next)
            require(reader, key == word || (key->key && same_name(key->key, "where")), key,
                    "this type takes only 'where'; give either a type or a state%s",
                    from->setup->equation->read_side ? ", or to hold a pressure write 'type: outlet'" : "");
    } else {
        read_state(from, entry, &condition);
    }
    const char *refusal = from->words && condition.kind <= CONDITION_STATE
                              ? from->setup->equation->refused[condition.kind]
                              : NULL;
    require(reader, !refusal, word ? word : entry, "%s", refusal);
    const node *where = find_key(entry, "where");
    require(
        reader, !first || !where, where,
        "the first entry holds wherever no later one does, so it takes no 'where'; put one without first");
    require(reader, first || where, entry, "this entry would hide all before it; give it a 'where'");
    if (where)
        condition.where = read_formula(reader, where, place_variables(from->setup));
    return condition;
}

static condition_list read_condition_list(const condition_reader *from, node *value)
{
    case_reader *reader = from->reader;
    problem *setup = from->setup;
    const condition_list list = {setup->conditions.count, entry_count(value)};
    require(reader, list.count > 0, value, "the list is empty");
    for (node *entry = entry_at(value, 0); entry && reader->status == MS_OK;
         entry = entry == value ? NULL : entry->next) {
        const size_t count = (size_t)setup->conditions.count;
        region_condition *entries = allocated(
            reader, arena_grow(reader->memory, (void *)setup->conditions.entries, count, sizeof *entries));
        setup->condition_nodes =
            allocated(reader, arena_grow(reader->memory, setup->condition_nodes, count, sizeof(node *)));
        if (!entries || !setup->condition_nodes)
            break;
        setup->conditions.entries = entries;
        entries[count] = read_condition(from, entry, (int)count == list.first, list.count == 1);
        setup->condition_nodes[setup->conditions.count++] = entry;
    }

    setup->conditions.code = reader->code;
    setup->conditions.code_length = reader->code_length;
    return list;
}

static bool side_is_periodic(const problem *setup, int side)
{
    return setup->conditions.entries &&
           setup->conditions.entries[setup->sides[side].first].kind == CONDITION_PERIODIC;
}

/* The names are the mesh's, and are checked against it. */
static void read_named_sides(const condition_reader *from)
{
    case_reader *reader = from->reader;
    problem *setup = from->setup;
    node *section = required_value(reader, reader->root, "boundary", "{all: outflow}");
    require(reader, section->kind == NODE_MAP && section->count <= MAX_NAMED_SIDES, section,
            "expected 'all', or up to %d of the mesh's physical curves", MAX_NAMED_SIDES);
    for (node *value = section->first; value && reader->status == MS_OK; value = value->next) {
        setup->sides[setup->side_count] = read_condition_list(from, value);
        require(reader, reader->status != MS_OK || !side_is_periodic(setup, setup->side_count++), value,
                "a mesh from a file cannot be periodic");
    }
}

static void read_boundary(const condition_reader *from)
{
    from->setup->side_count = 2 * from->setup->grid.dimensions;
    case_reader *reader = from->reader;
    problem *setup = from->setup;
    const char *usual = setup->equation->default_boundary;
    char example[40];
    print_into(example, sizeof example, "{all: %s}", usual);
    if (setup->equation->refused[CONDITION_STATE]) /* there is no choice to make */
        value_or(reader, reader->root, "boundary", "%s", example);
    const node *given = required_value(reader, reader->root, "boundary", example);
    require(reader, given->kind != NODE_TEXT, given, "name the sides, as in {all: %.20s}", given->text);
    node *section = open_section(reader, "boundary"), *all = find_key(section, "all");
    const condition_list for_all = all ? read_condition_list(from, all) : (condition_list){0};
    for (int side = 0; side < MAX_SIDES; side++) {
        node *value = find_key(section, side_names[side]);
        if (side >= 2 * setup->grid.dimensions) {
            require(reader, !value, value, "the grid has no %s axis, so it has no such side",
                    axis_names[side / 2]);
            continue;
        }
        require(reader, value || all, section, "nothing is said of the %s side; add '%s: %s', or use 'all'",
                side_names[side], side_names[side], usual);
        setup->sides[side] = value ? read_condition_list(from, value) : for_all;
        setup->layer_cells[side] = value || all ? read_layer(reader, value ? value : all) : 0;
        if (side % 2 == 1 && reader->status == MS_OK)
            require(reader, side_is_periodic(setup, side) == side_is_periodic(setup, side - 1),
                    value ? value : section, "%s and %s must both be periodic, or neither",
                    side_names[side - 1], side_names[side]);
    }
}

condition_list read_states(case_reader *reader, node *value, problem *setup)
{
    return read_condition_list(&(condition_reader){reader, setup, false}, value);
}

void read_conditions(case_reader *reader, problem *setup)
{
    if (setup->waves.source_count) /* they may start from rest */
        value_or(reader, reader->root, "initial", "{}");
    setup->initial = read_states(
        reader, required_value(reader, reader->root, "initial", setup->equation->example_state), setup);
    (setup->mesh_file ? read_named_sides : read_boundary)(&(condition_reader){reader, setup, true});
    if (setup->equation->finish_sides && !setup->mesh_file)
        setup->equation->finish_sides(reader, setup);
}
