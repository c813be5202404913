/* Runs a fuzz target on each file that is named. */
#include "tests/fuzz/target.h"

#include <glib.h>
#include <stdio.h>

int main(int count, char **paths) {
    for (int i = 1; i < count; i++) {
        g_autofree char *content = NULL;
        size_t size;
        fprintf(stderr, "%s\n", paths[i]);
        if (!g_file_get_contents(paths[i], &content, &size, NULL)) return 1;
        LLVMFuzzerTestOneInput((const uint8_t *)content, size);
    }
    return count < 2;
}
