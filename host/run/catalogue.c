/* What the library has to offer. */
#include <stdlib.h>

#include "host/base/names.h"
#include "host/case/case.h"
#include "host/dispatch/backends.h"

const char *ms_version(void) { return MACHSTEM_VERSION; }

void ms_free(char *text) { free(text); }

ms_status ms_list(const char *topic, ms_list_entry *entry, void *context, ms_error *error)
{
    if (same_name(topic, "cases"))
        return list_installed_cases(entry, context, error);
    if (same_name(topic, "devices"))
        return list_devices(entry, context, error);
    if (same_name(topic, "options"))
        list_options(entry, context);
    else if (same_name(topic, "schemes"))
        list_schemes(entry, context);
    else
        return FAIL(error, MS_BAD_INPUT, "cannot list '%s'; choose from cases, schemes, devices, options",
                    topic);
    return MS_OK;
}
