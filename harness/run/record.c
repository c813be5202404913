#include "harness/run/record.h"

#include "harness/run/build.h"
#include "harness/study/engine.h"

#define OWNED(study, type, count) ((type *)study_own(study, g_new0(type, count), g_free))

/* 128 bits of a hash, in hexadecimal. */
typedef struct {
    char text[33];
} HashText;

static const char *hash_text(HashText *hash, Digest digest) {
    for (size_t i = 0; i < sizeof hash->text - 1; i++)
        hash->text[i] = "0123456789abcdef"[digest.byte[i / 2] >> (i % 2 ? 0 : 4) & 15];
    return hash->text;
}

static StoredFactor describe_factor(Study *study, const Factor *factor, bool shares_data) {
    const char **labels = OWNED(study, const char *, factor->count);
    double *numbers = factor->levels[0].kind == LEVEL_NUMBER ? OWNED(study, double, factor->count) : NULL;
    for (size_t i = 0; i < factor->count; i++) {
        labels[i] = factor->levels[i].text;
        if (numbers) numbers[i] = g_ascii_strtod(labels[i], NULL);
    }
    return (StoredFactor){factor->name, shares_data, factor->count, labels, numbers};
}

static void describe_grid(Study *study, StoredRun *run) {
    StoredFactor *factors = OWNED(study, StoredFactor, study->factor_count);
    uint32_t *levels = OWNED(study, uint32_t, study->cell_count * study->factor_count);
    Inputs shared = study_shared_factors(study);
    for (size_t i = 0; i < study->factor_count; i++) {
        factors[i] = describe_factor(study, &study->factors[i], shared & INPUT_FACTOR(i));
        for (size_t cell = 0; cell < study->cell_count; cell++)
            levels[cell * study->factor_count + i] = (uint32_t)study_level_index(study, cell, i);
    }
    run->factors = factors;
    run->levels = levels;
}

static void describe_tasks(Study *study, StoredRun *run) {
    size_t count = study->cell_count * study->method_count;
    run->tasks = OWNED(study, StoredTask, count);
    HashText *hashes = OWNED(study, HashText, 2 * count);
    for (size_t cell = 0; cell < study->cell_count; cell++) {
        for (size_t method = 0; method < study->method_count; method++) {
            StoredTask *task = stored_task(run, cell, method);
            task->hash = hash_text(hashes++, study_work_hash(study, cell, method, build_id()));
            task->data_hash = method && study->generate
                                  ? task[-1].data_hash
                                  : hash_text(hashes++, study_data_hash(study, cell, method));
            task->replicates = study->replicates.min;
        }
    }
}

StoredRun *record_describe(Study *study) {
    const char **methods = OWNED(study, const char *, study->method_count);
    for (size_t i = 0; i < study->method_count; i++) methods[i] = study->methods[i].name;
    StoredMeasure *measures = OWNED(study, StoredMeasure, study->measure_count);
    for (size_t i = 0; i < study->measure_count; i++) {
        const Code *code = study->measures[i].code;
        measures[i] = (StoredMeasure){study->measures[i].name, code ? code_text(code) : NULL};
    }
    StoredRun *run = OWNED(study, StoredRun, 1);
    *run = (StoredRun){.study = study->name,
                       .kind = "run",
                       .seed = study->seed,
                       .alpha = study->alpha,
                       .reference = study->reference,
                       .normal_mcse = study->normal_mcse,
                       .replicates = study->replicates.measure ? 0 : study->replicates.min,
                       .study_path = study->document->name,
                       .study_text = study->document->text,
                       .study_json = study->document->strict,
                       .version = build_version(),
                       .build = build_id(),
                       .libraries = build_libraries(),
                       .machine = build_machine(),
                       .factor_count = study->factor_count,
                       .cell_count = study->cell_count,
                       .method_count = study->method_count,
                       .measure_count = study->measure_count,
                       .methods = methods,
                       .measures = measures};
    describe_grid(study, run);
    describe_tasks(study, run);
    return run;
}

bool record_begin(Store *store, const Study *study, StoredRun *run, GError **error) {
    if (!store_begin_run(store, run, error)) return false;
    for (size_t i = 0; i < study->file_count; i++)
        if (!store_put_file(store, run, study->files[i].path, study->files[i].content, error)) return false;
    return store_commit(store, error);
}

/* A costly population is computed again only for code that reads it. */
static bool enter_cell(void *context, size_t cell, GError **error) {
    const Study *study = session_study(context);
    Inputs inputs = 0;
    for (size_t i = 0; i < study->measure_count; i++)
        inputs |= study_inputs(study, cell, study->measures[i].code);
    for (size_t i = 0; i < study->expectation_count; i++) {
        const Expectation *expectation = &study->expectations[i];
        if (!expectation->cells || expectation->cells[cell])
            inputs |= study_inputs(study, cell, expectation->code);
    }
    return session_define(context, cell, inputs, error);
}

StudyScope *study_scope_new(const Study *study, GError **error) {
    Session *session = session_new(study, error);
    if (!session) return NULL;
    const Code **codes = g_new0(const Code *, study->measure_count + 1);
    for (size_t i = 0; i < study->measure_count; i++) codes[i] = study->measures[i].code;
    StudyScope *scope = g_new(StudyScope, 1);
    *scope = (StudyScope){{.interpreter = session_interpreter(session),
                           .codes = codes,
                           .enter_cell = enter_cell,
                           .context = session,
                           .interrupt = engine_interrupt_flag()},
                          session};
    return scope;
}

void study_scope_free(StudyScope *scope) {
    if (!scope) return;
    session_free(scope->session);
    g_free((void *)scope->scope.codes);
    g_free(scope);
}
