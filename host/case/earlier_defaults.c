#include "host/case/earlier_defaults.h"

#include <string.h>

#include "host/base/names.h"
#include "host/case/uncertainty.h"

/* The trees here have not been validated, so any section may be missing or malformed. */
static const node *value_in(const node *root, const char *section, const char *key)
{
    const node *map = find_key(root, section);
    return map ? find_key(map, key) : NULL;
}

static bool has_value(const node *root, const char *section, const char *key, const char *text)
{
    const node *value = value_in(root, section, key);
    return value && same_name(value->text, text);
}

static bool is_maxwell(const node *root) { return has_value(root, "equation", "type", "maxwell"); }

static bool has_many_variables(const node *root)
{
    const node *variables = value_in(root, "uncertainty", "variables");
    return variables && variables->count > TABULATED_SOBOL_VARIABLES;
}

bool names_gravity(const node *root)
{
    const node *gravity = value_in(root, "equation", "gravity");
    bool named = gravity && gravity->kind == NODE_TEXT && strcmp(gravity->text, "0") != 0;
    for (const node *entry = gravity ? gravity->first : NULL; entry; entry = entry->next)
        named |= strcmp(entry->text, "0") != 0;
    return named;
}

/* Wherever a row applies, the reader must write the key's default into the case. A stored case that lacks the
 * key is then known to predate it. */
static const struct earlier_default {
    bool (*applies)(const node *root);
    const char *section, *key, *value;
} earlier_defaults[] = {{is_maxwell, "equation", "averaging", "false"},
                        {names_gravity, "equation", "balanced", "false"},
                        {has_many_variables, "uncertainty", "sobol_variables", "40"}};

static bool leaves_out(const ms_case *description, const struct earlier_default *row)
{
    return row->applies(description->root) && !value_in(description->root, row->section, row->key);
}

static ms_status set_earlier_value(ms_case *description, const struct earlier_default *row, ms_error *error)
{
    char path[100];
    print_into(path, sizeof path, "%s.%s", row->section, row->key);
    return ms_case_set(description, path, row->value, error);
}

ms_status parse_stored_case(const char *yaml, const char *source, ms_case **parsed, ms_error *error)
{
    ms_status status = ms_case_parse(yaml, source, parsed, error);
    for (int n = 0; n < COUNT_OF(earlier_defaults) && status == MS_OK; n++)
        if (leaves_out(*parsed, &earlier_defaults[n]))
            status = set_earlier_value(*parsed, &earlier_defaults[n], error);
    if (status != MS_OK) {
        ms_case_free(*parsed);
        *parsed = NULL;
    }
    return status;
}

ms_status keep_earlier_defaults(const ms_case *stored, ms_case *description, const ms_options *options,
                                ms_error *error)
{
    for (int n = 0; n < COUNT_OF(earlier_defaults); n++) {
        const struct earlier_default *row = &earlier_defaults[n];
        if (!leaves_out(description, row) || !has_value(stored->root, row->section, row->key, row->value))
            continue;
        TRY(set_earlier_value(description, row, error));
        notify(options, "The run goes on as it began, with %s.%s: %s, which is not the default of new runs.",
               row->section, row->key, row->value);
    }
    return MS_OK;
}
