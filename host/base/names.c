#include "host/base/names.h"

#include <string.h>

#include "host/base/text.h"

enum { LONGEST_NAME = 63 };

int folded(char c) { return c == '_' || c == ' ' ? '-' : c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }

bool same_name(const char *a, const char *b)
{
    for (; folded(*a) == folded(*b); a++, b++)
        if (!*a)
            return true;
    return false;
}

const char *bare_name(char *label)
{
    size_t length = strcspn(label, "[(");
    while (length && strchr(" '", label[length - 1]))
        length--;
    label[length] = '\0';
    label += strspn(label, " '");
    return strcmp(label, "\u03C1") == 0 ? "rho" : label;
}

static int least(int a, int b) { return a < b ? a : b; }

/* Counts the insertions, deletions, replacements and transpositions that turn one name into the other. */
static int edit_distance(const char *a, const char *b)
{
    const int m = (int)strnlen(a, LONGEST_NAME), n = (int)strnlen(b, LONGEST_NAME);
    int d[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (int i = 0; i <= m; i++)
        for (int j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            const int replace = d[i - 1][j - 1] + (folded(a[i - 1]) != folded(b[j - 1]));
            d[i][j] = least(replace, 1 + least(d[i - 1][j], d[i][j - 1]));
            if (i > 1 && j > 1 && folded(a[i - 1]) == folded(b[j - 2]) &&
                folded(a[i - 2]) == folded(b[j - 1]))
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[m][n];
}

void consider_name(name_hint *hint, const char *valid)
{
    const int distance = edit_distance(hint->typed, valid), length = (int)strlen(valid);
    if (length > 1 && distance <= (length + 1) / 3 && (!hint->nearest || distance < hint->distance)) {
        hint->nearest = valid;
        hint->distance = distance;
    }
    const size_t used = strlen(hint->all);
    print_into(hint->all + used, sizeof hint->all - used, "%s%s", used ? ", " : "choose from ", valid);
}

const char *hint_text(name_hint *hint)
{
    if (hint->nearest)
        print_into(hint->all, sizeof hint->all, "did you mean '%s'?", hint->nearest);
    return hint->all;
}
