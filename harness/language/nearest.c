#include "harness/language/nearest.h"

#include <glib.h>
#include <stdbool.h>

enum { NAME_MAX_COMPARED = 63 };

static bool alike(char a, char b) {
    return g_ascii_tolower(a) == g_ascii_tolower(b) || (strchr("._", a) && strchr("._", b));
}

/* Insertions, deletions, substitutions and swaps of neighbours, without regard to case. */
static size_t edit_distance(const char *a, size_t m, const char *b, size_t n) {
    unsigned char cost[NAME_MAX_COMPARED + 1][NAME_MAX_COMPARED + 1] = {{0}};
    for (size_t i = 0; i <= m; i++) {
        for (size_t j = 0; j <= n; j++) {
            int best = (int)(i + j);
            if (i && j) {
                best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
                best = MIN(best, cost[i - 1][j - 1] + !alike(a[i - 1], b[j - 1]));
            }
            if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1]))
                best = MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = (unsigned char)best;
        }
    }
    return cost[m][n];
}

const char *nearest_name(const char *name, const char *const *candidates) {
    size_t length = strlen(name), least = length < 3 ? 1 : 2 + length / 5;
    const char *nearest = NULL, *completion = NULL;
    for (; *candidates && length <= NAME_MAX_COMPARED; candidates++) {
        size_t other = strlen(*candidates);
        if (other > NAME_MAX_COMPARED) continue;
        if (!completion && MIN(length, other) >= 3 && strncmp(name, *candidates, MIN(length, other)) == 0)
            completion = *candidates;
        size_t distance = edit_distance(name, length, *candidates, other);
        if (distance >= least) continue;
        least = distance;
        nearest = *candidates;
    }
    return nearest ? nearest : completion;
}
