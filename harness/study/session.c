#include "harness/study/session.h"

#include "harness/outside/crash.h"
#include "harness/study/engine.h"

enum { STATEMENT_SHOWN = 60 };

/* Its scopes are the study's, then a population's with the factors that it reads, then the other factors'. */
struct Session {
    const Study *study;
    Interpreter *interpreter;
    bool in_population, in_cell;
    size_t cell;
    char *cell_text;         /* of the cell whose variables were last set */
    OutsideWorker **workers; /* by method; NULL for one that is code */
    GError *trouble;         /* with starting one of them */
};

const Study *session_study(const Session *session) {
    return session->study;
}

Interpreter *session_interpreter(const Session *session) {
    return session->interpreter;
}

static Value *run(Session *session, const Code *code, bool may_draw, GError **error) {
    crash_set_site((CrashSite){code_origin(code), .cell = session->cell_text});
    Outcome outcome = interpreter_run(session->interpreter, code, 1);
    crash_set_site((CrashSite){0});
    if (!engine_may_continue(error)) return NULL;
    if (!outcome.succeeded)
        study_fail(error, STUDY_ERROR_INPUT, "%s: %s", code_origin(code), outcome.messages[0]);
    else if (outcome.drew && !may_draw)
        study_fail(
            error, STUDY_ERROR_INPUT,
            "%s: this draws random numbers, but has no stream; draw what stays fixed in \"population\"",
            code_origin(code));
    else
        return interpreter_lane(session->interpreter, outcome.value, 0);
    return NULL;
}

Value *session_evaluate(Session *session, const Code *code, GError **error) {
    return run(session, code, false, error);
}

static void extend_message(GError **error, const char *more) {
    if (!error || (*error)->code != STUDY_ERROR_INPUT) return;
    g_autofree char *before = (*error)->message;
    (*error)->message = g_strconcat(before, more, NULL);
}

static void explain_definition(const Study *study, const Definition *definition, GError **error) {
    g_autoptr(GString) more = g_string_new(NULL);
    if (!definition->name) {
        g_autofree char *shown = g_utf8_make_valid(code_canonical(definition->code), STATEMENT_SHOWN);
        g_string_printf(more, "\n    in the statement %s", g_strdelimit(shown, "\n", ' '));
    }
    size_t count;
    const NameUse *uses = code_reads(definition->code, &count);
    for (size_t i = 0; i < count; i++)
        if (study_find_factor(study, uses[i].name) != SIZE_MAX)
            g_string_append_printf(
                more, "\n    the factor %s is not set yet; \"population\" runs once a cell", uses[i].name);
    extend_message(error, more->str);
}

static bool define(Session *session, const Definition *definition, GError **error) {
    Value *value = definition->code
                       ? session_evaluate(session, definition->code, error)
                       : csv_table_value(definition->table, interpreter_host(session->interpreter));
    if (!value) explain_definition(session->study, definition, error);
    if (value && definition->name) interpreter_define(session->interpreter, definition->name, value);
    return value != NULL;
}

Session *session_new(const Study *study, GError **error) {
    g_autoptr(Session) session = g_new0(Session, 1);
    session->study = study;
    session->interpreter = engine_interpreter(study->program, study->limits);
    session->workers = g_new0(OutsideWorker *, study->method_count);
    for (size_t i = 0; i < study->method_count; i++)
        if (study->methods[i].command)
            session->workers[i] =
                worker_new(study->methods[i].command, session->interpreter, engine_interrupt_flag());
    interpreter_open_scope(session->interpreter);
    interpreter_set_streams(session->interpreter, (StreamKey){{0}}, 0);
    for (size_t i = 0; i < study->definition_count; i++)
        if (!define(session, &study->definitions[i], error)) return NULL;
    return g_steal_pointer(&session);
}

static void close_if_open(Session *session, bool *open) {
    if (*open) interpreter_close_scope(session->interpreter);
    *open = false;
}

static void leave_cell(Session *session) {
    close_if_open(session, &session->in_cell);
    close_if_open(session, &session->in_population);
}

void session_free(Session *session) {
    if (!session) return;
    leave_cell(session);
    interpreter_close_scope(session->interpreter);
    interpreter_free(session->interpreter);
    for (size_t i = 0; i < session->study->method_count; i++) worker_free(session->workers[i]);
    g_free(session->workers);
    g_free(session->cell_text);
    g_clear_error(&session->trouble);
    g_free(session);
}

Value *session_level(Session *session, const Level *level) {
    Call *host = interpreter_host(session->interpreter);
    if (level->kind == LEVEL_NUMBER) return new_number(host, level->number);
    return level->kind == LEVEL_LOGICAL ? new_logical(host, level->number != 0)
                                        : new_string(host, level->text);
}

static bool fail_in_cell(const Study *study, size_t cell, GError **error) {
    g_autofree char *levels = study_cell_text(study, cell);
    g_autofree char *more = g_strdup_printf("\n    in the cell %s", levels);
    if (*levels) extend_message(error, more);
    return false;
}

/* Defines the wanted factors that are still pending, each after those that its level reads. */
static bool define_factors(Session *session, size_t cell, Inputs wanted, Inputs *pending, GError **error) {
    const Study *study = session->study;
    for (size_t i = 0; i < study->factor_count; i++) {
        if (!(wanted & *pending & INPUT_FACTOR(i))) continue;
        *pending &= ~INPUT_FACTOR(i);
        const Level *level = study_level(study, cell, i);
        if (!define_factors(session, cell, study_inputs(study, cell, level->code), pending, error))
            return false;
        Value *value =
            level->code ? session_evaluate(session, level->code, error) : session_level(session, level);
        if (!value) return fail_in_cell(study, cell, error);
        interpreter_define(session->interpreter, study->factors[i].name, value);
    }
    return true;
}

static bool define_among(Session *session, size_t cell, Inputs factors, GError **error) {
    Inputs plain = 0;
    for (size_t i = 0; i < session->study->factor_count; i++)
        if (!study_level(session->study, cell, i)->code) plain |= INPUT_FACTOR(i);
    return define_factors(session, cell, plain, &factors, error) &&
           define_factors(session, cell, INPUT_FACTORS, &factors, error);
}

static bool populate(Session *session, size_t cell, GError **error) {
    const Study *study = session->study;
    if (!study->population) return true;
    if (!define_among(session, cell, study_population_inputs(study, cell), error)) return false;
    interpreter_set_streams(session->interpreter, study_stream_key(study, cell, study->population), 0);
    return run(session, study->population, true, error) || fail_in_cell(study, cell, error);
}

/* Only a plugin's crash needs it, and that cannot stop to make it. */
static void describe_cell(Session *session, size_t cell) {
    g_free(session->cell_text);
    session->cell_text = session->study->plugin_count ? study_cell_text(session->study, cell) : NULL;
}

bool session_define(Session *session, size_t cell, Inputs inputs, GError **error) {
    describe_cell(session, cell);
    if (inputs & INPUT_POPULATION) {
        if (!populate(session, cell, error)) return false;
        inputs &= ~study_population_inputs(session->study, cell);
    }
    return define_among(session, cell, inputs, error);
}

static bool same_population(const Study *study, size_t a, size_t b) {
    Inputs inputs = study_population_inputs(study, a);
    for (size_t i = 0; i < study->factor_count; i++)
        if (inputs & INPUT_FACTOR(i) && study_level(study, a, i) != study_level(study, b, i)) return false;
    return true;
}

static bool open_cell(Session *session, size_t cell, GError **error) {
    if (!session->in_population) {
        interpreter_open_scope(session->interpreter);
        session->in_population = true;
        if (!populate(session, cell, error)) return false;
    }
    interpreter_open_scope(session->interpreter);
    session->in_cell = true;
    return define_among(session, cell, ~study_population_inputs(session->study, cell), error);
}

static void tell_workers(Session *session) {
    const Study *study = session->study;
    Field labels[FACTORS_MAX];
    size_t count = 0;
    for (size_t method = 0; method < study->method_count; method++) {
        if (!session->workers[method]) continue;
        for (; count < study->factor_count; count++)
            labels[count] = (Field){study->factors[count].name,
                                    session_level(session, study_level(study, session->cell, count))};
        worker_enter_cell(session->workers[method], labels, count);
    }
}

bool session_enter(Session *session, size_t cell, GError **error) {
    if (session->in_cell && session->cell == cell) return true;
    close_if_open(session, &session->in_cell);
    if (session->in_population && !same_population(session->study, session->cell, cell)) leave_cell(session);
    session->cell = cell;
    describe_cell(session, cell);
    bool opened = open_cell(session, cell, error);
    if (opened)
        tell_workers(session);
    else
        leave_cell(session);
    return opened;
}

/* ---- Replicates ---- */

static Outcome run_replicates(Session *session, const Code *code, const char *method, StreamKey key,
                              uint64_t first, LaneMask lanes) {
    const char *stage = method ? NULL : code == session->study->truth ? "\"truth\"" : "\"generate\"";
    interpreter_set_streams(session->interpreter, key, first);
    crash_set_site((CrashSite){stage, method, session->cell_text, first + 1});
    Outcome outcome = interpreter_run(session->interpreter, code, lanes);
    crash_set_site((CrashSite){0});
    return outcome;
}

Outcome session_run_stage(Session *session, const Code *stage, StreamKey key, uint64_t first,
                          LaneMask lanes) {
    return run_replicates(session, stage, NULL, key, first, lanes);
}

static void note_trouble(Session *session, size_t method, const GError *cause) {
    if (cause && !session->trouble)
        study_fail(&session->trouble, STUDY_ERROR_UNFINISHED, "%s: %s",
                   code_origin(session->study->methods[method].code), cause->message);
}

Outcome session_run_method(Session *session, size_t method, StreamKey key, uint64_t first, LaneMask lanes) {
    const Method *chosen = &session->study->methods[method];
    if (!chosen->command) return run_replicates(session, chosen->code, chosen->name, key, first, lanes);
    g_autoptr(GError) cause = NULL;
    Outcome outcome = worker_run(session->workers[method], key, first, lanes, &cause);
    note_trouble(session, method, cause);
    return outcome;
}

bool session_start_commands(Session *session, GError **error) {
    for (size_t i = 0; i < session->study->method_count && !session->trouble; i++) {
        g_autoptr(GError) cause = NULL;
        if (session->workers[i] && !worker_start(session->workers[i], &cause))
            note_trouble(session, i, cause);
    }
    return session_may_continue(session, error);
}

bool session_may_continue(const Session *session, GError **error) {
    if (!engine_may_continue(error)) return false;
    if (session->trouble) g_propagate_error(error, g_error_copy(session->trouble));
    return !session->trouble;
}
