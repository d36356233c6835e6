/* Keys whose defaults differ from what releases did before the keys existed. */
#pragma once

#include "host/case/case.h"

/* Parses the case in a frame or a checkpoint. If it predates such a key, it gets the key's earlier value. */
ms_status parse_stored_case(const char *yaml, const char *source, ms_case **parsed, ms_error *error);

/* Sets each such key that the user's case leaves out, if the stored case has its earlier value. */
ms_status keep_earlier_defaults(const ms_case *stored, ms_case *description, const ms_options *options,
                                ms_error *error);

/* Whether the case gives equation.gravity as anything but plain zeros. */
bool names_gravity(const node *root);
