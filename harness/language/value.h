/* The language's values. One value serves a whole batch of replicates, in one of three forms:
 *   uniform  width 1: the same in every lane;
 *   wide     numbers or logicals laid out [length][width], with the same attributes in every lane;
 *   split    a separate uniform value for each lane, where lengths, types or attributes differ.
 * A list is a single container whose items each take any of the three forms.
 * A value means something only in the lanes that were active when it was made. */
#pragma once

#include "estimators/missing.h"
#include "estimators/simd/lanes.h"

#include <string.h>

/* Vector types stand in the order in which c() promotes them. */
typedef enum {
    TYPE_NULL,
    TYPE_LOGICAL,
    TYPE_NUMBER,
    TYPE_STRING,
    TYPE_LIST,
    TYPE_CLOSURE,
    TYPE_BUILTIN,
    TYPE_SPLIT
} Type;

/* As in R. A factor is numbers with LEVELS and the CLASS "factor"; a data frame is a list of columns with
 * the CLASS "data.frame". An attribute is always uniform. */
typedef enum {
    ATTRIBUTE_NAMES,
    ATTRIBUTE_DIM,
    ATTRIBUTE_DIMNAMES,
    ATTRIBUTE_LEVELS,
    ATTRIBUTE_CLASS,
    ATTRIBUTE_COUNT
} Attribute;

typedef struct Heap Heap;
typedef struct Frame Frame;
typedef struct Function Function;
typedef struct Signature Signature;
typedef struct Value Value;

struct Value {
    Type type;
    uint32_t references;
    size_t length;
    size_t width;
    union {
        double *numbers;            /* also logicals: 0, 1 or NaN */
        const char **strings;       /* NULL is NA; the text lives as long as the scope that made it */
        Value **items;              /* of a list; or of a split value, by lane, NULL where it has none */
        const Function *function;   /* of a closure */
        const Signature *signature; /* of a builtin */
    };
    Frame *frame; /* of a closure */
    Heap *heap;   /* NULL for a constant of the program, which threads share and nobody counts */
    Value *attributes[ATTRIBUTE_COUNT];
    Value *narrowed;    /* the lane of a wide value that was last asked for */
    size_t inner_items; /* of the lists below it, counted as often as a walk would meet them */
    uint16_t nesting;   /* at least the number of lists below it, so that walks may recurse */
    uint8_t narrowed_lane;
    uint8_t size_class;
    bool has_attributes;
};

static inline bool value_is_numeric(const Value *value) {
    return value->type == TYPE_NUMBER || value->type == TYPE_LOGICAL;
}

/* Numbers, logicals or strings. */
static inline bool value_is_atomic(const Value *value) {
    return value_is_numeric(value) || value->type == TYPE_STRING;
}

static inline bool value_is_vector(const Value *value) {
    return value->type <= TYPE_LIST;
}

static inline bool value_is_function(const Value *value) {
    return value->type == TYPE_CLOSURE || value->type == TYPE_BUILTIN;
}

static inline bool value_is_factor(const Value *value) {
    return value->attributes[ATTRIBUTE_LEVELS] != NULL;
}

/* Numbers or logicals that stand for themselves, as a factor's codes do not. */
static inline bool value_is_plain_numeric(const Value *value) {
    return value_is_numeric(value) && !value_is_factor(value);
}

/* `value` may be a null pointer. */
static inline bool value_is_split(const Value *value) {
    return value && value->type == TYPE_SPLIT;
}

static inline bool value_is_matrix(const Value *value) {
    return value->attributes[ATTRIBUTE_DIM] && value->attributes[ATTRIBUTE_DIM]->length == 2;
}

/* A matrix is stored by column. Anything else counts as one column. */
static inline size_t value_rows(const Value *value) {
    return value_is_matrix(value) ? (size_t)value->attributes[ATTRIBUTE_DIM]->numbers[0] : value->length;
}

static inline size_t value_columns(const Value *value) {
    return value_is_matrix(value) ? (size_t)value->attributes[ATTRIBUTE_DIM]->numbers[1] : 1;
}

/* The number of dimensions: 0 for a plain vector. */
static inline size_t value_rank(const Value *value) {
    return value->attributes[ATTRIBUTE_DIM] ? value->attributes[ATTRIBUTE_DIM]->length : 0;
}

static inline size_t value_extent(const Value *value, size_t dimension) {
    return (size_t)value->attributes[ATTRIBUTE_DIM]->numbers[dimension];
}

/* Element i of a uniform or wide numeric value, in one lane. */
static inline double value_number(const Value *value, size_t i, size_t lane) {
    return value->numbers[i * value->width + lane_column(value->width, lane)];
}

/* R's NULL. */
Value *value_null(void);

bool value_inherits(const Value *value, const char *class_name);
bool value_is_frame(const Value *value);
size_t value_frame_rows(const Value *frame);
/* "a number", "a function" and so on, for messages. */
const char *value_describe(const Value *value);
/* The names, or the dimnames of a one-dimensional table; NULL without any. */
Value *value_names(const Value *value);
/* The names along one dimension of an array, or NULL. */
Value *value_labels(const Value *value, size_t dimension);
/* The name of element i; "" without one. */
const char *value_name(const Value *value, size_t i);
/* The item of a list with exactly this name, or NULL. */
Value *value_field(const Value *list, const char *name);
/* Whether any part differs between lanes. */
bool value_varies(const Value *value);
/* Whether it is split, or is a list with a split item at any depth. */
bool value_holds_split(const Value *value);
/* R's identical(), for uniform values. */
bool value_identical(const Value *a, const Value *b);
bool value_same_attributes(const Value *a, const Value *b);
