/* What the parts that read a study file share. A function that gives false or NULL has set the error. */
#pragma once

#include "harness/study/study.h"

/* Which names a piece of code can see, beyond those of the source files, constants and data. */
typedef enum {
    SEES_DEFINITIONS,
    SEES_FACTORS,
    SEES_POPULATION,
    SEES_GENERATED,
    SEES_EVERYTHING, /* a function may be defined early and called late */
    SEES_RESULT,     /* the population, `method` and `estimand` */
    SEES_CURVE,      /* those, `measure`, and the position `x` or `p` */
    SEES_REPLAY,     /* everything, what an illustration sets up, and the fields */
    SEES_FIELDS      /* the population, and fields whose names only the run will show */
} Sight;

/* Compiled code, and where it came from: a node, or else a source file. */
typedef struct {
    const Code *code;
    const cJSON *node;
    size_t offset; /* of the code in the node's text */
    Sight sight;
} Piece;

typedef struct {
    Study *study;
    GError **error;
    GArray *pieces;     /* of Piece */
    const char *folder; /* that paths are relative to; NULL when files come from `copies` */
    GHashTable *copies;
    bool trusted; /* code from outside buffon may be compiled, loaded and started */
} Reader;

#define READER_FAIL(reader, node, ...)                                                                       \
    document_fail((reader)->study->document, node, (reader)->error, __VA_ARGS__)
#define READER_FAIL_KEY(reader, node, ...)                                                                   \
    document_fail_key((reader)->study->document, node, (reader)->error, __VA_ARGS__)
/* A zeroed array that the study owns. */
#define READER_NEW(reader, type, count) ((type *)study_own((reader)->study, g_new0(type, count), g_free))

/* Adds to the study's warnings, with the node's place. */
G_GNUC_PRINTF(3, 4) void reader_warn(Reader *reader, const cJSON *node, const char *format, ...);

/* NULL when the key is absent or null. */
const cJSON *reader_member(const cJSON *object, const char *key);
/* The node is an object whose keys are all among `known`, which NULL ends. */
bool reader_keys(Reader *reader, const cJSON *object, const char *const *known);
/* The node is an object of name: `what`. */
bool reader_object(Reader *reader, const cJSON *node, const char *what);

/* These leave the result as it is for a null pointer. */
bool reader_text(Reader *reader, const cJSON *node, const char **text);
bool reader_number(Reader *reader, const cJSON *node, double least, double *number);
bool reader_count(Reader *reader, const cJSON *node, uint64_t least, uint64_t most, uint64_t *count);
/* Text that is one of `choices`, which are `what` in a message. */
bool reader_choice(Reader *reader, const cJSON *node, const char *what, const char *const *choices,
                   const char **text);
bool reader_method(Reader *reader, const cJSON *node, const char **name);

/* The text, which `node` gave, is fit to be shown as a label. */
bool reader_label(Reader *reader, const cJSON *node, const char *label);
/* The member's key can name a variable, and no constant or data file has it yet. */
bool reader_variable(Reader *reader, const cJSON *member);

/* A string, or a list of lines. */
const Code *reader_code(Reader *reader, const cJSON *node, Sight sight);
/* The part of a string from `offset` on. */
const Code *reader_code_from(Reader *reader, const cJSON *node, size_t offset, Sight sight);
/* Code for a value, or a number or a list of numbers. The variables that it sets are its own. */
const Code *reader_value(Reader *reader, const cJSON *node, Sight sight);
const Code *reader_source(Reader *reader, const char *name, const char *text);
bool reader_fail_piece(Reader *reader, const Piece *piece, Span span, const char *message);

/* The bytes of a file, or of its copy. The study owns them and lists the file. */
GBytes *reader_file(Reader *reader, const cJSON *node);
/* The same for a path that `node` leads to, which must last as long as the study. */
GBytes *reader_file_at(Reader *reader, const cJSON *node, const char *path);
/* Whether there is such a file, or a copy. */
bool reader_has_file(const Reader *reader, const char *path);
/* Any file of at most `limit` bytes. */
GBytes *read_limited_file(const char *path, size_t limit, GError **error);
