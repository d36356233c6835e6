/* Between YAML and trees of nodes. */
#pragma once

#include "host/case/node.h"

/* `text` is UTF-8. Messages give line numbers only if `origin.line` is 1. */
ms_status read_yaml(arena *memory, const char *text, source_location origin, node **tree, ms_error *error);

ms_status write_yaml(const node *tree, text_buffer *text, ms_error *error);
