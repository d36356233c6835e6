#include "host/case/case.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/encoding.h"
#include "host/base/files.h"
#include "host/base/names.h"
#include "host/case/yaml.h"

#define CASE_SUFFIX ".yaml"
enum { MAX_CASE_BYTES = 4000000 };

/* Frees `text`. */
static ms_status parse_bytes(arena *memory, text_buffer *text, source_location origin, node **tree,
                             ms_error *error)
{
    origin.source = arena_copy_text(memory, origin.source, strlen(origin.source));
    ms_status status = text->failed || !origin.source ? OUT_OF_MEMORY(error) : MS_OK;
    if (status == MS_OK)
        status = decode_text(origin.source, text, error);
    if (status == MS_OK)
        status = read_yaml(memory, text->data, origin, tree, error);
    text_free(text);
    return status;
}

/* Frees `text`. */
static ms_status create_case(text_buffer *text, const char *source, ms_case **created, ms_error *error)
{
    const char *slash = strrchr(source, '/'), *name = slash ? slash + 1 : source, *dot = strrchr(name, '.');
    ms_case *description = calloc(1, sizeof *description);
    if (description)
        description->name = arena_copy_text(&description->memory, name,
                                            dot && dot > name ? (size_t)(dot - name) : strlen(name));
    if (!description || !description->name) {
        text_free(text);
        ms_case_free(description);
        return OUT_OF_MEMORY(error);
    }
    ms_status status =
        parse_bytes(&description->memory, text, (source_location){source, 1}, &description->root, error);
    if (status == MS_OK && description->root->kind != NODE_MAP)
        status = FAIL_AT(error, description->root,
                         "this is not a case: it needs sections such as 'equation:' and 'grid:'");
    if (status == MS_OK)
        *created = description;
    else
        ms_case_free(description);
    return status;
}

ms_status ms_case_parse(const char *yaml, const char *name, ms_case **parsed, ms_error *error)
{
    text_buffer text = {0};
    *parsed = NULL;
    append(&text, "%s", yaml);
    return create_case(&text, name && *name ? name : "case", parsed, error);
}

static ms_status load_file(const char *path, ms_case **loaded, ms_error *error)
{
    text_buffer text = {0};
    const ms_status status = read_file(path, MAX_CASE_BYTES, &text, error);
    if (status == MS_OK)
        return create_case(&text, path, loaded, error);
    text_free(&text);
    return status;
}

static ms_status installed_path(const char *name, const char *suffix, file_path *path, ms_error *error)
{
    file_path directory;
    TRY(beside_library(CASES_FROM_LIBRARY, &directory, error));
    if (!realpath(directory.text, path->text))
        return system_failure(error, "find the installed cases in", directory.text);
    directory = *path;
    return make_path(path, error, "%s/%s%s", directory.text, name, suffix);
}

static int is_case_file(const struct dirent *entry)
{
    const char *dot = strrchr(entry->d_name, '.');
    return dot && strcmp(dot, CASE_SUFFIX) == 0;
}

static ms_status describe_installed(const char *file, ms_list_entry *entry, void *context, ms_error *error)
{
    file_path path;
    ms_case *description = NULL;
    TRY(installed_path(file, "", &path, error));
    TRY(load_file(path.text, &description, error));
    const node *title = find_key(description->root, "title");
    entry("cases", description->name, title ? title->text : "", context);
    ms_case_free(description);
    return MS_OK;
}

ms_status list_installed_cases(ms_list_entry *entry, void *context, ms_error *error)
{
    file_path directory;
    struct dirent **files;
    TRY(installed_path("", "", &directory, error));
    const int count = scandir(directory.text, &files, is_case_file, versionsort);
    if (count < 0)
        return system_failure(error, "list", directory.text);
    ms_status status = MS_OK;
    for (int n = 0; n < count; n++) {
        if (status == MS_OK)
            status = describe_installed(files[n]->d_name, entry, context, error);
        free(files[n]);
    }
    free(files);
    return status;
}

typedef struct {
    name_hint hint;
    char advice[200];
} case_search;

static void consider_case(const char *group, const char *name, const char *summary, void *context)
{
    (void)group, (void)summary;
    case_search *search = context;
    consider_name(&search->hint, name);
    if (search->hint.nearest == name) {
        print_into(search->advice, sizeof search->advice, "did you mean '%s'?", name);
        search->hint.nearest = search->advice; /* `name` does not outlive this call */
    }
}

ms_status ms_case_load(const char *file_or_installed_name, ms_case **loaded, ms_error *error)
{
    const char *name = file_or_installed_name;
    file_path installed;
    *loaded = NULL;
    if (strchr(name, '/') || (access(name, F_OK) == 0 && !is_directory(name)))
        return load_file(name, loaded, error);
    if (installed_path(name, CASE_SUFFIX, &installed, NULL) == MS_OK && access(installed.text, F_OK) == 0)
        return load_file(installed.text, loaded, error);
    case_search search = {{.typed = name}, "'machstem list cases' shows those there are"};
    if (make_path(&installed, NULL, "%s" CASE_SUFFIX, name) == MS_OK && access(installed.text, F_OK) == 0)
        return load_file(installed.text, loaded, error);
    (void)list_installed_cases(consider_case, &search, NULL);
    return FAIL(error, MS_BAD_INPUT, "'%s' is neither a file nor an installed case; %s", name, search.advice);
}

static node *find_step(const node *parent, const char *step)
{
    if (parent->kind == NODE_LIST)
        return strlen(step) < 8 && strspn(step, "0123456789") == strlen(step)
                   ? child_at(parent, (int)parse_number(step))
                   : NULL;
    for (node *child = parent->first; child; child = child->next)
        if (strcmp(child->key, step) == 0)
            return child;
    /* A misspelt constant must be an error, or the override would add a new one and silently do nothing. */
    return parent->key && same_name(parent->key, "constants") ? NULL : find_key(parent, step);
}

static ms_status descend(arena *memory, node **at, const char *step, source_location location,
                         ms_error *error)
{
    node *parent = *at, *child = find_step(parent, step);
    const node here = {.location = location};
    if (!*step)
        return FAIL_AT(error, &here, "write the key as section.key");
    if (!child && parent->kind == NODE_LIST)
        return FAIL_AT(error, &here, "'%s' is a list, whose entries are numbered 0 to %d",
                       parent->key ? parent->key : "this", parent->count - 1);
    if (!child && parent->kind == NODE_TEXT)
        return FAIL_AT(error, &here, "the value '%.60s' has no keys; replace it as a whole", parent->text);
    if (!child && parent->key && same_name(parent->key, "constants"))
        return FAIL_AT(error, &here, "the case has no constant '%s', so setting it would change nothing",
                       step);
    if (!child) {
        if (!(child = new_node(memory, NODE_EMPTY, location)))
            return OUT_OF_MEMORY(error);
        child->key = step;
        parent->kind = NODE_MAP;
        add_child(parent, child);
    }
    *at = child;
    return MS_OK;
}

ms_status ms_case_set(ms_case *description, const char *path, const char *yaml, ms_error *error)
{
    arena *memory = &description->memory;
    char source[200];
    print_into(source, sizeof source, "override of %.150s", path);
    text_buffer text = {0};
    node *value = NULL;
    append(&text, "%s", yaml);
    TRY(parse_bytes(memory, &text, (source_location){source, 0}, &value, error));
    /* Work on a copy, so that a failure leaves the case as it was. */
    node *root = copy_tree(memory, description->root), *at = root;
    char *steps = arena_copy_text(memory, path, strlen(path));
    if (!root || !steps)
        return OUT_OF_MEMORY(error);
    for (const char *step; (step = strsep(&steps, "."));)
        TRY(descend(memory, &at, step, value->location, error));
    if (value->kind == NODE_EMPTY && at->parent) {
        remove_child(at->parent, at);
    } else {
        value->key = at->key;
        value->parent = at->parent;
        value->next = at->next;
        *at = *value;
        for (node *child = at->first; child; child = child->next)
            child->parent = at;
    }
    description->root = root;
    return MS_OK;
}

const char *ms_case_name(const ms_case *description) { return description->name; }

void ms_case_free(ms_case *description)
{
    if (description)
        arena_free(&description->memory);
    free(description);
}
