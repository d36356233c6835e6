/* The syntax of Gmsh's files. Gmsh's own library would read them, but brings a whole CAD system and its
 * licence.
 *
 * The parser keeps its first failure, and after that reads only zeros. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/encoding.h"
#include "host/mesh/gmsh.h"

enum { GMSH_LINE = 1, GMSH_TRIANGLE, GMSH_QUADRILATERAL, GMSH_POINT = 15, LONGEST_WORD = 80 };

typedef struct {
    long long curve, group;
} curve_group;

typedef struct {
    gmsh_file *file;
    const char *start, *at, *end;
    bool binary_file, binary, modern; /* `binary` is for the current section; `modern` means 4.1 */
    text_buffer curves;
    ms_status status;
    ms_error *error;
} gmsh_parser;

PRINTF_LIKE(3) static bool expect(gmsh_parser *parser, bool condition, const char *format, ...)
{
    if (condition || parser->status != MS_OK)
        return parser->status == MS_OK;
    char cause[400];
    va_list arguments;
    va_start(arguments, format);
    format_into(cause, sizeof cause, format, arguments);
    va_end(arguments);
    long long line = 1;
    for (const char *c = parser->start; c < parser->at; c++)
        line += *c == '\n';
    parser->status =
        FAIL(parser->error, MS_BAD_INPUT, parser->binary_file ? "%s: at byte %lld: %s" : "%s:%lld: %s",
             parser->file->path, parser->binary_file ? (long long)(parser->at - parser->start) : line, cause);
    return false;
}

static bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/* The word is empty at the end of the file. */
static void read_word(gmsh_parser *parser, char word[LONGEST_WORD])
{
    int length = 0;
    while (parser->at < parser->end && is_space(*parser->at))
        parser->at++;
    while (parser->status == MS_OK && parser->at < parser->end && !is_space(*parser->at) &&
           length + 1 < LONGEST_WORD) {
        const char c = *parser->at++;
        word[length++] = (char)((unsigned char)c > ' ' ? c : '?');
    }
    word[length] = '\0';
}

static void skip_line(gmsh_parser *parser)
{
    const char *end = memchr(parser->at, '\n', (size_t)(parser->end - parser->at));
    parser->at = end ? end + 1 : parser->end;
}

static void read_bytes(gmsh_parser *parser, void *to, size_t count)
{
    if (expect(parser, (size_t)(parser->end - parser->at) >= count, "the file ends too soon")) {
        memcpy(to, parser->at, count);
        parser->at += count;
    }
}

static long long read_whole(gmsh_parser *parser, bool wide)
{
    int32_t narrow = 0;
    int64_t value = 0;
    if (parser->binary) {
        read_bytes(parser, wide ? (void *)&value : &narrow, wide ? sizeof value : sizeof narrow);
        return wide ? value : narrow;
    }
    char word[LONGEST_WORD], *end;
    read_word(parser, word);
    value = strtoll(word, &end, 10);
    return expect(parser, *word, "the file ends too soon") &&
                   expect(parser, !*end, "expected a whole number, but found '%s'", word)
               ? value
               : 0;
}

static long long read_int(gmsh_parser *parser) { return read_whole(parser, false); }
static long long read_tag(gmsh_parser *parser) { return read_whole(parser, parser->modern); }

/* A sign says that the curve is reversed in the group. */
static long long read_group(gmsh_parser *parser)
{
    const long long group = read_int(parser);
    return group < 0 && group > INT64_MIN ? -group : group;
}

/* A count cannot exceed the bytes that are left, since every item takes at least one. */
static long long read_count(gmsh_parser *parser)
{
    const long long count = read_tag(parser);
    return expect(parser, count >= 0 && count <= parser->end - parser->at,
                  "the rest of the file cannot hold %lld items; it is cut short or damaged", count)
               ? count
               : 0;
}

static double read_real(gmsh_parser *parser)
{
    double value = 0;
    char word[LONGEST_WORD];
    if (parser->binary) {
        read_bytes(parser, &value, sizeof value);
        return value;
    }
    read_word(parser, word);
    if (expect(parser, *word, "the file ends too soon") && parse_typed_number(word, &value))
        return value;
    expect(parser, false, "expected a number, but found '%s'%s", word,
           strchr(word, ',') ? "; write decimals with a point" : "");
    return 0;
}

static bool going(const gmsh_parser *parser) { return parser->status == MS_OK; }

static void read_names(gmsh_parser *parser)
{
    parser->binary = false;
    for (long long left = read_count(parser); left > 0 && going(parser); left--) {
        const long long dimension = read_int(parser);
        gmsh_name entry = {.group = read_int(parser)};
        const char *from = parser->at;
        skip_line(parser);
        const char *open = memchr(from, '"', (size_t)(parser->at - from)),
                   *close = memrchr(from, '"', (size_t)(parser->at - from));
        if (expect(parser, open != close, "expected a name in quotes before this line") && dimension == 1) {
            print_into(entry.name, sizeof entry.name, "%.*s", (int)(close - open - 1), open + 1);
            append_bytes(&parser->file->names, (const char *)&entry, sizeof entry);
        }
    }
}

/* Only the curves' physical groups are of use. */
static void read_entities(gmsh_parser *parser)
{
    long long counts[4];
    for (int dimension = 0; dimension < 4; dimension++)
        counts[dimension] = read_count(parser);
    for (int dimension = 0; dimension < 4; dimension++)
        for (long long left = counts[dimension]; left > 0 && going(parser); left--) {
            curve_group entry = {.curve = read_int(parser)};
            for (int n = 0; n < (dimension ? 6 : 3); n++)
                read_real(parser);
            for (long long groups = read_count(parser); groups > 0 && going(parser); groups--) {
                entry.group = read_group(parser);
                if (dimension == 1)
                    append_bytes(&parser->curves, (const char *)&entry, sizeof entry);
            }
            for (long long bounds = dimension ? read_count(parser) : 0; bounds > 0 && going(parser); bounds--)
                read_int(parser);
        }
}

static void read_place(gmsh_parser *parser, gmsh_node *node_read, long long extra)
{
    for (int axis = 0; axis < 3; axis++) {
        node_read->place[axis] = read_real(parser);
        expect(parser, fabs(node_read->place[axis]) < 1e50,
               "node %lld has a coordinate that is not finite, or too large", node_read->tag);
    }
    for (int n = 0; n < extra && n < 3; n++)
        read_real(parser);
}

static void expect_room(gmsh_parser *parser, long long count)
{
    expect(parser, count <= 2 * MAX_POLYGONS, "the limit is %d nodes, and as many elements",
           2 * MAX_POLYGONS);
}

/* Format 2.2 gives its one count as text, even in a binary file. */
static long long read_section_count(gmsh_parser *parser)
{
    parser->binary &= parser->modern;
    const long long count = read_count(parser);
    expect_room(parser, parser->modern ? read_tag(parser) : count);
    for (int n = 0; parser->modern && n < 2; n++)
        read_tag(parser);
    if (parser->binary != parser->binary_file)
        skip_line(parser);
    parser->binary = parser->binary_file;
    return count;
}

static void read_nodes(gmsh_parser *parser)
{
    text_buffer *nodes = &parser->file->nodes;
    for (long long left = read_section_count(parser); left > 0 && going(parser) && !nodes->failed; left--) {
        long long extra = 0, count = 1;
        if (parser->modern) {
            const long long dimension = read_int(parser);
            read_int(parser);
            extra = read_int(parser) ? dimension : 0;
            count = read_count(parser);
        }
        const int first = ENTRY_COUNT(*nodes, gmsh_node);
        expect_room(parser, first + count);
        for (; count > 0 && going(parser); count--)
            append_bytes(nodes, (const char *)&(gmsh_node){.tag = read_tag(parser)}, sizeof(gmsh_node));
        for (int n = first; n < ENTRY_COUNT(*nodes, gmsh_node) && going(parser); n++)
            read_place(parser, &ENTRIES(*nodes, gmsh_node)[n], extra);
    }
}

/* Reads what follows an element's tag and type. */
static gmsh_element read_corners(gmsh_parser *parser, long long tag, long long type)
{
    gmsh_element element = {.tag = tag,
                            .count = type == GMSH_POINT                                ? 1
                                     : type >= GMSH_LINE && type <= GMSH_QUADRILATERAL ? (int)type + 1
                                                                                       : 0};
    expect(parser, element.count,
           "element %lld is of type %lld; only first-order triangles and quadrilaterals in 2D are supported, "
           "so mesh with -2 -order 1",
           tag, type);
    for (int n = 0; n < element.count; n++)
        element.nodes[n] = read_tag(parser);
    return element;
}

static void add_element(gmsh_parser *parser, gmsh_element element, long long group)
{
    element.group = group;
    if (element.count > 2 || (element.count == 2 && group))
        append_bytes(&parser->file->elements, (const char *)&element, sizeof element);
    expect_room(parser, ENTRY_COUNT(parser->file->elements, gmsh_element));
}

/* Reads one element of a text file, or a run of them that share a type in a binary one. Returns how many. */
static long long read_old_elements(gmsh_parser *parser)
{
    long long tag = parser->binary ? 0 : read_int(parser);
    const long long type = read_int(parser), count = parser->binary ? read_count(parser) : 1,
                    tags = read_count(parser);
    expect(parser, count > 0, "a run of elements is empty");
    for (long long n = 0; n < count && going(parser); n++) {
        long long group = 0;
        tag = parser->binary ? read_int(parser) : tag;
        for (long long k = 0; k < tags && going(parser); k++) {
            const long long value = read_int(parser);
            group = k ? group : value;
        }
        add_element(parser, read_corners(parser, tag, type), group);
    }
    return count;
}

static long long read_element_block(gmsh_parser *parser)
{
    read_int(parser);
    const long long entity = read_int(parser), type = read_int(parser);
    const curve_group *curves = ENTRIES(parser->curves, curve_group);
    for (long long left = read_count(parser); left > 0 && going(parser); left--) {
        const gmsh_element element = read_corners(parser, read_tag(parser), type);
        add_element(parser, element, 0);
        for (int n = 0; type == GMSH_LINE && n < ENTRY_COUNT(parser->curves, curve_group); n++)
            if (curves[n].curve == entity)
                add_element(parser, element, curves[n].group);
    }
    return 1;
}

static void read_elements(gmsh_parser *parser)
{
    for (long long left = read_section_count(parser); left > 0 && going(parser);)
        left -= parser->modern ? read_element_block(parser) : read_old_elements(parser);
}

static void read_format(gmsh_parser *parser)
{
    char version[LONGEST_WORD];
    parser->binary = false;
    read_word(parser, version);
    const double number = parse_number(version);
    parser->modern = number == 4.1;
    expect(parser, parser->modern || (number >= 2 && number <= 2.2),
           "this is format %s; save it as 4.1 or 2.2", version);
    const bool binary = read_int(parser);
    expect(parser, read_int(parser) == sizeof(double) || !binary,
           "its numbers do not take 8 bytes; save it as text");
    if (!(parser->binary = parser->binary_file = binary))
        return;
    skip_line(parser);
    expect(parser, read_int(parser) == 1,
           "its bytes are in another order, or its line ends were converted; save it as text");
}

static void read_section(gmsh_parser *parser, const char *name)
{
    static const struct {
        const char *name;
        void (*read)(gmsh_parser *parser);
    } sections[] = {{"MeshFormat", read_format},
                    {"PhysicalNames", read_names},
                    {"Entities", read_entities},
                    {"Nodes", read_nodes},
                    {"Elements", read_elements}};
    char ending[LONGEST_WORD + 4], word[LONGEST_WORD];
    print_into(ending, sizeof ending, "$End%s", name);
    expect(parser, strcmp(name, "PartitionedEntities") != 0, "the mesh is partitioned; save it whole");
    skip_line(parser);
    parser->binary = parser->binary_file;
    int n = 0;
    while (n < COUNT_OF(sections) && strcmp(name, sections[n].name) != 0)
        n++;
    const char *end = n < COUNT_OF(sections)
                          ? NULL
                          : memmem(parser->at, (size_t)(parser->end - parser->at), ending, strlen(ending));
    if (n < COUNT_OF(sections))
        sections[n].read(parser);
    else
        parser->at = end ? end : parser->end;
    read_word(parser, word);
    expect(parser, strcmp(word, ending) == 0,
           "expected %s, but found '%s'; a count is wrong, or the file is cut short", ending, word);
}

/* A binary file starts as text, with a 1 after its version. */
static bool is_binary(const text_buffer *bytes)
{
    gmsh_parser header = {.at = bytes->data, .end = bytes->data + bytes->length};
    char word[LONGEST_WORD];
    for (int n = 0; n < 3; n++)
        read_word(&header, word);
    return strcmp(word, "1") == 0;
}

ms_status parse_gmsh(text_buffer *bytes, gmsh_file *file, ms_error *error)
{
    if (!bytes->length)
        return FAIL(error, MS_BAD_INPUT, "%s is empty", file->path);
    if (!is_binary(bytes))
        TRY(decode_text(file->path, bytes, error));
    gmsh_parser parser = {.file = file,
                          .start = bytes->data,
                          .at = bytes->data,
                          .end = bytes->data + bytes->length,
                          .error = error};
    char word[LONGEST_WORD];
    read_word(&parser, word);
    for (; strcmp(word, "$Comments") == 0; read_word(&parser, word))
        read_section(&parser, word + 1);
    expect(&parser, strcmp(word, "$MeshFormat") == 0,
           "this is not a Gmsh mesh, which begins with $MeshFormat; gmsh -2 makes one from a .geo file");
    for (; *word && expect(&parser, *word == '$', "expected a section, but found '%s'", word);
         read_word(&parser, word))
        read_section(&parser, word + 1);
    const bool failed =
        parser.curves.failed || file->nodes.failed || file->elements.failed || file->names.failed;
    text_free(&parser.curves);
    return failed ? OUT_OF_MEMORY(error) : parser.status;
}
