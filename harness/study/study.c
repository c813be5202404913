#include "harness/study/study.h"

typedef struct {
    void *memory;
    GDestroyNotify release;
} Owned;

void *study_own(Study *study, void *memory, GDestroyNotify release) {
    if (!study->owned) study->owned = g_array_new(FALSE, FALSE, sizeof(Owned));
    Owned owned = {memory, release};
    if (memory) g_array_append_val(study->owned, owned);
    return memory;
}

void study_free(Study *study) {
    if (!study) return;
    for (size_t i = study->owned ? study->owned->len : 0; i-- > 0;) {
        const Owned *owned = &g_array_index(study->owned, Owned, i);
        owned->release(owned->memory);
    }
    if (study->owned) g_array_unref(study->owned);
    g_free(study->files);
    g_free(study->definitions);
    g_free(study);
}

size_t study_find_factor(const Study *study, const char *name) {
    for (size_t i = 0; i < study->factor_count; i++)
        if (strcmp(study->factors[i].name, name) == 0) return i;
    return SIZE_MAX;
}

char *study_cell_text(const Study *study, size_t cell) {
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < study->factor_count; i++)
        g_string_append_printf(text, "%s%s=%s", i ? ", " : "", study->factors[i].name,
                               study_level(study, cell, i)->text);
    return g_string_free(text, FALSE);
}

/* An '@' would start a run's label. */
bool study_name_is_valid(const char *name) {
    bool safe = *name && *name != '.' && strlen(name) <= STUDY_NAME_BYTES_MAX && !strpbrk(name, "/\\@") &&
                g_utf8_validate(name, -1, NULL);
    for (const char *c = name; *c; c++) safe = safe && !g_ascii_iscntrl(*c);
    return safe;
}

bool study_is_output_column(const char *name) {
    static const char *const columns[] = {"method",     "estimand", "measure",   "value", "mcse",
                                          "replicates", "failures", "replicate", NULL};
    return g_strv_contains(columns, name);
}
