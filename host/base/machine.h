/* The clock and the memory at hand. */
#pragma once

#include "host/base/text.h"

double wall_seconds(void);

/* Returns the physical memory, or the limit of the control group or of `ulimit` if that is lower. */
size_t usable_memory(void);

/* Returns how many threads' stacks fit into a quarter of the memory that `ulimit` allows. */
int max_threads(void);

/* Reads a table or a mesh, as read_file() does. A file that is too large is refused before it is read. */
ms_status read_data_file(const char *path, text_buffer *contents, ms_error *error);
