#include "harness/study/dependencies.h"

#include "harness/store/standard.h"
#include "reports/output/text.h"

#include <stdlib.h>

/* What code reaches through the definitions, which are the same in every cell. */
typedef struct {
    Inputs inputs;
    Digest digest; /* of the code and those definitions */
    /* It reaches a <<-, so running it may change what other code gives, though no name connects them. */
    bool meddles;
    const char *stage, *method; /* for a stage: what names its stream */
} Reach;

typedef struct {
    Inputs inputs;
    GArray *definitions; /* of size_t */
    uint64_t plugins;    /* a bit for each */
} Providers;

typedef struct Dependencies {
    GHashTable *providers; /* by name */
    GHashTable *reaches;   /* by code */
    Digest *definitions;
    Digest common; /* of what bears on all work */
    size_t factors_by_name[FACTORS_MAX];
    Inputs plain_factors; /* those without labelled levels */
    GHashTable *measured_fields;
} Dependencies;

static void add_text(GChecksum *sum, const char *text) {
    g_checksum_update(sum, (const guchar *)text, (gssize)strlen(text) + 1);
}

static void add_word(GChecksum *sum, uint64_t word) {
    word = GUINT64_TO_LE(word);
    g_checksum_update(sum, (const guchar *)&word, sizeof word);
}

static void add_number(GChecksum *sum, double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    add_word(sum, bits);
}

static void add_digest(GChecksum *sum, const Digest *digest) {
    g_checksum_update(sum, digest->byte, sizeof digest->byte);
}

static GChecksum *start(const char *purpose) {
    GChecksum *sum = g_checksum_new(G_CHECKSUM_SHA256);
    add_text(sum, purpose);
    return sum;
}

static Digest finish(GChecksum *sum) {
    Digest digest;
    gsize size = sizeof digest.byte;
    g_checksum_get_digest(sum, digest.byte, &size);
    g_checksum_free(sum);
    return digest;
}

/* ---- Tracing, once for a study ---- */

static void providers_free(void *providers) {
    g_array_unref(((Providers *)providers)->definitions);
    g_free(providers);
}

static Providers *providers_of(Dependencies *dependencies, const char *name) {
    Providers *providers = g_hash_table_lookup(dependencies->providers, name);
    if (providers) return providers;
    providers = g_new0(Providers, 1);
    providers->definitions = g_array_new(FALSE, FALSE, sizeof(size_t));
    g_hash_table_insert(dependencies->providers, (char *)name, providers);
    return providers;
}

static void note_writes(Dependencies *dependencies, const Code *code, Inputs input) {
    for (const char *const *name = code ? code_writes(code) : NULL; name && *name; name++)
        providers_of(dependencies, *name)->inputs |= input;
}

static void note_definition(Dependencies *dependencies, const Definition *definition, size_t index) {
    GChecksum *sum = start(definition->code ? "code" : "data");
    add_text(sum, definition->name ? definition->name : "");
    if (definition->name)
        g_array_append_val(providers_of(dependencies, definition->name)->definitions, index);
    if (definition->code) {
        add_text(sum, code_canonical(definition->code));
        for (const char *const *name = code_writes(definition->code); *name; name++)
            g_array_append_val(providers_of(dependencies, *name)->definitions, index);
    } else {
        gsize size;
        const guchar *bytes = g_bytes_get_data(definition->content, &size);
        g_checksum_update(sum, bytes, (gssize)size);
    }
    dependencies->definitions[index] = finish(sum);
}

typedef struct {
    const Study *study;
    Reach reach;
    bool *reached; /* by definition */
    GPtrArray *pending;
    uint64_t plugins;
} Tracer;

static void trace_name(Tracer *tracer, const char *name, bool only_called) {
    const Dependencies *dependencies = tracer->study->dependencies;
    const Providers *providers = g_hash_table_lookup(dependencies->providers, name);
    if (!providers) return;
    tracer->plugins |= providers->plugins;
    /* A call passes over what is no function, so c(1, 2) does not read a factor c of numbers. */
    tracer->reach.inputs |= providers->inputs & ~(only_called ? dependencies->plain_factors : 0);
    for (size_t i = 0; i < providers->definitions->len; i++) {
        size_t index = g_array_index(providers->definitions, size_t, i);
        const Code *next = tracer->study->definitions[index].code;
        if (!tracer->reached[index] && next) g_ptr_array_add(tracer->pending, (void *)next);
        tracer->reached[index] = true;
    }
}

static void trace_code(Tracer *tracer, const Code *code, bool is_definition) {
    const char *canonical = code_canonical(code);
    tracer->reach.meddles |= strstr(canonical, "<<-") || strstr(canonical, "->>");
    size_t count;
    const NameUse *uses = code_reads(code, &count);
    for (size_t i = 0; i < count; i++) trace_name(tracer, uses[i].name, uses[i].called);
    /* In {k <- 1; f <- function() k}, k seems the statement's own, yet f sees whatever sets it later. */
    if (is_definition && strstr(canonical, "function"))
        for (const char *const *name = code_writes(code); *name; name++) trace_name(tracer, *name, false);
}

static Reach trace(const Study *study, const Code *root) {
    const Dependencies *dependencies = study->dependencies;
    g_autofree bool *reached = g_new0(bool, study->definition_count + 1);
    g_autoptr(GPtrArray) pending = g_ptr_array_new();
    Tracer tracer = {study, {0}, reached, pending};
    trace_code(&tracer, root, false);
    while (pending->len) trace_code(&tracer, g_ptr_array_steal_index(pending, pending->len - 1), true);
    GChecksum *sum = start(code_canonical(root));
    for (size_t i = 0; i < study->definition_count; i++)
        if (reached[i]) add_digest(sum, &dependencies->definitions[i]);
    for (size_t i = 0; i < study->plugin_count; i++)
        if (tracer.plugins >> i & 1) add_text(sum, study->plugins[i]->digest);
    tracer.reach.digest = finish(sum);
    return tracer.reach;
}

static void remember(const Study *study, const Code *code, const char *stage, const char *method) {
    if (!code) return;
    Reach reach = trace(study, code);
    reach.stage = stage;
    reach.method = method;
    g_hash_table_insert(study->dependencies->reaches, (void *)code, g_memdup2(&reach, sizeof reach));
}

/* The standard fields are stored whatever the measures, so naming them changes no work. */
static void note_measured_fields(const Study *study, GChecksum *sum) {
    GHashTable *fields = study->dependencies->measured_fields;
    for (size_t m = 0; m < study->measure_count; m++) {
        size_t count = 0;
        const NameUse *uses = study->measures[m].code ? code_reads(study->measures[m].code, &count) : NULL;
        for (size_t i = 0; i < count; i++)
            if (!uses[i].called && standard_field(uses[i].name) == FIELD_COUNT)
                g_hash_table_add(fields, (char *)uses[i].name);
    }
    guint count;
    g_autofree void **names = g_hash_table_get_keys_as_array(fields, &count);
    qsort(names, count, sizeof *names, text_compare);
    for (size_t i = 0; i < count; i++) add_text(sum, names[i]);
}

static Digest common_digest(const Study *study) {
    GChecksum *sum = start("common");
    add_number(sum, study->limits.memory);
    add_number(sum, study->limits.steps);
    add_word(sum, study->limits.depth);
    for (size_t i = 0; i < study->definition_count; i++) {
        Reach reach = study->definitions[i].code ? trace(study, study->definitions[i].code) : (Reach){0};
        if (reach.meddles) add_digest(sum, &reach.digest);
    }
    note_measured_fields(study, sum);
    return finish(sum);
}

void study_trace_dependencies(Study *study) {
    GDestroyNotify release_table = (GDestroyNotify)g_hash_table_unref;
    Dependencies *dependencies = study->dependencies = study_own(study, g_new0(Dependencies, 1), g_free);
    dependencies->providers =
        study_own(study, g_hash_table_new_full(g_str_hash, g_str_equal, NULL, providers_free), release_table);
    dependencies->reaches = study_own(study, g_hash_table_new_full(NULL, NULL, NULL, g_free), release_table);
    dependencies->measured_fields =
        study_own(study, g_hash_table_new(g_str_hash, g_str_equal), release_table);
    dependencies->definitions = study_own(study, g_new0(Digest, study->definition_count), g_free);

    for (size_t i = 0; i < study->plugin_count; i++)
        for (size_t j = 0; j < study->plugins[i]->count; j++)
            providers_of(dependencies, study->plugins[i]->builtins[j].name)->plugins |= UINT64_C(1) << i;
    for (size_t i = 0; i < study->definition_count; i++)
        note_definition(dependencies, &study->definitions[i], i);
    for (size_t i = 0; i < study->factor_count; i++) {
        providers_of(dependencies, study->factors[i].name)->inputs |= INPUT_FACTOR(i);
        if (!study->factors[i].count || !study->factors[i].levels[0].code)
            dependencies->plain_factors |= INPUT_FACTOR(i);
        size_t rank = 0;
        for (size_t j = 0; j < study->factor_count; j++)
            rank += strcmp(study->factors[j].name, study->factors[i].name) < 0;
        dependencies->factors_by_name[rank] = i;
    }
    note_writes(dependencies, study->population, INPUT_POPULATION);
    note_writes(dependencies, study->generate, INPUT_GENERATE);

    remember(study, study->population, "population", "");
    remember(study, study->generate, "generate", "");
    remember(study, study->truth, "truth", "");
    for (size_t i = 0; i < study->method_count; i++)
        remember(study, study->methods[i].code, "method", study->methods[i].name);
    for (size_t i = 0; i < study->factor_count; i++)
        for (size_t j = 0; j < study->factors[i].count; j++)
            remember(study, study->factors[i].levels[j].code, NULL, NULL);
    dependencies->common = common_digest(study);
}

/* ---- Following the dependencies through one cell's levels ---- */

static Reach reach_of(const Study *study, const Code *code) {
    if (!code) return (Reach){0};
    const Reach *known = g_hash_table_lookup(study->dependencies->reaches, code);
    return known ? *known : trace(study, code);
}

/* Adds what these inputs read in turn, as far as it is among `possible`. */
static Inputs follow(const Study *study, size_t cell, Inputs inputs, Inputs possible) {
    inputs &= possible;
    for (Inputs done = 0; inputs != done;) {
        size_t next = (size_t)__builtin_ctzll(inputs & ~done);
        done |= INPUT_FACTOR(next);
        if (INPUT_FACTOR(next) == INPUT_POPULATION)
            inputs |= study_population_inputs(study, cell);
        else if (INPUT_FACTOR(next) == INPUT_GENERATE)
            inputs |= reach_of(study, study->generate).inputs & possible;
        else
            inputs |= reach_of(study, study_level(study, cell, next)->code).inputs & possible;
    }
    return inputs;
}

/* The population runs before `generate`, so a name that both use is not the latter's. */
Inputs study_population_inputs(const Study *study, size_t cell) {
    return follow(study, cell, reach_of(study, study->population).inputs, INPUT_FACTORS);
}

Inputs study_inputs(const Study *study, size_t cell, const Code *code) {
    if (code && code == study->population) return study_population_inputs(study, cell);
    return follow(study, cell, reach_of(study, code).inputs, ~(Inputs)0);
}

Inputs study_shared_factors(const Study *study) {
    Inputs shared = study->generate ? INPUT_FACTOR(study->factor_count) - 1 : 0;
    for (size_t cell = 0; shared && cell < study->cell_count; cell++)
        shared &= ~study_inputs(study, cell, study->generate);
    return shared;
}

static GChecksum *start_stream(const Study *study, size_t cell, const Code *stage) {
    const Reach *reach = g_hash_table_lookup(study->dependencies->reaches, stage);
    GChecksum *sum = start("stream");
    add_word(sum, study->seed);
    add_text(sum, reach->stage);
    add_text(sum, reach->method);
    Inputs inputs = study_inputs(study, cell, stage);
    for (size_t rank = 0; rank < study->factor_count; rank++) {
        size_t factor = study->dependencies->factors_by_name[rank];
        if (!(inputs & INPUT_FACTOR(factor))) continue;
        add_text(sum, study->factors[factor].name);
        add_text(sum, study_level(study, cell, factor)->text);
    }
    return sum;
}

StreamKey study_stream_key(const Study *study, size_t cell, const Code *stage) {
    Digest digest = finish(start_stream(study, cell, stage));
    StreamKey key;
    memcpy(key.word, digest.byte, sizeof key.word);
    for (size_t i = 0; i < 2; i++) key.word[i] = GUINT64_FROM_LE(key.word[i]);
    return key;
}

static void add_code(GChecksum *sum, const Study *study, const Code *code) {
    Reach reach = reach_of(study, code);
    add_digest(sum, &reach.digest);
}

/* Adds the inputs, and which of them each stage reads, since that decides the stage's stream. */
static void add_inputs(GChecksum *sum, const Study *study, size_t cell, Inputs inputs) {
    Inputs generated = inputs & INPUT_GENERATE ? study_inputs(study, cell, study->generate) : 0;
    Inputs populated = inputs & INPUT_POPULATION ? study_population_inputs(study, cell) : 0;
    for (size_t rank = 0; rank < study->factor_count; rank++) {
        size_t factor = study->dependencies->factors_by_name[rank];
        if (!(inputs & INPUT_FACTOR(factor))) continue;
        const Level *level = study_level(study, cell, factor);
        add_text(sum, study->factors[factor].name);
        add_text(sum, level->text);
        add_word(sum, level->kind << 2 | (generated >> factor & 1) << 1 | (populated >> factor & 1));
        add_number(sum, level->number);
        if (level->code) add_code(sum, study, level->code);
    }
    add_text(sum, "");
    add_code(sum, study, inputs & INPUT_POPULATION ? study->population : NULL);
    add_code(sum, study, inputs & INPUT_GENERATE ? study->generate : NULL);
}

/* A failure in `generate` fails every method, and the truth is stored with each, so both always count. */
Digest study_work_hash(const Study *study, size_t cell, size_t method, const char *build) {
    const Code *code = study->methods[method].code;
    GChecksum *sum = start_stream(study, cell, code);
    add_text(sum, "");
    add_text(sum, build);
    add_digest(sum, &study->dependencies->common);
    add_code(sum, study, code);
    add_code(sum, study, study->truth);
    if (study->truth) {
        StreamKey key = study_stream_key(study, cell, study->truth);
        add_word(sum, key.word[0]);
    }
    Inputs inputs = INPUT_GENERATE | reach_of(study, code).inputs | reach_of(study, study->truth).inputs;
    if (reach_of(study, study->population).meddles) inputs |= INPUT_POPULATION;
    for (size_t i = 0; i < study->factor_count; i++)
        if (reach_of(study, study_level(study, cell, i)->code).meddles) inputs |= INPUT_FACTOR(i);
    add_inputs(sum, study, cell, follow(study, cell, inputs, ~(Inputs)0));
    return finish(sum);
}

/* Without `generate`, a method draws its own data. */
Digest study_data_hash(const Study *study, size_t cell, size_t method) {
    const Code *stage = study->generate ? study->generate : study->methods[method].code;
    GChecksum *sum = start_stream(study, cell, stage);
    add_text(sum, "");
    if (study->generate) add_inputs(sum, study, cell, follow(study, cell, INPUT_GENERATE, ~(Inputs)0));
    return finish(sum);
}

GHashTable *study_measured_fields(const Study *study) {
    return study->dependencies->measured_fields;
}

bool study_measures_field(const Study *study, const char *field) {
    return g_hash_table_contains(study_measured_fields(study), field);
}
