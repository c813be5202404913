#include "harness/study/grid.h"

#include "harness/language/format.h"
#include "harness/study/session.h"

#include <math.h>

static Level number_level(Reader *reader, double number, bool logical) {
    if (logical) return (Level){LEVEL_LOGICAL, number != 0 ? "TRUE" : "FALSE", number};
    char text[NUMBER_TEXT_SIZE];
    char *shown = study_own(reader->study, g_strdup(format_number(text, number, 15)), g_free);
    return (Level){LEVEL_NUMBER, shown, number};
}

static bool check_levels(Reader *reader, const Factor *factor, const cJSON *node) {
    if (!factor->count) return READER_FAIL(reader, node, "a factor needs at least one level");
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t i = 0; i < factor->count; i++) {
        const Level *level = &factor->levels[i];
        if (level->kind != factor->levels[0].kind)
            return READER_FAIL(reader, node,
                               "the levels must be all numbers, all texts or all true and false; for Inf use "
                               "code, as in \"c(3, Inf)\"");
        if (!reader_label(reader, node, level->text)) return false;
        if (!g_hash_table_add(seen, (char *)level->text))
            return READER_FAIL(reader, node, "the level %s is repeated", level->text);
    }
    return true;
}

static bool read_level(Reader *reader, const cJSON *node, bool labelled, Level *level) {
    if (labelled) {
        *level = (Level){LEVEL_LABELLED, node->string, .code = reader_value(reader, node, SEES_EVERYTHING)};
        return level->code != NULL;
    }
    if (cJSON_IsString(node))
        *level = (Level){LEVEL_STRING, node->valuestring};
    else if (cJSON_IsNumber(node) || cJSON_IsBool(node))
        *level = number_level(reader, cJSON_IsBool(node) ? cJSON_IsTrue(node) : node->valuedouble,
                              cJSON_IsBool(node));
    else
        return READER_FAIL(reader, node,
                           "a level is a number or text; for others use an object of label: code");
    return true;
}

static bool are_quoted_numbers(const Factor *factor) {
    for (size_t i = 0; i < factor->count; i++) {
        const Level *level = &factor->levels[i];
        double number;
        if (level->kind != LEVEL_STRING || !parse_number(level->text, &number)) return false;
    }
    return true;
}

static bool read_levels(Reader *reader, const cJSON *node, Factor *factor) {
    bool several = cJSON_IsArray(node) || cJSON_IsObject(node);
    factor->count = several ? (size_t)cJSON_GetArraySize(node) : 1;
    factor->levels = READER_NEW(reader, Level, factor->count);
    const cJSON *item = several ? node->child : node;
    for (size_t i = 0; i < factor->count; i++, item = item->next)
        if (!read_level(reader, item, cJSON_IsObject(node), &factor->levels[i])) return false;
    if (!check_levels(reader, factor, node)) return false;
    if (are_quoted_numbers(factor))
        reader_warn(
            reader, node,
            "these levels are text; to compute with them or compare them as numbers, remove the quotes");
    return true;
}

static bool read_factor(Reader *reader, const cJSON *node, GridCode *grid) {
    Study *study = reader->study;
    if (study->factor_count == FACTORS_MAX)
        return READER_FAIL_KEY(reader, node, "a study has at most %d factors", FACTORS_MAX);
    if (!reader_variable(reader, node)) return false;
    if (study_is_output_column(node->string))
        return READER_FAIL_KEY(reader, node,
                               "the output has a column '%s' of its own: give the factor another name, "
                               "such as 'data_%s'",
                               node->string, node->string);
    size_t index = study->factor_count++;
    study->factors[index].name = node->string;
    grid->nodes[index] = node;
    if (!cJSON_IsString(node)) return read_levels(reader, node, &study->factors[index]);
    grid->codes[index] = reader_value(reader, node, SEES_DEFINITIONS);
    return grid->codes[index] != NULL;
}

bool grid_read(Reader *reader, GridCode *grid) {
    const cJSON *root = reader->study->document->root;
    const cJSON *factors = reader_member(root, "factors"), *skip = reader_member(root, "skip");
    reader->study->factors = READER_NEW(reader, Factor, FACTORS_MAX);
    if (factors && !reader_object(reader, factors, "levels")) return false;
    for (const cJSON *node = factors ? factors->child : NULL; node; node = node->next)
        if (!read_factor(reader, node, grid)) return false;
    if (skip) grid->skip = reader_code(reader, skip, SEES_FACTORS);
    return !skip || grid->skip;
}

static bool take_levels(Reader *reader, const cJSON *node, const Value *value, Factor *factor) {
    if (value->type != TYPE_STRING && !value_is_numeric(value))
        return READER_FAIL(reader, node,
                           "this gives %s, not a vector of levels; for such levels use an object of "
                           "label: code",
                           value_describe(value));
    if (value->length > CELLS_MAX)
        return READER_FAIL(reader, node, "this gives %zu levels; the limit is %d cells", value->length,
                           CELLS_MAX);
    factor->count = value->length;
    factor->levels = READER_NEW(reader, Level, factor->count);
    for (size_t i = 0; i < factor->count; i++) {
        if (value->type == TYPE_STRING ? !value->strings[i] : isnan(value->numbers[i]))
            return READER_FAIL(reader, node, "level %zu is missing (NA or NaN)", i + 1);
        factor->levels[i] =
            value->type == TYPE_STRING
                ? (Level){LEVEL_STRING, study_own(reader->study, g_strdup(value->strings[i]), g_free)}
                : number_level(reader, value->numbers[i], value->type == TYPE_LOGICAL);
    }
    return check_levels(reader, factor, node);
}

static bool compute_levels(Reader *reader, Session *session, const GridCode *grid, size_t index) {
    Interpreter *interpreter = session_interpreter(session);
    interpreter_open_scope(interpreter);
    Value *value = session_evaluate(session, grid->codes[index], reader->error);
    if (value && value_is_factor(value))
        value = call_coerce(interpreter_host(interpreter), value, TYPE_STRING);
    bool fine = value && take_levels(reader, grid->nodes[index], value, &reader->study->factors[index]);
    interpreter_close_scope(interpreter);
    return fine;
}

static bool cross(Reader *reader, const GridCode *grid) {
    Study *study = reader->study;
    double cells = 1;
    for (size_t i = 0; i < study->factor_count; i++) cells *= (double)study->factors[i].count;
    if (cells > CELLS_MAX)
        return READER_FAIL_KEY(reader, grid->nodes[study->factor_count - 1],
                               "the factors cross into %.4g cells; the limit is %d", cells, CELLS_MAX);
    study->cell_count = 1;
    for (size_t i = study->factor_count; i-- > 0;) {
        study->factors[i].stride = study->cell_count;
        study->cell_count *= study->factors[i].count;
    }
    study->cells = READER_NEW(reader, size_t, study->cell_count);
    for (size_t i = 0; i < study->cell_count; i++) study->cells[i] = i;
    return true;
}

static bool is_skipped(Reader *reader, Session *session, const Code *skip, size_t cell, bool *skipped) {
    const Study *study = reader->study;
    Interpreter *interpreter = session_interpreter(session);
    interpreter_open_scope(interpreter);
    for (size_t i = 0; i < study->factor_count; i++)
        interpreter_define(interpreter, study->factors[i].name,
                           session_level(session, study_level(study, cell, i)));
    const Value *value = session_evaluate(session, skip, reader->error);
    bool fine = value && value->type == TYPE_LOGICAL && value->length == 1 && !isnan(value->numbers[0]);
    *skipped = fine && value->numbers[0] != 0;
    if (value && !fine) {
        g_autofree char *levels = study_cell_text(study, cell);
        READER_FAIL(reader, reader_member(study->document->root, "skip"),
                    "this must give one TRUE or FALSE, but does not for %s", levels);
    }
    interpreter_close_scope(interpreter);
    return fine;
}

static bool skip_cells(Reader *reader, Session *session, const Code *skip) {
    Study *study = reader->study;
    size_t kept = 0;
    for (size_t cell = 0; cell < study->cell_count; cell++) {
        bool skipped;
        if (!is_skipped(reader, session, skip, cell, &skipped)) return false;
        if (!skipped) study->cells[kept++] = study->cells[cell];
    }
    study->skipped = study->cell_count - kept;
    study->cell_count = kept;
    return kept ||
           READER_FAIL(reader, reader_member(study->document->root, "skip"), "this leaves out every cell");
}

/* Each in the first cell that has it, unless that would take a population. */
static bool try_labelled_levels(Reader *reader, Session *session, size_t factor) {
    const Study *study = reader->study;
    g_autofree bool *tried = g_new0(bool, study->factors[factor].count);
    bool fine = true;
    for (size_t cell = 0; fine && cell < study->cell_count; cell++) {
        size_t level = study_level_index(study, cell, factor);
        if (tried[level]) continue;
        tried[level] = true;
        Inputs inputs = study_inputs(study, cell, study_level(study, cell, factor)->code);
        if (inputs & INPUT_POPULATION) continue;
        interpreter_open_scope(session_interpreter(session));
        fine = session_define(session, cell, inputs | INPUT_FACTOR(factor), reader->error);
        interpreter_close_scope(session_interpreter(session));
    }
    return fine;
}

bool grid_expand(Reader *reader, const GridCode *grid) {
    Study *study = reader->study;
    g_autoptr(Session) session = session_new(study, reader->error);
    if (!session) return false;
    for (size_t i = 0; i < study->factor_count; i++)
        if (grid->codes[i] && !compute_levels(reader, session, grid, i)) return false;
    if (!cross(reader, grid) || (grid->skip && !skip_cells(reader, session, grid->skip))) return false;
    for (size_t i = 0; i < study->factor_count; i++)
        if (study->factors[i].levels[0].code && !try_labelled_levels(reader, session, i)) return false;
    return true;
}
