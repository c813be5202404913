#include "harness/study/stored.h"

#include "harness/study/engine.h"
#include "harness/study/load.h"
#include "harness/study/selection.h"

static bool has_same_design(const Study *study, const StoredRun *run) {
    if (study->factor_count != run->factor_count || study->method_count != run->method_count) return false;
    for (size_t i = 0; i < study->factor_count; i++) {
        if (study->factors[i].count != run->factors[i].level_count) return false;
        for (size_t j = 0; j < study->factors[i].count; j++)
            if (strcmp(study->factors[i].levels[j].text, run->factors[i].labels[j]) != 0) return false;
    }
    return true;
}

/* Both list their cells in the order of the full cross. */
static bool restrict_to_run(Study *study, const StoredRun *run) {
    g_autofree bool *chosen = g_new0(bool, study->cell_count);
    size_t next = 0;
    for (size_t cell = 0; cell < study->cell_count && next < run->cell_count; cell++) {
        chosen[cell] = true;
        for (size_t i = 0; i < study->factor_count; i++)
            if (study_level_index(study, cell, i) != run->levels[next * run->factor_count + i])
                chosen[cell] = false;
        next += chosen[cell];
    }
    study_restrict(study, chosen);
    return next == run->cell_count;
}

Study *study_load_stored(Store *store, const StoredRun *run, bool trusted, GError **error) {
    if (!run->study_text || strcmp(run->kind, "import") == 0) {
        study_fail(error, STUDY_ERROR_INPUT,
                   "these replicates were imported, so there is no code to run again");
        return NULL;
    }
    g_autoptr(GHashTable) files = store_read_files(store, run->id, error);
    const char *path = run->study_path ? run->study_path : run->study;
    g_autoptr(Study) study = files ? study_load_copies(path, run->study_text, files, trusted, error) : NULL;
    if (!study) return NULL;
    study->seed = run->seed;
    if (run->replicates) study->replicates = (Replicates){run->replicates, run->replicates};
    if (has_same_design(study, run) && restrict_to_run(study, run)) return g_steal_pointer(&study);
    study_fail(error, STUDY_ERROR_INPUT, "%s: the stored study does not give the grid that was run",
               store_path(store));
    return NULL;
}
