#include "host/case/compare.h"

#include <string.h>

#include "host/case/earlier_defaults.h"

/* A resumed run may change these keys, because they have no effect on the steps already taken. */
static bool may_differ(const node *entry)
{
    static const char *const keys[][2] = {{"", "title"},
                                          {"", "exact"},
                                          {"time", "end"},
                                          {"uncertainty", "samples"},
                                          {"uncertainty", "tolerance"},
                                          {"output", "every"},
                                          {"output", "times"},
                                          {"output", "probe_every"},
                                          {"output", "picture"},
                                          {"output", "compression"},
                                          {"output", "checkpoint_seconds"}};
    const char *section = !entry->parent->parent ? "" : entry->parent->key;
    for (int n = 0; section && entry->key && n < COUNT_OF(keys); n++)
        if (strcmp(section, keys[n][0]) == 0 && strcmp(entry->key, keys[n][1]) == 0)
            return true;
    return false;
}

#define OTHER_CASE "%s is of another case, "
#define WAY_OUT "; resume with that case, or choose another directory with -o"

static ms_status compare_nodes(const node *now, const node *earlier, const char *source, ms_error *error)
{
    if (now->kind != earlier->kind || (now->kind == NODE_LIST && now->count != earlier->count))
        return FAIL_AT(error, now, OTHER_CASE "in which this differs" WAY_OUT, source);
    if (now->kind == NODE_TEXT && strcmp(now->text, earlier->text) != 0)
        return FAIL_AT(error, now, OTHER_CASE "in which this is %s" WAY_OUT, source, earlier->text);
    for (const node *entry = now->first, *other = earlier->first; entry; entry = entry->next) {
        const node *match = now->kind == NODE_MAP ? find_key(earlier, entry->key) : other;
        other = other ? other->next : NULL;
        if (may_differ(entry))
            continue;
        if (!match)
            return FAIL_AT(error, entry, OTHER_CASE "which lacks this" WAY_OUT, source);
        TRY(compare_nodes(entry, match, source, error));
    }
    for (const node *other = earlier->first; other && earlier->kind == NODE_MAP; other = other->next)
        if (!find_key(now, other->key) && !may_differ(other))
            return FAIL_AT(error, now, OTHER_CASE "which has '%s'" WAY_OUT, source, other->key);
    return MS_OK;
}

/* Validating the earlier case fills in the defaults of the other keys that are newer than it. */
ms_status compare_cases(const problem *setup, const char *earlier, const char *source, ms_error *error)
{
    ms_case *description = NULL;
    problem *before = NULL;
    ms_status status = parse_stored_case(earlier, source, &description, error);
    if (status == MS_OK)
        status = problem_create(description, setup->mesh_file ? &setup->extent : NULL, &before, error);
    if (status == MS_OK)
        status = compare_nodes(setup->root, before->root, source, error);
    problem_free(before);
    ms_case_free(description);
    return status;
}
