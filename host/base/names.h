/* Matching the names that users type. */
#pragma once

#include <stdbool.h>

/* Compares names, ignoring letter case and treating '-', '_' and a space alike. */
bool same_name(const char *a, const char *b);
int folded(char c); /* a character as that compares it */

/* Cuts a label such as 'rho [kg/m3]' down to its name, in place. */
const char *bare_name(char *label);

/* Collects the names that would have been valid in place of a wrong one, and remembers the nearest. */
typedef struct {
    const char *typed, *nearest;
    int distance;
    char all[600];
} name_hint;

void consider_name(name_hint *hint, const char *valid);

/* Returns "did you mean 'gamma'?" if a name is near enough, and otherwise "choose from a, b, c". */
const char *hint_text(name_hint *hint);
