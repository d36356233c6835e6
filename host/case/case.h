/* A case as it was written: loaded and overridden, but not yet validated. */
#pragma once

#include "host/case/node.h"

enum { OPTION_BACKEND, OPTION_PRECISION, OPTION_THREADS, OPTION_DEVICE, OPTION_COUNT };

struct ms_case {
    arena memory;
    const char *name;
    node *root;
    struct {
        bool given;
        int value;
    } options[OPTION_COUNT]; /* the options that were set by key */
};

/* Merges the options of a call, which may be NULL, with those set by key. The latter take precedence. */
ms_options options_of_case(const ms_case *description, const ms_options *given);

/* The index that the option "device" gives, or -1. */
int device_of_case(const ms_case *description);

void list_options(ms_list_entry *entry, void *context);

ms_status list_installed_cases(ms_list_entry *entry, void *context, ms_error *error);
