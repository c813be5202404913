#include "harness/run/replay.h"

#include "harness/cli/output.h"
#include "harness/cli/print.h"
#include "harness/cli/revived.h"
#include "harness/cli/studies.h"
#include "harness/csv/writer.h"
#include "harness/run/pool.h"
#include "harness/store/standard.h"
#include "harness/study/engine.h"
#include "harness/study/selection.h"
#include "reports/output/text.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

enum { LINES_SHOWN = 25 };

static bool choose_cell(const Invocation *invocation, const Study *study, size_t *cell, GError **error) {
    g_autofree const char **conditions = option_texts(invocation, "where");
    g_autofree bool *chosen = study_select_texts(study, conditions, error);
    if (!chosen) return false;
    size_t count = 0;
    for (size_t i = study->cell_count; i-- > 0;) {
        if (chosen[i]) *cell = i;
        count += chosen[i];
    }
    g_autofree char *levels = study_cell_text(study, *cell);
    return count == 1 || study_fail(error, STUDY_ERROR_INPUT, "%zu cells fit: choose one, as in --where '%s'",
                                    count, levels);
}

/* ---- The data ---- */

static Value *variable(const Replay *replay, const char *name) {
    Interpreter *interpreter = session_interpreter(replay->session);
    Value *value = interpreter_lookup(interpreter, name, 1);
    return value ? interpreter_lane(interpreter, value, 0) : NULL;
}

static void show_variable(const char *name, const Value *value) {
    g_autoptr(GString) text = g_string_new(NULL);
    print_value(text, value);
    g_auto(GStrv) lines = g_strsplit(g_strchomp(text->str), "\n", LINES_SHOWN + 1);
    cli_print("\n%s\n", name);
    for (size_t i = 0; lines[i]; i++)
        cli_print("  %s\n", i < LINES_SHOWN ? lines[i] : "... (--csv writes it all)");
}

typedef struct {
    char *heading;
    const Value *value;
    size_t first, rows;
} Column;

static void add_columns(GArray *columns, const char *heading, const Value *value, bool alone) {
    size_t count = value->type == TYPE_LIST ? value->length : value_columns(value);
    const Value *dimnames = value->attributes[ATTRIBUTE_DIMNAMES];
    const Value *names = value_is_matrix(value) && dimnames ? dimnames->items[1] : value_names(value);
    for (size_t j = 0; value->type != TYPE_NULL && value_is_vector(value) && j < count; j++) {
        const char *name = names && names->type == TYPE_STRING ? names->strings[j] : NULL;
        bool plain = value->type != TYPE_LIST && !value_is_matrix(value);
        char *inner = plain             ? g_strdup(heading)
                      : !name || !*name ? g_strdup_printf("%s.%zu", heading, j + 1)
                      : alone           ? g_strdup(name)
                                        : g_strconcat(heading, ".", name, NULL);
        if (value->type == TYPE_LIST) {
            add_columns(columns, inner, value->items[j], false);
            g_free(inner);
        } else {
            g_array_append_vals(columns, &(Column){inner, value, j * value_rows(value), value_rows(value)},
                                1);
        }
    }
}

/* A column for each vector, and for each column of a matrix or data frame. Short ones end in empty cells. */
static GString *data_as_csv(const Replay *replay, const char *const *names) {
    g_autoptr(GArray) columns = g_array_new(FALSE, FALSE, sizeof(Column));
    for (const char *const *name = names; *name; name++) {
        const Value *value = variable(replay, *name);
        if (value) add_columns(columns, *name, value, !names[1]);
    }
    GString *out = g_string_new(NULL);
    size_t rows = 0;
    for (size_t j = 0; j < columns->len; j++) {
        Column *column = &g_array_index(columns, Column, j);
        text_append_csv(out, column->heading);
        g_string_append_c(out, j + 1 < columns->len ? ',' : '\n');
        g_clear_pointer(&column->heading, g_free);
        rows = MAX(rows, column->rows);
    }
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns->len; j++) {
            const Column *column = &g_array_index(columns, Column, j);
            if (i < column->rows) print_csv_cell(out, column->value, column->first + i);
            g_string_append_c(out, j + 1 < columns->len ? ',' : '\n');
        }
    }
    return out;
}

static bool write_text(const char *path, const GString *text, GError **error) {
    if (strcmp(path, "-") == 0) {
        cli_print("%s", text->str);
        return true;
    }
    FILE *file = fopen(path, "we");
    bool written = file && fwrite(text->str, 1, text->len, file) == text->len;
    if (file && fclose(file) != 0) written = false;
    return written ||
           study_fail(error, STUDY_ERROR_UNFINISHED, "cannot write %s: %s", path, g_strerror(errno));
}

static bool give_data(Session *session, size_t cell, uint64_t replicate, const char *csv, bool show,
                      GError **error) {
    const Code *generate = session_study(session)->generate;
    if (!generate)
        return !csv || study_fail(error, STUDY_ERROR_INPUT,
                                  "the study has no \"generate\", so it has no data to write");
    g_autoptr(Replay) replay = replay_new(session, cell, replicate, error);
    if (!replay) return false;
    for (const char *const *name = code_writes(generate); show && *name; name++) {
        const Value *value = variable(replay, *name);
        if (value && !value_is_function(value)) show_variable(*name, value);
    }
    if (!csv) return true;
    if (replay->error) cli_warn("\"generate\" failed, so the data are what it had made by then");
    g_autoptr(GString) text = data_as_csv(replay, code_writes(generate));
    return write_text(csv, text, error);
}

/* ---- The methods ---- */

static int compare_columns(const void *a, const void *b) {
    const ChunkColumn *left = *(ChunkColumn *const *)a, *right = *(ChunkColumn *const *)b;
    if (strcmp(left->field, right->field) == 0)
        return (left->position > right->position) - (left->position < right->position);
    int order = (int)standard_field(left->field) - (int)standard_field(right->field);
    return order ? order : strcmp(left->field, right->field);
}

static void show_fields(const char *method, Chunk *chunk) {
    cli_print("\nmethod %s\n", method);
    if (chunk_message(chunk, 0)) {
        cli_print("  failed: %s\n", chunk_message(chunk, 0));
        return;
    }
    g_ptr_array_sort(chunk->columns, compare_columns);
    for (size_t i = 0; i < chunk->columns->len; i++) {
        const ChunkColumn *column = chunk_column_at(chunk, i);
        g_autofree char *name = chunk_column_name(column);
        g_autoptr(GString) number = g_string_new(isnan(column->values[0]) ? "NA" : "");
        csv_append_number(number, column->values[0]);
        cli_print("  %-12s %s\n", name, number->str);
    }
}

static bool give_methods(const Revived *revived, Pool *pool, size_t cell, uint64_t replicate, bool *same,
                         GError **error) {
    ReplicateRange range = {replicate, 1};
    g_autoptr(GPtrArray) chunks = pool_compute_all(pool, cell, range, error);
    for (size_t method = 0; chunks && method < chunks->len; method++) {
        show_fields(revived->opened.run->methods[method], chunks->pdata[method]);
        g_autoptr(ReplicateReader) reader =
            replicate_reader_new(revived->opened.store, stored_task(revived->opened.run, cell, method)->work);
        const Chunk *stored = replicate_reader_read(reader, range, error);
        if (!stored) return false;
        if (stored->states[0] == CHUNK_NOT_STORED ||
            chunk_same_replicate(stored, chunks->pdata[method], 0, NULL))
            continue;
        cli_warn("this is not what the run stored for '%s'", revived->opened.run->methods[method]);
        *same = false;
    }
    return chunks != NULL;
}

static ExitStatus run_replay(const Invocation *invocation) {
    g_auto(Revived) revived = {0};
    g_autoptr(GError) error = NULL;
    size_t cell = 0;
    if (!revived_open(&revived, invocation->operands[0], option_given(invocation, "trust"), &error) ||
        !choose_cell(invocation, revived.study, &cell, &error))
        return cli_fail_error(error);
    uint64_t number = 1;
    if (!option_count(invocation, "replicate", 1, stored_task(revived.opened.run, cell, 0)->replicates,
                      &number))
        return STATUS_BAD_INPUT;
    revived_warn_of_build(&revived);

    const char *csv = option_text(invocation, "csv", NULL);
    bool show = g_strcmp0(csv, "-") != 0, same = true;
    g_autofree char *levels = study_cell_text(revived.study, cell);
    if (show)
        cli_print("%s: %s%sreplicate %" PRIu64 "\n", revived.study->name, levels, *levels ? ", " : "",
                  number);
    g_autoptr(Pool) pool = pool_new(revived.study, 1);
    Session *session = pool_session(pool, 0, &error);
    if (!session || !give_data(session, cell, number - 1, csv, show, &error) ||
        (show && !give_methods(&revived, pool, cell, number - 1, &same, &error)))
        return cli_fail_error(error);
    return same ? STATUS_FINE : STATUS_CHECK_FAILED;
}

const Command replay_command = {
    .name = "replay",
    .operands = "RESULTS",
    .least = 1,
    .most = 1,
    .summary = "Recomputes one replicate, and shows its data and each method's fields or error.",
    .options = (const Option[]){{"where", "K=V", "the cell, by its level of a factor; may be repeated"},
                                {"replicate", "R", "its number, from 1 (the default)"},
                                {"csv", "FILE", "also write its data there; - prints the data alone"},
                                OPTION_TRUST,
                                {0}},
    .run = run_replay,
};
