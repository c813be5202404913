/* A study: what its file says, checked, compiled and expanded into a grid. It owns all that it points to,
 * and does not change once loaded, so threads share it freely. */
#pragma once

#include "harness/csv/reader.h"
#include "harness/measures/expect.h"
#include "harness/outside/plugin.h"
#include "harness/outside/worker.h"
#include "harness/study/document.h"

enum {
    STUDY_FORMAT = 1,
    STUDY_NAME_BYTES_MAX = 200,
    FACTORS_MAX = 32,
    PLUGINS_MAX = 64,
    CELLS_MAX = 1000000,
    STUDY_FILE_BYTES_MAX = 4 << 20
};
#define SEED_MAX ((UINT64_C(1) << 53) - 1)
#define REPLICATES_MAX UINT64_C(2000000000)

/* The bytes of a file, under the path by which the study names it. */
typedef struct {
    const char *path;
    GBytes *content;
} StudyFile;

typedef enum { LEVEL_NUMBER, LEVEL_LOGICAL, LEVEL_STRING, LEVEL_LABELLED } LevelKind;

typedef struct {
    LevelKind kind;
    const char *text; /* how it is shown: "0.5", "TRUE", the string or the label */
    double number;
    const Code *code; /* of a labelled level */
} Level;

typedef struct {
    const char *name;
    Level *levels;
    size_t count;
    size_t stride; /* between its levels in the full cross */
} Factor;

/* What is set before any cell: a statement of a source file, a constant or a data file. */
typedef struct {
    const char *name; /* NULL for a statement */
    const Code *code; /* NULL for data */
    GBytes *content;  /* of a data file */
    const CsvTable *table;
    bool implicit; /* it is `alpha`, which the study did not define as a variable */
} Definition;

typedef struct {
    const char *name;
    const Code *code;
    const OutsideCommand *command; /* or NULL; it runs in place of the code */
} Method;

typedef struct {
    const char *name;
    const Code *code; /* NULL for a named measure */
} StudyMeasure;

/* A name in a measure or an illustration that only a field of a method's value can supply. */
typedef struct {
    const char *name;
    const char *nearest; /* among the variables in sight, or NULL */
    const cJSON *node;   /* that holds the code */
    Span span;
    bool in_measure;
} FieldUse;

/* A fixed count has min == max and no measure. */
typedef struct {
    uint64_t min, max;
    const char *measure;
    double mcse;
} Replicates;

typedef struct {
    const char *name, *title, *aim; /* the last two may be NULL */
    uint64_t seed;
    Replicates replicates;
    double alpha;
    const char *reference; /* a method's name, or NULL */
    bool normal_mcse;
    Limits limits;

    Document *document;
    StudyFile *files; /* all that it names */
    size_t file_count;
    const cJSON *figures, *tables; /* each may be NULL */
    GHashTable *figure_code;       /* by the node that holds it */

    Program *program;
    const Plugin *plugins[PLUGINS_MAX];
    size_t plugin_count;
    bool needs_trust;        /* it has a plugin or a command */
    Definition *definitions; /* in the order in which they are run */
    size_t definition_count;
    const Code *population, *generate, *truth; /* each may be NULL */
    Method *methods;
    size_t method_count;
    StudyMeasure *measures; /* none: every named measure that the fields allow */
    size_t measure_count;
    Expectation *expectations;
    size_t expectation_count;

    Factor *factors;
    size_t factor_count;
    size_t *cells; /* the place of each in the full cross */
    size_t cell_count;
    size_t skipped;

    GArray *field_uses;
    GPtrArray *warnings; /* texts about what is allowed, but is probably a slip */
    struct Dependencies *dependencies;
    GArray *owned;
} Study;

void study_free(Study *study);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Study, study_free)
/* Has the study free this with itself, and gives it back. */
void *study_own(Study *study, void *memory, GDestroyNotify release);

static inline size_t study_level_index(const Study *study, size_t cell, size_t factor) {
    return study->cells[cell] / study->factors[factor].stride % study->factors[factor].count;
}

static inline const Level *study_level(const Study *study, size_t cell, size_t factor) {
    return &study->factors[factor].levels[study_level_index(study, cell, factor)];
}

/* The index, or SIZE_MAX. */
size_t study_find_factor(const Study *study, const char *name);

/* "n=10, dist=normal", or "" without factors. Free it with g_free. */
char *study_cell_text(const Study *study, size_t cell);

/* Whether this may name a study, and so a folder. */
bool study_name_is_valid(const char *name);
/* Whether the output has a column of this name, which a factor therefore cannot have. */
bool study_is_output_column(const char *name);
