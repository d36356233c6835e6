/* The options of all commands, and their help. */
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

const char *const backend_names[] = {"auto", "cpu", "cuda", NULL};
const char *const precision_names[] = {"double", "single", "mixed", NULL};
const ms_precision precisions_by_accuracy[] = {MS_DOUBLE, MS_MIXED, MS_SINGLE};

static const struct {
    char code;
    const char *name, *value, *help;
} flags[] = {{'o', "output", "DIR", "where to write (default: the case's name)"},
             {'P', "output", "FILE.png", "where to write (default: beside the frame)"},
             {'s', "set", "KEY=VALUE", "override a key, such as time.end=0.1; the value is YAML; repeatable"},
             {'b', "backend", "NAME", "auto (a GPU where that is likely to be faster), cpu or cuda"},
             {'d', "device", "N", "which GPU to take, counted from 0 (default: the first)"},
             {'p', "precision", "NAME", "double, mixed (nearly as accurate, and faster) or single"},
             {'t', "threads", "N", "CPU threads (default: all)"},
             {'q', "quiet", NULL, "print nothing but errors"},
             {'f', "force", NULL, "replace the results of an earlier run"},
             {'r', "resume", NULL, "go on from the checkpoint in the output directory"},
             {'m', "max-steps", "N", "stop after N more steps, with a checkpoint and a frame"},
             {'N', "cells", "N,N,...", "the grids, by their cells along x; other axes keep in proportion"},
             {'R', "scheme", "NAME", "only this reconstruction"},
             {'j', "json", NULL, "print JSON instead of a table"},
             {'F', "field", "NAME", "the field to draw, or spectra (default: the first; in 1D all)"},
             {'B', "probe", "N", "draw the N-th probe over time; in a random run, its quantiles and CDF"},
             {'C', "contours", "N", "add N contour lines"},
             {'S', "schlieren", NULL, "shade by the steepness of the field"},
             {'T', "space-time", NULL, "draw a 1D field over x and t, from all the frames"}};

static void print_help(const command *chosen)
{
    printf("%s.\n\nUsage: machstem %s %s%s\n\n", chosen->summary, chosen->name, chosen->operand,
           *chosen->flags ? " [OPTIONS]" : "");
    for (int n = 0; n < COUNT_OF(flags); n++) {
        char usage[64];
        snprintf(usage, sizeof usage, "%s--%s %s", strcmp(flags[n].name, "output") == 0 ? "-o, " : "",
                 flags[n].name, flags[n].value ? flags[n].value : "");
        if (strchr(chosen->flags, flags[n].code))
            printf("  %-22s %s\n", usage, flags[n].help);
    }
    printf("%sExample: %s\n", *chosen->flags ? "\n" : "", chosen->example);
}

static bool read_count(const char *flag, const char *text, long long most, long long *count)
{
    char *end;
    errno = 0;
    *count = strtoll(text, &end, 10);
    const bool good = end != text && !*end && !errno && *count >= 1 && *count <= most;
    if (!good)
        refuse("--%s takes a whole number from 1 up, not '%s'", flag, text);
    return good;
}

static bool read_word(const char *flag, const char *text, const char *const *words, const char *all,
                      int *index)
{
    for (*index = 0; words[*index]; ++*index)
        if (strcasecmp(text, words[*index]) == 0)
            return true;
    refuse("--%s takes %s, not '%s'", flag, all, text);
    return false;
}

static bool read_sizes(char *text, request *wanted)
{
    wanted->size_count = 0;
    for (const char *word; (word = strsep(&text, ","));) {
        long long count;
        if (wanted->size_count == MAX_SIZES)
            return !refuse("--cells takes at most %d counts", MAX_SIZES);
        if (!read_count("cells", word, INT_MAX, &count))
            return false;
        wanted->sizes[wanted->size_count++] = (int)count;
    }
    return true;
}

static bool apply_flag(int code, char *value, request *wanted)
{
    long long count = 0;
    int index = 0;
    bool good = true;
    switch (code) {
    case 's':
        wanted->overrides[wanted->override_count++] = value;
        if (!strchr(value, '='))
            good = !refuse("--set takes KEY=VALUE, such as time.end=0.1, not '%s'", value);
        break;
    case 'b':
        good = read_word("backend", value, backend_names, "auto, cpu or cuda", &index);
        wanted->options.backend = (ms_backend)index;
        break;
    case 'p':
        good = read_word("precision", value, precision_names, "double, mixed or single", &index);
        wanted->options.precision = (ms_precision)index;
        wanted->precision_given = true;
        break;
    case 't':
        good = read_count("threads", value, INT_MAX, &count);
        wanted->options.threads = (int)count;
        break;
    case 'C':
        good = read_count("contours", value, INT_MAX, &count);
        wanted->plot.contours = (int)count;
        break;
    case 'B':
        good = read_count("probe", value, INT_MAX, &count);
        wanted->plot.probe = (int)count;
        break;
    case 'm':
        good = read_count("max-steps", value, LLONG_MAX, &wanted->max_steps);
        break;
    case 'N':
        good = read_sizes(value, wanted);
        break;
    case 'd':
        wanted->device = value;
        break;
    case 'R':
        wanted->scheme = value;
        break;
    case 'j':
        wanted->json = true;
        break;
    case 'F':
        wanted->plot.field = value;
        break;
    case 'q':
        wanted->quiet = true;
        break;
    case 'f':
        wanted->force = true;
        break;
    case 'r':
        wanted->resume = true;
        break;
    case 'T':
        wanted->plot.space_time = true;
        break;
    case 'S':
        wanted->plot.schlieren = true;
        break;
    default:
        wanted->output = value;
    }
    return good;
}

static void print_notice(const char *message, UNUSED void *context) { fprintf(stderr, "%s\n", message); }

int parse_arguments(const command *chosen, int count, char **arguments, request *wanted)
{
    struct option options[COUNT_OF(flags) + 2] = {{"help", no_argument, NULL, 'h'}};
    for (int n = 0, used = 1; n < COUNT_OF(flags); n++)
        if (strchr(chosen->flags, flags[n].code))
            options[used++] = (struct option){flags[n].name, flags[n].value != NULL, NULL, flags[n].code};
    ms_error error;
    if (!(wanted->overrides = calloc((size_t)count, sizeof(char *))) && out_of_memory(&error))
        return report(&error);
    const char *short_options = strpbrk(chosen->flags, "oP") ? ":ho:" : ":h";
    for (int code; (code = getopt_long(count, arguments, short_options, options, NULL)) != -1;) {
        if (code == 'h') {
            print_help(chosen);
            return 0;
        }
        if (code == '?' || code == ':')
            return refuse("%s '%s'; see 'machstem %s --help'",
                          code == ':' ? "a value must follow" : "unknown option", arguments[optind - 1],
                          chosen->name);
        if (!apply_flag(code, optarg, wanted))
            return MS_BAD_INPUT;
    }
    if (*chosen->operand && optind < count)
        wanted->operand = arguments[optind++];
    if (optind < count)
        return refuse("unexpected '%s'; put quotes around a value with spaces", arguments[optind]);
    if (!wanted->operand && *chosen->operand && *chosen->operand != '[')
        return refuse("%s needs a %s, as in: %s", chosen->name, chosen->operand, chosen->example);
    wanted->options.notify = wanted->quiet ? NULL : print_notice;
    return -1;
}

ms_status load_case(const request *wanted, ms_case **loaded, ms_error *error)
{
    ms_status status = ms_case_load(wanted->operand, loaded, error);
    if (status == MS_OK)
        status = ms_case_set_option(*loaded, "device", wanted->device, error);
    for (int n = 0; status == MS_OK && n < wanted->override_count; n++) {
        char *equals = strchr(wanted->overrides[n], '=');
        *equals = '\0';
        status = ms_case_set(*loaded, wanted->overrides[n], equals + 1, error);
        *equals = '=';
    }
    return status;
}
