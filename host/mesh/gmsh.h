/* What a Gmsh file holds, before it is made a mesh. */
#pragma once

#include "host/mesh/polygons.h"

typedef struct {
    long long tag;
    double place[3];
} gmsh_node;

/* A line, a triangle or a quadrilateral. A line comes once for each physical curve `group`, or with 0. */
typedef struct {
    long long tag, nodes[4], group;
    int count;
} gmsh_element;

typedef struct {
    long long group;
    char name[128];
} gmsh_name;

/* Set only the path at first. The buffers are arrays of the types above, to be freed by text_free(). */
typedef struct {
    const char *path;
    text_buffer nodes, elements, names;
} gmsh_file;

#define ENTRIES(buffer, type) ((type *)(void *)(buffer).data)
#define ENTRY_COUNT(buffer, type) ((int)((buffer).length / sizeof(type)))

/* Reads formats 2.2 and 4.1, as text or binary. It may change `bytes`. */
ms_status parse_gmsh(text_buffer *bytes, gmsh_file *file, ms_error *error);
