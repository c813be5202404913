#include "harness/study/names.h"

#include "harness/language/nearest.h"
#include "harness/store/standard.h"

/* The variables that buffon itself sets for some kinds of code. NULL ends each list. */
static const char *const given_names[SEES_FIELDS + 1][7] = {
    [SEES_RESULT] = {"method", "estimand"},
    [SEES_CURVE] = {"method", "estimand", "measure", "x", "p"},
    [SEES_REPLAY] = {"result", "estimate", "method", "replicate", "x", "y"}};

static void add_writes(GPtrArray *names, const Code *code) {
    for (const char *const *name = code ? code_writes(code) : NULL; name && *name; name++)
        g_ptr_array_add(names, (char *)*name);
}

/* NULL ends them. */
static GPtrArray *names_in_sight(const Study *study, const Piece *piece) {
    GPtrArray *names = g_ptr_array_new();
    Sight sight = piece->sight;
    /* Where data are made, an alpha that the study never gave is more likely a forgotten parameter. */
    bool hides_alpha = sight <= SEES_POPULATION && !reader_member(study->document->root, "alpha");
    for (size_t i = 0; i < study->definition_count; i++) {
        if (study->definitions[i].implicit && hides_alpha) continue;
        if (study->definitions[i].name) g_ptr_array_add(names, (char *)study->definitions[i].name);
        add_writes(names, study->definitions[i].code);
    }
    for (size_t i = 0; sight >= SEES_FACTORS && i < study->factor_count; i++)
        g_ptr_array_add(names, (char *)study->factors[i].name);
    if (sight >= SEES_POPULATION) add_writes(names, study->population);
    bool everything = sight == SEES_EVERYTHING || sight == SEES_REPLAY;
    if (sight == SEES_GENERATED || everything) add_writes(names, study->generate);
    for (size_t i = 0; everything && i < study->method_count; i++) add_writes(names, study->methods[i].code);
    for (const cJSON *figure = sight == SEES_REPLAY ? study->figures->child : NULL; figure;
         figure = figure->next)
        add_writes(names, g_hash_table_lookup(study->figure_code, reader_member(figure, "setup")));
    for (const char *const *name = given_names[sight]; *name; name++) g_ptr_array_add(names, (char *)*name);
    g_ptr_array_add(names, NULL);
    return names;
}

/* Takes whatever else the code reads for a field, and notes those that nothing but a field can be. */
static void add_fields(Study *study, const Piece *piece, GPtrArray *names) {
    bool in_measure = piece->sight == SEES_FIELDS;
    size_t count;
    const NameUse *uses = code_reads(piece->code, &count);
    for (const NameUse *use = uses; use < uses + count; use++) {
        const char *const *known = (const char *const *)names->pdata;
        if (use->called || g_strv_contains(known, use->name)) continue;
        Span span = {piece->offset + use->span.offset, use->span.length};
        FieldUse field = {use->name, nearest_name(use->name, known), piece->node, span, in_measure};
        if (use->required && !program_builtin(study->program, use->name) &&
            !(in_measure && standard_field(use->name) < FIELD_COUNT))
            g_array_append_val(study->field_uses, field);
        g_ptr_array_insert(names, 0, (char *)use->name);
    }
}

static const NameUse *find_use(const Code *code, const char *name) {
    size_t count;
    const NameUse *uses = code_reads(code, &count);
    for (size_t i = 0; i < count; i++)
        if (strcmp(uses[i].name, name) == 0) return &uses[i];
    return NULL;
}

static bool is_set_by(const Code *code, const char *name) {
    return code && g_strv_contains(code_writes(code), name);
}

/* Why a name that the study has is missing here, or NULL. */
static const char *explain_missing(const Study *study, const Piece *piece, const char *name) {
    if (is_set_by(study->generate, name) && piece->code != study->generate)
        return "it is set by \"generate\", which this code does not see";
    for (size_t i = 0; i < study->method_count; i++)
        if (is_set_by(study->methods[i].code, name) && piece->code != study->methods[i].code)
            return "a method sets it, but only for itself: set what is shared in \"generate\"";
    if (strcmp(name, "alpha") == 0) return "to use the test level here, give the study the key \"alpha\"";
    if (piece->sight == SEES_GENERATED && study->generate && !*code_writes(study->generate))
        return "\"generate\" hands on its variables, not its value: write x <- ...";
    bool whole = strcmp(code_text(piece->code), name) == 0 && piece->sight == SEES_EVERYTHING;
    return whole ? "this text is code, so a string needs single quotes inside the double ones" : NULL;
}

static bool check_piece(Reader *reader, const Piece *piece) {
    g_autoptr(GPtrArray) names = names_in_sight(reader->study, piece);
    if (piece->sight == SEES_FIELDS || piece->sight == SEES_REPLAY) add_fields(reader->study, piece, names);
    CodeError mistake;
    if (code_check(piece->code, (const char *const *)names->pdata, &mistake)) return true;
    g_autofree char *name = g_strndup(code_text(piece->code) + mistake.span.offset, mistake.span.length);
    const char *why = explain_missing(reader->study, piece, name);
    g_autofree char *message = why ? g_strdup_printf("%s (%s)", mistake.message, why) : NULL;
    return reader_fail_piece(reader, piece, mistake.span, why ? message : mistake.message);
}

static bool is_set_anywhere(const Study *study, const Piece *piece, const char *name) {
    for (size_t i = 0; i < study->definition_count; i++)
        if (is_set_by(study->definitions[i].code, name)) return true;
    return is_set_by(piece->code, name) || program_builtin(study->program, name);
}

static bool check_factor(Reader *reader, const Piece *piece, const Factor *factor) {
    const Study *study = reader->study;
    const NameUse *use = find_use(piece->code, factor->name);
    bool stage = piece->code == study->population || piece->code == study->generate;
    if (stage && !use && is_set_by(piece->code, factor->name))
        return READER_FAIL_KEY(reader, piece->node,
                               "this sets '%s', so the factor of that name would have no effect",
                               factor->name);
    if (use && !use->called && piece->sight == SEES_FIELDS && standard_field(factor->name) < FIELD_COUNT)
        return reader_fail_piece(
            reader, piece, use->span,
            "in a measure this could mean the factor or the methods' field: rename the factor");
    bool labelled = factor->count && factor->levels[0].code;
    if (!use || !use->called || !use->required || labelled || is_set_anywhere(study, piece, factor->name))
        return true;
    return reader_fail_piece(reader, piece, use->span,
                             "this factor's levels are not functions; to make them so, give it an object of "
                             "label: code, as in {\"normal\": \"rnorm\"}");
}

bool reader_check_names(Reader *reader) {
    for (size_t i = 0; i < reader->pieces->len; i++) {
        const Piece *piece = &g_array_index(reader->pieces, Piece, i);
        if (!check_piece(reader, piece)) return false;
        for (size_t j = 0; j < reader->study->factor_count; j++)
            if (!check_factor(reader, piece, &reader->study->factors[j])) return false;
    }
    return true;
}
