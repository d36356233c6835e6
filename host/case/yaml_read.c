#include "host/case/yaml.h"

#include <yaml.h>

#include "host/base/encoding.h"

enum { MAX_DEPTH = 32, MAX_NODES = 200000, MAX_KEYS = 2000, MAX_ANCHORS = 1000, MAX_COPIED_BYTES = 16000000 };

typedef struct anchor {
    const char *name;
    const node *target;
    const struct anchor *previous;
} anchor;

typedef struct {
    yaml_parser_t parser;
    yaml_event_t event;
    arena *memory;
    const char *text;
    source_location origin;
    const anchor *anchors;
    size_t nodes, anchor_count, copied_bytes;
    ms_error *error;
} yaml_reader;

static source_location place_at(const yaml_reader *reader, size_t line)
{
    return (source_location){reader->origin.source, reader->origin.line ? (int)line + 1 : 0};
}

static ms_status fail_on_line(const yaml_reader *reader, size_t line, const char *cause)
{
    const node here = {.location = place_at(reader, line)};
    return FAIL_AT(reader->error, &here, "%s", cause);
}

static const char *line_start(const char *text, size_t line)
{
    for (const char *end; line > 0 && (end = strchr(text, '\n')); line--)
        text = end + 1;
    return text;
}

/* Looks at the start of a line for a common mistake. Returns an explanation, or NULL. */
static const char *slip_in(const char *line)
{
    static const char *const slips[][2] = {
        {"\t", "this line is indented with a tab and others with spaces; use spaces only"},
        {"```", "remove the lines of ```"},
        {"//", "start a comment with #"},
        {"% ", "start a comment with #"},
        {"-{", "put a space after the dash"},
        {"\u2013 ", "start a list's entry with a plain -"},
        {"\u2022", "start a list's entry with a plain -"}};
    line += strspn(line, " ");
    for (int n = 0; n < COUNT_OF(slips); n++)
        if (strncmp(line, slips[n][0], strlen(slips[n][0])) == 0)
            return slips[n][1];
    line += strcspn(line, "=:#\n\xef");
    return *line == '=' || strncmp(line, "\uFF1A", 3) == 0 ? "write key: value, with a plain colon" : NULL;
}

static ms_status syntax_error(const yaml_reader *reader)
{
    static const char *const fixes[][2] = {
        {"mapping values",
         "check the indentation and the colon of the line before, or quote text that holds ': '"},
        {"expected ',' or ']'", "close the bracket"},
        {"expected ',' or '}'", "close the brace, and put commas between its entries"},
        {"expected ':'", "write key: value, with a space after the colon"},
        {"expected key", "check the indentation"},
        {"'-' indicator", "check the indentation"},
        {"escape", "between double quotes a backslash is special; use single quotes"},
        {"hexdecimal", "between double quotes a backslash is special; use single quotes"},
        {"end of stream", "close the quote"}};
    const yaml_parser_t *parser = &reader->parser;
    if (parser->error == YAML_MEMORY_ERROR)
        return OUT_OF_MEMORY(reader->error);
    size_t line = parser->problem_mark.line;
    for (size_t n = 0; parser->error == YAML_READER_ERROR && n < parser->problem_offset; n++)
        line += reader->text[n] == '\n';
    const char *fix = "quote text that holds special characters";
    for (int n = 0; n < COUNT_OF(fixes); n++)
        if (strstr(parser->problem, fixes[n][0]))
            fix = fixes[n][1];
    /* The parser notices a line without a colon only when it reaches the next line. */
    const char *slip = slip_in(line_start(reader->text, line));
    if (!slip && line > 0 && (slip = slip_in(line_start(reader->text, line - 1))))
        line--;
    fix = slip ? slip : fix;
    char context[120] = "", cause[400];
    if (parser->context && reader->origin.line && parser->context_mark.line != line)
        print_into(context, sizeof context, " %s from line %zu", parser->context,
                   parser->context_mark.line + 1);
    print_into(cause, sizeof cause, "not valid YAML (%s%s): %s", parser->problem, context, fix);
    return fail_on_line(reader, line, cause);
}

static ms_status next_event(yaml_reader *reader)
{
    yaml_event_delete(&reader->event);
    return yaml_parser_parse(&reader->parser, &reader->event) ? MS_OK : syntax_error(reader);
}

static bool leaves_parenthesis_open(const char *text)
{
    int open = 0;
    for (; *text; text++)
        open += (*text == '(') - (*text == ')');
    return open > 0;
}

static ms_status read_scalar(yaml_reader *reader, node *value, bool in_brackets)
{
    const yaml_event_t *event = &reader->event;
    const char *text = (const char *)event->data.scalar.value;
    const bool plain = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    if (strstr(text, REPLACEMENT_CHARACTER) || strlen(text) != event->data.scalar.length)
        return fail_on_line(reader, event->start_mark.line,
                            "this line holds a character that is not UTF-8 text; save the file as UTF-8");
    if (plain && in_brackets && leaves_parenthesis_open(text))
        return FAIL_AT(reader->error, value,
                       "'%.80s' lacks a ')'. Inside {} and [] a comma ends the value, so put a formula with "
                       "commas in plain quotes: \"max(a, b)\". A list takes [], not ()",
                       text);
    const bool empty = plain && (!*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0);
    value->kind = empty ? NODE_EMPTY : NODE_TEXT;
    const char *copy = empty ? "" : arena_copy_text(reader->memory, text, strlen(text));
    if (!copy)
        return OUT_OF_MEMORY(reader->error);
    value->text = copy;
    return MS_OK;
}

/* Counts what a copy of a tree would add, and returns its depth. */
static int account_for(yaml_reader *reader, const node *tree)
{
    int depth = 0;
    reader->nodes++;
    reader->copied_bytes += strlen(tree->text) + (tree->key ? strlen(tree->key) : 0);
    for (const node *child = tree->first; child; child = child->next) {
        const int below = 1 + account_for(reader, child);
        depth = below > depth ? below : depth;
    }
    return depth;
}

static ms_status read_alias(yaml_reader *reader, node *value, int depth)
{
    const char *name = (const char *)reader->event.data.alias.anchor;
    const anchor *found = reader->anchors;
    while (found && strcmp(found->name, name) != 0)
        found = found->previous;
    if (!found)
        return FAIL_AT(reader->error, value, "no anchor &%.60s is complete before this alias", name);
    if (depth + account_for(reader, found->target) > MAX_DEPTH || reader->nodes > MAX_NODES ||
        reader->copied_bytes > MAX_COPIED_BYTES)
        return FAIL_AT(reader->error, value,
                       "aliases make the case too large: the limits are %d values, %s, and nesting %d deep",
                       MAX_NODES, byte_size(MAX_COPIED_BYTES).text, MAX_DEPTH);
    const node *copy = copy_tree(reader->memory, found->target);
    if (!copy)
        return OUT_OF_MEMORY(reader->error);
    value->kind = copy->kind;
    value->text = copy->text;
    for (node *child = copy->first, *next; child; child = next) {
        next = child->next;
        add_child(value, child);
    }
    return MS_OK;
}

static ms_status read_key(yaml_reader *reader, node *map, node *entry)
{
    node key = {.location = entry->location, .text = ""};
    if (reader->event.type != YAML_SCALAR_EVENT)
        return FAIL_AT(reader->error, &key, "a key must be a plain name");
    TRY(read_scalar(reader, &key, false));
    const node *earlier = find_key(map, key.text);
    entry->key = key.text;
    /* Constants may differ in letter case alone, as R and r do. */
    const bool exact = map->key && strcasecmp(map->key, "constants") == 0;
    while (exact && earlier && !(earlier->key && strcmp(earlier->key, key.text) == 0))
        earlier = earlier->next;
    if (earlier && earlier != entry && (key.text[0] < '0' || key.text[0] > '9'))
        return FAIL_AT(reader->error, entry, "this key is given twice, first on line %d; keep one",
                       earlier->location.line ? earlier->location.line : 1);
    if (map->count > MAX_KEYS)
        return FAIL_AT(reader->error, entry, "more than %d keys in one section", MAX_KEYS);
    return next_event(reader);
}

/* `<<: *defaults` supplies the keys that a map lacks. */
static ms_status merge_defaults(const yaml_reader *reader, node *map)
{
    node *merged = find_key(map, "<<");
    if (!merged)
        return MS_OK;
    remove_child(map, merged);
    const bool several = merged->kind == NODE_LIST;
    for (const node *source = several ? merged->first : merged; source;
         source = several ? source->next : NULL) {
        if (source->kind != NODE_MAP || map->count + source->count > MAX_KEYS)
            return FAIL_AT(reader->error, merged, "expected an alias of keys with values, up to %d in all",
                           MAX_KEYS);
        for (const node *entry = source->first; entry; entry = entry->next) {
            if (find_key(map, entry->key))
                continue;
            node *copy = copy_tree(reader->memory, entry);
            if (!copy)
                return OUT_OF_MEMORY(reader->error);
            add_child(map, copy);
        }
    }
    return MS_OK;
}

static ms_status read_value(yaml_reader *reader, node *value, int depth, bool in_brackets);

static ms_status read_children(yaml_reader *reader, node *parent, int depth, bool in_brackets)
{
    if (depth >= MAX_DEPTH)
        return FAIL_AT(reader->error, parent, "nested more than %d deep", MAX_DEPTH);
    for (;;) {
        TRY(next_event(reader));
        if (reader->event.type == YAML_MAPPING_END_EVENT || reader->event.type == YAML_SEQUENCE_END_EVENT)
            return merge_defaults(reader, parent);
        if (++reader->nodes > MAX_NODES)
            return FAIL_AT(reader->error, parent, "the case holds more than %d values", MAX_NODES);
        node *child = new_node(reader->memory, NODE_EMPTY, place_at(reader, reader->event.start_mark.line));
        if (!child)
            return OUT_OF_MEMORY(reader->error);
        add_child(parent, child);
        if (parent->kind == NODE_MAP)
            TRY(read_key(reader, parent, child));
        TRY(read_value(reader, child, depth + 1, in_brackets));
    }
}

static ms_status read_value(yaml_reader *reader, node *value, int depth, bool in_brackets)
{
    const yaml_event_t *event = &reader->event;
    if (event->type == YAML_ALIAS_EVENT)
        return read_alias(reader, value, depth);
    const bool scalar = event->type == YAML_SCALAR_EVENT, map = event->type == YAML_MAPPING_START_EVENT;
    const char *name = (const char *)(scalar ? event->data.scalar.anchor
                                      : map  ? event->data.mapping_start.anchor
                                             : event->data.sequence_start.anchor);
    const char *tag = (const char *)(scalar ? event->data.scalar.tag : NULL);
    if (tag && tag[0] == '!')
        return FAIL_AT(reader->error, value,
                       "YAML takes a leading '!' for a tag; write 'not', or quote the text");
    if (name && ++reader->anchor_count > MAX_ANCHORS)
        return FAIL_AT(reader->error, value, "the limit is %d anchors", MAX_ANCHORS);
    anchor *label = name ? arena_allocate(reader->memory, 1, sizeof *label) : NULL;
    if (name && (!label || !(label->name = arena_copy_text(reader->memory, name, strlen(name)))))
        return OUT_OF_MEMORY(reader->error);
    value->kind = map ? NODE_MAP : NODE_LIST;
    if (scalar)
        TRY(read_scalar(reader, value, in_brackets));
    else
        TRY(read_children(reader, value, depth,
                          map ? event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE
                              : event->data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE));
    if (label) {
        label->target = value;
        label->previous = reader->anchors;
        reader->anchors = label;
    }
    return MS_OK;
}

static ms_status read_stream(yaml_reader *reader, node *root)
{
    TRY(next_event(reader));
    for (;;) {
        TRY(next_event(reader));
        if (reader->event.type == YAML_STREAM_END_EVENT)
            return MS_OK;
        const size_t line = reader->event.start_mark.line;
        node extra = {.location = place_at(reader, line), .text = ""};
        TRY(next_event(reader));
        TRY(read_value(reader, root->kind == NODE_EMPTY ? root : &extra, 0, false));
        if (extra.kind != NODE_EMPTY)
            return fail_on_line(reader, line, "a second document starts here; a file holds one case");
        TRY(next_event(reader));
    }
}

/* YAML forbids tabs in indentation, but a file that uses nothing else there can mean only one thing. */
static void expand_tabs(const char *text, text_buffer *expanded)
{
    const bool spaces = text[0] == ' ' || strstr(text, "\n ");
    bool indenting = true;
    append_bytes(expanded, "", 0);
    for (const char *c = text; *c; c++) {
        const bool after_dash = c > text && c[-1] == '-';
        const char *rest = c + (*c == '\t' && indenting && spaces ? strspn(c, " \t") : 0);
        const bool idle = !*rest || *rest == '\n' || *rest == '#';
        if (*c == '\t' && indenting && (!spaces || after_dash || idle))
            append_bytes(expanded, "  ", after_dash ? 1 : 2);
        else
            append_bytes(expanded, c, 1);
        indenting = *c == '\n' || (indenting && strchr(" \t-", *c));
    }
}

ms_status read_yaml(arena *memory, const char *text, source_location origin, node **tree, ms_error *error)
{
    text_buffer expanded = {0};
    expand_tabs(text, &expanded);
    yaml_reader reader = {.memory = memory, .text = expanded.data, .origin = origin, .error = error};
    *tree = new_node(memory, NODE_EMPTY, (source_location){origin.source, 0});
    if (expanded.failed || !*tree || !yaml_parser_initialize(&reader.parser)) {
        text_free(&expanded);
        return OUT_OF_MEMORY(error);
    }
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)expanded.data, expanded.length);
    const ms_status status = read_stream(&reader, *tree);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    text_free(&expanded);
    return status;
}
