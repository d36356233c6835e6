/* Failures: a status for the caller and a message for the user. */
#pragma once

#include "machstem.h"

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

PRINTF_LIKE(3) void describe_failure(ms_error *error, ms_status status, const char *format, ...);

/* Fills in `error`, if there is one, and gives `status`. A macro, so that analysers see the value. */
#define FAIL(error, status, ...) (describe_failure(error, status, __VA_ARGS__), (status))
#define OUT_OF_MEMORY(error) FAIL(error, MS_NO_RESOURCES, "out of memory")

/* Returns from the calling function if a call fails. */
#define TRY(call)                                                                                            \
    do {                                                                                                     \
        const ms_status tried = (call);                                                                      \
        if (tried != MS_OK)                                                                                  \
            return tried;                                                                                    \
    } while (0)

/* Reports "cannot <action> '<path>': <cause>". A wrong path is bad input; all else is a lack of resources. */
ms_status system_failure(ms_error *error, const char *action, const char *path);

PRINTF_LIKE(2) void notify(const ms_options *options, const char *format, ...);
