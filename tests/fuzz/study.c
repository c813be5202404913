/* Reads a study, which may name two files. It is either read or refused with a message. */
#include "harness/study/load.h"
#include "tests/fuzz/target.h"

static void add_file(GHashTable *files, const char *path, const char *content) {
    g_hash_table_insert(files, (char *)path, g_bytes_new_static(content, strlen(content)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0) return 0;
    g_autoptr(GHashTable) files =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_bytes_unref);
    add_file(files, "data.csv", "x,group\n1,a\n2.5,b\n");
    add_file(files, "helpers.R", "twice <- function(x) 2 * x\n");
    g_autofree char *text = g_strndup((const char *)data, size);
    g_autoptr(GError) error = NULL;
    g_autoptr(Study) study = study_load_copies("fuzz.json", text, files, false, &error);
    if (!study == !error) abort();
    if (study) g_free(study_cell_text(study, study->cell_count - 1));
    return 0;
}
