/* Options by key. They say how to compute, so they are no part of the case's text, nor of its results. */
#include <stdlib.h>

#include "host/base/names.h"
#include "host/case/case.h"

enum { LARGEST_VALUE = 1 << 20 };

/* An option is one of some words, which stand for 0, 1 and 2, or else a whole number. */
static const struct {
    const char *key, *summary, *words[3];
} options[OPTION_COUNT] = {
    [OPTION_BACKEND] = {"backend", "auto, cpu or cuda", {"auto", "cpu", "cuda"}},
    [OPTION_PRECISION] = {"precision", "double, single or mixed", {"double", "single", "mixed"}},
    [OPTION_THREADS] = {"threads", "a number of CPU threads, or 0 for all", {NULL}},
    [OPTION_DEVICE] = {"device", "the index of a GPU, counted from 0", {NULL}}};

static int read_value(int option, const char *text)
{
    for (int n = 0; options[option].words[0] && n < COUNT_OF(options[option].words); n++)
        if (same_name(text, options[option].words[n]))
            return n;
    char *end;
    const long number = strtol(text, &end, 10);
    return options[option].words[0] || end == text || *end || number < 0 || number > LARGEST_VALUE
               ? -1
               : (int)number;
}

ms_status ms_case_set_option(ms_case *description, const char *key, const char *value, ms_error *error)
{
    name_hint hint = {.typed = key};
    for (int n = 0; n < OPTION_COUNT; n++) {
        consider_name(&hint, options[n].key);
        if (!same_name(key, options[n].key))
            continue;
        const int number = value ? read_value(n, value) : 0;
        if (number < 0)
            return FAIL(error, MS_BAD_INPUT, "the option '%s' takes %s, not '%.60s'", options[n].key,
                        options[n].summary, value);
        description->options[n].given = value != NULL;
        description->options[n].value = number;
        return MS_OK;
    }
    return FAIL(error, MS_BAD_INPUT, "there is no option '%.60s'; %s", key, hint_text(&hint));
}

static int option_or(const ms_case *description, int option, int otherwise)
{
    return description->options[option].given ? description->options[option].value : otherwise;
}

ms_options options_of_case(const ms_case *description, const ms_options *given)
{
    ms_options all = given ? *given : (ms_options){0};
    all.backend = (ms_backend)option_or(description, OPTION_BACKEND, (int)all.backend);
    all.precision = (ms_precision)option_or(description, OPTION_PRECISION, (int)all.precision);
    all.threads = option_or(description, OPTION_THREADS, all.threads);
    return all;
}

int device_of_case(const ms_case *description) { return option_or(description, OPTION_DEVICE, -1); }

void list_options(ms_list_entry *entry, void *context)
{
    for (int n = 0; n < OPTION_COUNT; n++)
        entry("options", options[n].key, options[n].summary, context);
}
