#include "host/case/node.h"

#include <string.h>

#include "host/base/names.h"

node *new_node(arena *memory, node_kind kind, source_location location)
{
    node *created = arena_allocate(memory, 1, sizeof *created);
    if (created)
        *created = (node){.kind = kind, .text = "", .location = location};
    return created;
}

static const char *copy_string(arena *memory, const char *text)
{
    return arena_copy_text(memory, text, strlen(text));
}

node *copy_tree(arena *memory, const node *tree)
{
    node *copy = new_node(memory, tree->kind, tree->location);
    if (!copy || !(copy->text = copy_string(memory, tree->text)) ||
        !(copy->location.source = copy_string(memory, tree->location.source)) ||
        (tree->key && !(copy->key = copy_string(memory, tree->key))))
        return NULL;
    for (const node *child = tree->first; child; child = child->next) {
        node *copied = copy_tree(memory, child);
        if (!copied)
            return NULL;
        add_child(copy, copied);
    }
    return copy;
}

void add_child(node *parent, node *child)
{
    *(parent->last ? &parent->last->next : &parent->first) = child;
    parent->last = child;
    parent->count++;
    child->parent = parent;
    child->next = NULL;
}

void remove_child(node *parent, const node *child)
{
    node *sibling = parent->first;
    parent->first = parent->last = NULL;
    parent->count = 0;
    while (sibling) {
        node *next = sibling->next;
        if (sibling != child)
            add_child(parent, sibling);
        sibling = next;
    }
}

node *find_key(const node *map, const char *key)
{
    for (node *child = map->first; child; child = child->next)
        if (child->key && same_name(child->key, key))
            return child;
    return NULL;
}

node *child_at(const node *parent, int index)
{
    node *child = parent->first;
    for (; child && index > 0; index--)
        child = child->next;
    return child;
}

static void write_path(const node *at, char *path, size_t size)
{
    if (!at->parent)
        return;
    write_path(at->parent, path, size);
    const size_t used = strlen(path);
    int index = 0;
    for (const node *sibling = at->parent->first; sibling && sibling != at; sibling = sibling->next)
        index++;
    if (at->key)
        print_into(path + used, size - used, "%s%.60s", used ? "." : "", at->key);
    else
        print_into(path + used, size - used, "%s%d", used ? "." : "", index);
}

void describe_node_with(ms_error *error, const node *at, const char *format, va_list arguments)
{
    char line[16] = "", path[200] = "", cause[800];
    if (at->location.line)
        print_into(line, sizeof line, ":%d", at->location.line);
    write_path(at, path, sizeof path);
    const char *last_word = strrchr(at->location.source, ' ');
    if (!at->location.line && last_word && strcmp(last_word + 1, path) == 0) /* the source is an override */
        *path = '\0';
    format_into(cause, sizeof cause, format, arguments);
    describe_failure(error, MS_BAD_INPUT, "%s%s: %s%s%s", at->location.source, line, path, *path ? ": " : "",
                     cause);
}

void describe_node(ms_error *error, const node *at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    describe_node_with(error, at, format, arguments);
    va_end(arguments);
}
