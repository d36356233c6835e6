/* From a Gmsh file's elements to a mesh: checked, oriented, ordered, joined, and with the case's sides. */
#include "host/mesh/gmsh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/encoding.h"
#include "host/base/machine.h"
#include "host/base/names.h"

/* An edge of a cell, with the lower of its vertex numbers first. */
typedef struct {
    int ends[2], cell, corner;
} mesh_edge;

typedef struct {
    const problem *setup;
    gmsh_file file;
    arena scratch;
    polygon_mesh *mesh;
    long long *tags; /* of the cells */
    mesh_edge *edges;
    ms_error *error;
} mesh_builder;

#define REFUSE(builder, format, ...)                                                                         \
    FAIL((builder)->error, MS_BAD_INPUT, "%s: " format, (builder)->file.path, __VA_ARGS__)

static int compare_nodes(const void *first, const void *second)
{
    const gmsh_node *a = first, *b = second;
    return (a->tag > b->tag) - (a->tag < b->tag);
}

static int compare_edges(const void *first, const void *second)
{
    const mesh_edge *a = first, *b = second;
    return a->ends[0] != b->ends[0] ? a->ends[0] - b->ends[0] : a->ends[1] - b->ends[1];
}

static mesh_edge edge_between(long long a, long long b)
{
    return (mesh_edge){.ends = {(int)(a < b ? a : b), (int)(a < b ? b : a)}};
}

/* Replaces the tags of the elements' nodes by indices. */
static ms_status number_nodes(mesh_builder *builder)
{
    gmsh_node *nodes = ENTRIES(builder->file.nodes, gmsh_node);
    const int count = ENTRY_COUNT(builder->file.nodes, gmsh_node);
    if (!count)
        return REFUSE(builder, "there are no %s", "nodes");
    qsort(nodes, (size_t)count, sizeof *nodes, compare_nodes);
    for (int n = 1; n < count; n++)
        if (nodes[n].tag == nodes[n - 1].tag)
            return REFUSE(builder, "node %lld is given twice", nodes[n].tag);
    gmsh_element *elements = ENTRIES(builder->file.elements, gmsh_element);
    for (int k = 0; k < ENTRY_COUNT(builder->file.elements, gmsh_element); k++)
        for (int n = 0; n < elements[k].count; n++) {
            const gmsh_node *found = bsearch(&(gmsh_node){.tag = elements[k].nodes[n]}, nodes, (size_t)count,
                                             sizeof *nodes, compare_nodes);
            if (!found)
                return REFUSE(builder, "element %lld has node %lld, which does not exist", elements[k].tag,
                              elements[k].nodes[n]);
            elements[k].nodes[n] = found - nodes;
        }
    return MS_OK;
}

static double turn_at(const cell_shape *shape, int n)
{
    const double *before = shape->corners[(n + shape->count - 1) % shape->count], *at = shape->corners[n],
                 *after = shape->corners[(n + 1) % shape->count];
    return (at[0] - before[0]) * (after[1] - at[1]) - (at[1] - before[1]) * (after[0] - at[0]);
}

/* Checks an element and turns it anticlockwise. A quadrilateral with two reflex corners crosses itself. */
static ms_status check_element(const mesh_builder *builder, gmsh_element *element, double centre[2])
{
    const gmsh_node *nodes = ENTRIES(builder->file.nodes, gmsh_node);
    cell_shape shape = {.count = element->count};
    double shortest = INFINITY, longest = 0, rise = 0;
    for (int n = 0; n < shape.count; n++) {
        const double *place = nodes[element->nodes[n]].place,
                     *next = nodes[element->nodes[(n + 1) % shape.count]].place,
                     length = hypot(next[0] - place[0], next[1] - place[1]);
        memcpy(shape.corners[n], place, sizeof *shape.corners);
        shortest = fmin(shortest, length);
        longest = fmax(longest, length);
        rise = fmax(rise, fabs(next[2] - place[2]));
    }
    if (rise > 1e-6 * longest)
        return REFUSE(builder, "element %lld does not lie in a plane of constant z", element->tag);
    const double area = measure_cell(&shape, centre);
    int dents = 0;
    for (int n = 0; n < shape.count; n++)
        dents += turn_at(&shape, n) * area < 0;
    if (!(fabs(area) > 1e-12 * longest * longest && fabs(area) > 1e-100) || shortest == 0 || dents > 1)
        return REFUSE(builder, "element %lld %s", element->tag,
                      dents > 1 ? "crosses itself" : "has no area, or an edge of no length");
    if (area < 0) {
        const long long second = element->nodes[1];
        element->nodes[1] = element->nodes[shape.count - 1];
        element->nodes[shape.count - 1] = second;
    }
    return MS_OK;
}

/* Format 2.2 repeats an element for each physical surface that holds it. */
static ms_status gather_cells(mesh_builder *builder, arena *memory)
{
    gmsh_element *elements = ENTRIES(builder->file.elements, gmsh_element);
    const int total = ENTRY_COUNT(builder->file.elements, gmsh_element),
              vertices = ENTRY_COUNT(builder->file.nodes, gmsh_node);
    ranked_point *centres = arena_allocate(&builder->scratch, (size_t)total, sizeof *centres);
    polygon_mesh *mesh = builder->mesh = allocate_mesh(memory, total, vertices, 4 * (size_t)total);
    if (!centres || !mesh ||
        !(builder->tags = arena_allocate(&builder->scratch, (size_t)total, sizeof *builder->tags)))
        return OUT_OF_MEMORY(builder->error);
    int count = 0;
    for (int n = 0; n < total; n++)
        if (elements[n].count > 2) {
            centres[count].number = n;
            TRY(check_element(builder, &elements[n], centres[count++].place));
        }
    if (!count)
        return REFUSE(builder, "there are no triangles or quadrilaterals; %s",
                      "mesh with -2, and if there are physical groups, give the surface one");
    sort_by_locality(centres, count);
    mesh->cell_count = 0;
    for (int n = 0; n < count; n++) {
        const gmsh_element *element = &elements[centres[n].number];
        if (n && memcmp(element->nodes, elements[centres[n - 1].number].nodes, sizeof element->nodes) == 0)
            continue;
        const int cell = mesh->cell_count++;
        builder->tags[cell] = element->tag;
        mesh->starts[cell + 1] = mesh->starts[cell] + element->count;
        for (int k = 0; k < element->count; k++)
            mesh->corners[mesh->starts[cell] + k] = (int)element->nodes[k];
    }
    for (int n = 0; n < vertices; n++)
        memcpy(mesh->vertices[n], ENTRIES(builder->file.nodes, gmsh_node)[n].place, sizeof *mesh->vertices);
    return MS_OK;
}

enum { NO_SIDE = -1 - MAX_NAMED_SIDES };

/* Two neighbours run along their common edge in opposite directions. */
static ms_status join_cells(mesh_builder *builder)
{
    polygon_mesh *mesh = builder->mesh;
    const int count = mesh->starts[mesh->cell_count];
    mesh_edge *edges = builder->edges = arena_allocate(&builder->scratch, (size_t)count, sizeof *edges);
    if (!edges)
        return OUT_OF_MEMORY(builder->error);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int corner = mesh->starts[cell]; corner < mesh->starts[cell + 1]; corner++) {
            edges[corner] =
                edge_between(mesh->corners[corner], mesh->corners[next_corner(mesh, cell, corner)]);
            edges[corner].cell = cell;
            edges[corner].corner = corner;
            mesh->across[corner] = NO_SIDE;
        }
    qsort(edges, (size_t)count, sizeof *edges, compare_edges);
    for (const mesh_edge *edge = edges + 1, *before = edges; edge < edges + count; before = edge++) {
        if (compare_edges(before, edge) != 0)
            continue;
        if (mesh->across[before->corner] != NO_SIDE ||
            mesh->corners[before->corner] == mesh->corners[edge->corner])
            return REFUSE(builder, "elements %lld and %lld overlap at an edge", builder->tags[before->cell],
                          builder->tags[edge->cell]);
        mesh->across[edge->corner] = before->corner;
        mesh->across[before->corner] = edge->corner;
    }
    return MS_OK;
}

/* Parts that touch without sharing their nodes would have a boundary between them. */
static ms_status check_seams(mesh_builder *builder)
{
    const polygon_mesh *mesh = builder->mesh;
    int count = 0;
    for (int corner = 0; corner < mesh->starts[mesh->cell_count]; corner++)
        count += mesh->across[corner] < 0;
    ranked_point *points = arena_allocate(&builder->scratch, (size_t)count, sizeof *points), *end = points;
    if (!points)
        return OUT_OF_MEMORY(builder->error);
    for (int corner = 0; corner < mesh->starts[mesh->cell_count]; corner++)
        if (mesh->across[corner] < 0) {
            end->number = mesh->corners[corner];
            memcpy(end++->place, mesh->vertices[mesh->corners[corner]], sizeof end->place);
        }
    sort_by_locality(points, count);
    const gmsh_node *nodes = ENTRIES(builder->file.nodes, gmsh_node);
    const double size = hypot(points[0].place[0] - end[-1].place[0], points[0].place[1] - end[-1].place[1]);
    for (const ranked_point *point = points + 1; point < end; point++)
        if (point->number != point[-1].number &&
            hypot(point->place[0] - point[-1].place[0], point->place[1] - point[-1].place[1]) <= 1e-12 * size)
            return REFUSE(builder,
                          "nodes %lld and %lld are at the same place, so the parts of the mesh are not "
                          "joined there; use Gmsh's Coherence",
                          nodes[point[-1].number].tag, nodes[point->number].tag);
    return MS_OK;
}

/* A physical curve goes by its name or its number. */
static bool is_called(const gmsh_file *file, long long group, const char *key)
{
    bool found = same_name(key, exact_digits((double)group).text);
    for (int n = 0; n < ENTRY_COUNT(file->names, gmsh_name); n++)
        found |= ENTRIES(file->names, gmsh_name)[n].group == group &&
                 same_name(key, ENTRIES(file->names, gmsh_name)[n].name);
    return found;
}

static ms_status mark_side(const mesh_builder *builder, const node *entry, int side)
{
    const polygon_mesh *mesh = builder->mesh;
    const gmsh_element *elements = ENTRIES(builder->file.elements, gmsh_element);
    bool known = false, outer = false;
    for (int n = 0; n < ENTRY_COUNT(builder->file.elements, gmsh_element); n++) {
        if (elements[n].count != 2 || !is_called(&builder->file, elements[n].group, entry->key))
            continue;
        const mesh_edge wanted = edge_between(elements[n].nodes[0], elements[n].nodes[1]),
                        *edge = bsearch(&wanted, builder->edges, (size_t)mesh->starts[mesh->cell_count],
                                        sizeof wanted, compare_edges);
        known = true;
        if (edge && mesh->across[edge->corner] < 0)
            mesh->across[edge->corner] = -1 - side, outer = true;
    }
    if (known)
        return outer ? MS_OK
                     : FAIL_AT(builder->error, entry, "that curve of %s is not on the mesh's boundary",
                               builder->file.path);
    for (int n = 0; n < ENTRY_COUNT(builder->file.names, gmsh_name); n++)
        if (same_name(entry->key, ENTRIES(builder->file.names, gmsh_name)[n].name))
            return FAIL_AT(builder->error, entry,
                           "that curve has no lines in %s; with -save_all, format 2.2 loses the groups",
                           builder->file.path);
    name_hint hint = {.typed = entry->key};
    consider_name(&hint, "all");
    for (int n = 0; n < ENTRY_COUNT(builder->file.names, gmsh_name); n++)
        consider_name(&hint, ENTRIES(builder->file.names, gmsh_name)[n].name);
    const char *advice = hint_text(&hint);
    return FAIL_AT(builder->error, entry, "%s has no such physical curve; %s%s", builder->file.path, advice,
                   strstr(advice, REPLACEMENT_CHARACTER)
                       ? " Its names are not UTF-8; save it so, or give the curve's number"
                       : "");
}

/* If two keys name an edge, the later one wins. Faults in `boundary` itself are left to its reader. */
static ms_status mark_sides(const mesh_builder *builder)
{
    const polygon_mesh *mesh = builder->mesh;
    const node *section = find_key(builder->setup->root, "boundary");
    if (!section || section->kind != NODE_MAP || section->count > MAX_NAMED_SIDES)
        return MS_OK;
    int side = 0, rest = NO_SIDE;
    for (const node *entry = section->first; entry; entry = entry->next, side++)
        if (same_name(entry->key, "all"))
            rest = -1 - side;
        else
            TRY(mark_side(builder, entry, side));
    for (int corner = 0; corner < mesh->starts[mesh->cell_count]; corner++)
        if (mesh->across[corner] == NO_SIDE && (mesh->across[corner] = rest) == NO_SIDE)
            return FAIL_AT(
                builder->error, section,
                "nothing is said of the boundary at x = %g, y = %g; name its physical curve, or use 'all'",
                mesh->vertices[mesh->corners[corner]][0], mesh->vertices[mesh->corners[corner]][1]);
    return MS_OK;
}

static ms_status build_mesh(mesh_builder *builder, text_buffer *bytes, arena *memory)
{
    ms_error cause;
    const ms_status status = read_data_file(builder->file.path, bytes, &cause);
    if (status != MS_OK)
        return status == MS_BAD_INPUT
                   ? FAIL_AT(builder->error, builder->setup->mesh_file, "%s%s", cause.message,
                             access(builder->file.path, F_OK) ? "; paths are relative to the case file" : "")
                   : FAIL(builder->error, status, "%s", cause.message);
    TRY(parse_gmsh(bytes, &builder->file, builder->error));
    text_free(bytes);
    TRY(number_nodes(builder));
    TRY(gather_cells(builder, memory));
    TRY(join_cells(builder));
    TRY(check_seams(builder));
    return mark_sides(builder);
}

ms_status read_gmsh(const problem *setup, arena *memory, const polygon_mesh **mesh, ms_error *error)
{
    file_path path;
    TRY(path_in_case(setup, setup->mesh_file, &path, error));
    mesh_builder builder = {.setup = setup, .file = {.path = path.text}, .error = error};
    text_buffer bytes = {0};
    const ms_status status = build_mesh(&builder, &bytes, memory);
    *mesh = builder.mesh;
    text_free(&bytes);
    text_free(&builder.file.nodes);
    text_free(&builder.file.elements);
    text_free(&builder.file.names);
    arena_free(&builder.scratch);
    return status;
}
