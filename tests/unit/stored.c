#include "tests/unit/stored.h"

#include "reports/output/files.h"

#include <math.h>

Scratch scratch_open(void) {
    Scratch scratch = {g_dir_make_tmp("buffon-test-XXXXXX", NULL)};
    scratch.path = g_build_filename(scratch.folder, STORE_FILE_NAME, NULL);
    scratch.store = store_open(scratch.path, STORE_WRITE, NULL);
    g_assert(scratch.store);
    return scratch;
}

void scratch_clear(Scratch *scratch) {
    store_free(scratch->store);
    files_remove_folder(scratch->folder);
    g_free(scratch->folder);
    g_free(scratch->path);
}

static void *own(StoredRun *run, void *memory) {
    g_ptr_array_add(run->memory, memory);
    return memory;
}

StoredRun *scratch_run(uint64_t seed, const char *version, size_t cells, size_t methods,
                       uint64_t replicates) {
    static const char *const names[] = {"a", "b", "c"};
    g_assert(methods <= G_N_ELEMENTS(names));
    StoredRun *run = g_new(StoredRun, 1);
    *run = (StoredRun){.study = "scratch",
                       .kind = "run",
                       .seed = seed,
                       .alpha = 0.05,
                       .study_json = "{}",
                       .factor_count = 1,
                       .cell_count = cells,
                       .method_count = methods,
                       .methods = names,
                       .memory = g_ptr_array_new_with_free_func(g_free)};
    const char **labels = own(run, g_new(const char *, cells));
    uint32_t *levels = own(run, g_new(uint32_t, cells));
    run->tasks = own(run, g_new(StoredTask, cells * methods));
    for (size_t cell = 0; cell < cells; cell++) {
        labels[cell] = own(run, g_strdup_printf("%zu", cell + 1));
        levels[cell] = cell;
        const char *data = own(run, g_strdup_printf("%" G_GUINT64_FORMAT " %zu", seed, cell));
        for (size_t m = 0; m < methods; m++)
            *stored_task(run, cell, m) =
                (StoredTask){own(run, g_strjoin(" ", data, names[m], version, NULL)), data, replicates};
    }
    run->factors = own(run, g_memdup2(&(StoredFactor){"cell", false, cells, labels}, sizeof(StoredFactor)));
    run->levels = levels;
    return run;
}

void scratch_put(Store *store, const StoredRun *run, size_t cell, size_t method, Chunk *chunk) {
    g_autoptr(GError) error = NULL;
    if (!store_put_chunk(store, stored_task(run, cell, method)->work, chunk, &error))
        CHECK(false, "%s", error->message);
    chunk_free(chunk);
}

const Summary *scratch_row(const Summaries *summaries, size_t cell, size_t method, const char *estimand,
                           const char *measure) {
    static const Summary none = {.value = NAN, .mcse = NAN};
    for (size_t i = 0; i < summaries->rows->len; i++) {
        const Summary *row = summaries_row(summaries, i);
        if (row->cell == cell && row->method == method && g_str_equal(row->estimand, estimand) &&
            g_str_equal(row->measure, measure))
            return row;
    }
    CHECK(false, "no %s of method %zu for '%s' in cell %zu", measure, method, estimand, cell);
    return &none;
}
