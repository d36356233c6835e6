/* A case as a tree, each node knowing where the user wrote it. */
#pragma once

#include "host/base/arena.h"
#include "host/base/text.h"

typedef struct {
    const char *source;
    int line; /* from 1; 0 if the source has no lines */
} source_location;

typedef enum { NODE_EMPTY, NODE_TEXT, NODE_LIST, NODE_MAP } node_kind;

typedef struct node {
    node_kind kind;
    const char *text; /* never NULL */
    const char *key;  /* in a map */
    source_location location;
    struct node *parent, *first, *last, *next;
    int count;
} node;

/* These return NULL when memory runs out. */
node *new_node(arena *memory, node_kind kind, source_location location);
node *copy_tree(arena *memory, const node *tree);

void add_child(node *parent, node *child);
void remove_child(node *parent, const node *child);

/* NULL if there is none. */
node *find_key(const node *map, const char *key);
node *child_at(const node *parent, int index);

/* Describes bad input as "file:line: section.key: ...". */
PRINTF_LIKE(3) void describe_node(ms_error *error, const node *at, const char *format, ...);
void describe_node_with(ms_error *error, const node *at, const char *format, va_list arguments);
#define FAIL_AT(error, at, ...) (describe_node(error, at, __VA_ARGS__), MS_BAD_INPUT)
