/* Paths, and files that appear under their names only when they are whole. */
#pragma once

#include <limits.h>

#include "host/base/text.h"

#define PARTIAL_SUFFIX ".partial"

typedef struct {
    char text[PATH_MAX];
} file_path;

/* Fails if the path is too long. */
PRINTF_LIKE(3) ms_status make_path(file_path *path, ms_error *error, const char *format, ...);

/* Makes a path relative to the directory that holds this library. */
ms_status beside_library(const char *relative, file_path *path, ms_error *error);

bool is_directory(const char *path);

/* Makes the missing parents too. */
ms_status make_directory(const char *path, ms_error *error);

/* Appends a file of at most `limit` bytes to `contents`. */
ms_status read_file(const char *path, size_t limit, text_buffer *contents, ms_error *error);

/* Continues the CRC-32 `before` over more bytes. A new checksum starts from 0. */
unsigned checksum_of(unsigned before, const void *bytes, size_t count);

/* Returns false, with errno set, unless every byte was written. */
bool write_all(int descriptor, const char *bytes, size_t count);

/* Waits until a file or a directory is on the disk. One that is gone needs no waiting. */
ms_status sync_file(const char *path, ms_error *error);

/* Gives the temporary name under which to write a file before finish_file() renames it. */
ms_status partial_path(const char *path, file_path *partial, ms_error *error);

/* Gives a partial file its name if `written` is MS_OK, and removes it otherwise. */
ms_status finish_file(const file_path *partial, const char *path, ms_status written, ms_error *error);

/* Writes the whole file, and frees `contents`. */
ms_status save_text(const char *path, text_buffer *contents, ms_error *error);
