#include "host/base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "host/base/text.h"

/* The message is made valid UTF-8, since a quotation may be cut short and a path has no fixed encoding. */
static void format_message(char *message, size_t size, const char *format, va_list arguments)
{
    format_into(message, size, format, arguments);
    for (char *c = message; *c; c += utf8_length(c))
        if (!utf8_length(c))
            *c = '?';
}

void describe_failure(ms_error *error, ms_status status, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    format_message(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

ms_status system_failure(ms_error *error, const char *action, const char *path)
{
    const int cause = errno;
    const bool wrong_path = cause == ENOENT || cause == ENOTDIR || cause == EISDIR || cause == EACCES ||
                            cause == EEXIST || cause == ENAMETOOLONG || cause == ELOOP || cause == EROFS;
    return FAIL(error, wrong_path ? MS_BAD_INPUT : MS_NO_RESOURCES, "cannot %s '%s': %s", action, path,
                cause ? strerror(cause) : "the file is damaged");
}

void notify(const ms_options *options, const char *format, ...)
{
    if (!options->notify)
        return;
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    format_message(message, sizeof message, format, arguments);
    va_end(arguments);
    options->notify(message, options->context);
}
