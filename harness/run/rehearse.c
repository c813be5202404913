#include "harness/run/rehearse.h"

#include "harness/language/nearest.h"
#include "harness/run/replay.h"
#include "harness/study/excerpt.h"
#include "harness/study/selection.h"
#include "reports/data/spec.h"

typedef struct {
    Study *study;
    Session *session;
    bool for_measures;
    GPtrArray *fields; /* those seen so far; NULL ends them */
    bool failed;
} Rehearsal;

static const char *const *seen_fields(const Rehearsal *rehearsal) {
    return (const char *const *)rehearsal->fields->pdata;
}

static const FieldUse *first_missing(const Rehearsal *rehearsal) {
    const GArray *uses = rehearsal->study->field_uses;
    for (size_t i = 0; i < uses->len; i++) {
        const FieldUse *use = &g_array_index(uses, FieldUse, i);
        if (use->in_measure == rehearsal->for_measures && !g_strv_contains(seen_fields(rehearsal), use->name))
            return use;
    }
    return NULL;
}

static void note_fields(Rehearsal *rehearsal, const Value *result) {
    bool has_fields = result->type == TYPE_LIST || rehearsal->for_measures;
    for (size_t i = 0; has_fields && value_names(result) && i < result->length; i++) {
        const char *name = value_name(result, i);
        if (name && !g_strv_contains(seen_fields(rehearsal), name))
            g_ptr_array_insert(rehearsal->fields, 0, g_strdup(name));
    }
}

/* `methods` is a name, a list of them, or NULL for all. A failure hides its fields, so it ends the search. */
static void rehearse(Rehearsal *rehearsal, size_t cell, uint64_t replicate, const cJSON *methods) {
    const Study *study = rehearsal->study;
    if (rehearsal->failed || !first_missing(rehearsal)) return;
    if (!rehearsal->session) rehearsal->session = session_new(study, NULL);
    g_autoptr(Replay) replay =
        rehearsal->session ? replay_new(rehearsal->session, cell, replicate, NULL) : NULL;
    rehearsal->failed |= !replay;
    for (size_t m = 0; m < study->method_count && !rehearsal->failed && first_missing(rehearsal); m++) {
        bool chosen = !methods;
        SPEC_FOR_EACH (name, methods) chosen |= g_str_equal(name->valuestring, study->methods[m].name);
        if (!chosen) continue;
        /* An outside program is not started for this. */
        const Value *result = study->methods[m].command ? NULL : replay_method(replay, m);
        if (result) note_fields(rehearsal, result);
        rehearsal->failed |= !result;
    }
}

static void rehearse_illustration(Rehearsal *rehearsal, const cJSON *figure) {
    const cJSON *where = spec_get(figure, "where"), *replicates = spec_get(figure, "replicates");
    uint64_t first = cJSON_IsArray(replicates) ? (uint64_t)replicates->child->valuedouble : 1;
    g_autofree bool *chosen =
        study_select_among(rehearsal->study, where, (const char *const[]){"method", "estimand", NULL}, NULL);
    for (size_t cell = 0; chosen && cell < rehearsal->study->cell_count; cell++)
        if (chosen[cell]) rehearse(rehearsal, cell, first - 1, spec_get(where, "method"));
}

/* False, with an error, when every replicate succeeded and a name is still missing. */
static bool judge(const Rehearsal *rehearsal, GError **error) {
    const FieldUse *use = rehearsal->failed ? NULL : first_missing(rehearsal);
    if (!use) return true;
    g_autofree char *hint = nearest_name(use->name, seen_fields(rehearsal))
                                ? suggestion_new(use->name, seen_fields(rehearsal))
                                : suggestion_new(use->name, (const char *const[]){use->nearest, NULL});
    g_autofree char *message = g_strdup_printf(
        "'%s' is no variable that this code sees, and in a trial no method returned such a field%s",
        use->name, hint);
    return document_fail_code(rehearsal->study->document, use->node, use->span, error, message);
}

bool rehearse_fields(Study *study, GError **error) {
    g_autoptr(GPtrArray) fields = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(fields, NULL);
    Rehearsal rehearsal = {study, .fields = fields};
    for (const cJSON *figure = study->figures ? study->figures->child : NULL; figure; figure = figure->next)
        if (spec_get(figure, "layers")) rehearse_illustration(&rehearsal, figure);
    bool fine = judge(&rehearsal, error);

    rehearsal.for_measures = true;
    g_autoptr(GError) doubt = NULL;
    if (fine) {
        rehearse(&rehearsal, 0, 0, NULL);
        rehearse(&rehearsal, study->cell_count - 1, 1, NULL);
        if (!judge(&rehearsal, &doubt)) g_ptr_array_add(study->warnings, g_strdup(doubt->message));
    }
    if (rehearsal.session) session_free(rehearsal.session);
    return fine;
}
