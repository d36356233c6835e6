/* Many small allocations that are freed together. */
#pragma once

#include <stddef.h>

typedef struct {
    struct arena_block *last;
} arena;

/* Returns zeroed memory, or NULL if there is none. */
void *arena_allocate(arena *memory, size_t count, size_t size);
char *arena_copy_text(arena *memory, const char *text, size_t length);

/* Makes room for one more element in an array that began as NULL. Returns the array, or NULL. */
void *arena_grow(arena *memory, void *array, size_t count, size_t size);

void arena_free(arena *memory);
