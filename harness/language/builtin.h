/* How a function of the language is written: a row in a topic's table, and C code over a Call.
 *
 * By default the C code sees one replicate: every argument is uniform. The evaluator calls it once when the
 * lanes agree, and otherwise once a lane. A hot function opts in to whole batches with `wide`.
 *
 * Nothing here needs freeing: whatever a function makes lives until it returns. It must not change its
 * arguments. It returns its result, or NULL once it has failed. */
#pragma once

#include "estimators/arena.h"
#include "estimators/random/stream.h"
#include "estimators/simd/kernels.h"
#include "estimators/status.h"
#include "harness/language/change.h"

enum { PARAMETERS_MAX = 20 };

/* Sets of parameters. Positions count from 0 and skip "...", which is DOTS. */
#define ARG(position) (1u << (position))
#define DOTS (1u << 31)
/* In `wide`, for a function that handles batches though none of its arguments may vary. */
#define WIDE_RESULT (1u << 30)

typedef struct Call Call;
typedef struct Interpreter Interpreter;
typedef struct Node Node;

typedef struct {
    const char *name; /* an internal one starts with a dot and has no help */
    /* In R's syntax: "x, trim = 0, na.rm = FALSE". A default that is a literal is filled in; with NULL, or a
     * default such as 1 / rate, the argument arrives as a null pointer. No parameters at all (a null pointer,
     * not "") makes a constant such as pi. */
    const char *parameters;
    Value *(*function)(Call *call);
    /* In place of `function`: a body in the language. It sees the builtins, never the study's variables. */
    const char *body;
    /* Lets several rows share one C function. */
    const void *detail;
    /* The function draws random numbers or calls a function that it is given. */
    bool varies;
    /* It only calls, and never draws itself, so the streams need not be prepared for it. */
    bool only_calls;
    /* It is a plugin's. Work is hashed by the names in its code, so a string may not stand for it. */
    bool outside;
    /* Arguments that may arrive wide. If another one varies, the function is called once a lane. */
    unsigned wide;
    /* Those of them that may also be lists with wide items, though with no split ones. */
    unsigned wide_items;
    /* Arguments that arrive in whatever form they have, because they are only stored or handed on. */
    unsigned opaque;
    /* Arguments that arrive unevaluated, for call_evaluate. */
    unsigned quoted;
    /* Arguments that arrive as functions of no arguments, to be evaluated later or many times. */
    unsigned delayed;
    const char *help;      /* what it computes and returns */
    const char *example;   /* code that runs */
    const char *reference; /* the paper that it follows */
} Builtin;

typedef struct {
    const char *title;
    const Builtin *builtins;
    size_t count;
} Topic;

/* Defines NAME_topic, which harness/library/topics.def lists. */
#define TOPIC(name, title, table)                                                                            \
    const Topic name##_topic = {title, table, sizeof(table) / sizeof((table)[0])}

typedef struct {
    Value *value;     /* NULL for an empty argument, as in m[, 1] */
    const char *name; /* or NULL */
    const Node *node; /* the code that gave it, or NULL */
} Argument;

struct Call {
    Interpreter *interpreter;
    const Builtin *builtin;
    const Signature *signature;
    Value *args[PARAMETERS_MAX];
    unsigned given; /* the ARG bits of those that the caller wrote */
    Argument *dots;
    size_t dot_count;
    /* Width 1 unless the function is `wide`. Each wide argument has this width. */
    Lanes lanes;
    const Node *written; /* the code of this very call; NULL when another builtin makes it */
};

/* ---- Failing ---- */

/* Fails the call with "NAME: message" and returns NULL. lanes_fail(&call->lanes, ...) fails some lanes. */
__attribute__((format(printf, 2, 3))) Value *call_fail(Call *call, const char *format, ...);
/* Fails the call with a message of the user's own, unchanged. */
Value *call_stop(Call *call, const char *message);
/* Where R warns. It matters only inside tryCatch(warning = ), which then takes these lanes out of the call.
 */
void call_warn(Call *call, LaneMask lanes, const char *message);
bool call_warnings_matter(const Call *call);
/* A wide function returns this, before it draws or fails anything, to be called once a lane instead. */
Value *call_by_lane(Call *call);

/* ---- Reading arguments: each fails the call, naming the parameter, and gives false or NULL ---- */

Value *arg_vector(Call *call, size_t position);               /* any vector or list; R's NULL when absent */
Value *arg_strings(Call *call, size_t position);              /* the same, after as.character */
Value *arg_numbers(Call *call, size_t position);              /* numbers or logicals, not a factor */
bool arg_number(Call *call, size_t position, double *number); /* one number, not missing */
bool arg_share(Call *call, size_t position, double *share);   /* strictly between 0 and 1 */
bool arg_count(Call *call, size_t position, size_t least, size_t *count); /* one whole number */
bool arg_length(Call *call, size_t position, size_t *length); /* truncated, and checked by call_room */
bool arg_flag(Call *call, size_t position, bool *flag);
const char *arg_string(Call *call, size_t position);
/* As match.arg: the index of the choice that the string starts; the first when absent. NULL ends `choices`.
 */
bool arg_choice(Call *call, size_t position, const char *const *choices, int *choice);
Value *arg_function(Call *call, size_t position); /* a function, or the name of a builtin */

const char *arg_name(const Call *call, size_t position);
/* Whether the argument is there and is not NULL. */
bool arg_present(const Call *call, size_t position);

/* ---- Making values ---- */

/* False when the caller takes only another field of the result, so that this one need not be computed. */
bool call_wants(const Call *call, const char *field);

/* Making a value never fails. So ask here first for any size that can far exceed the arguments' own:
 * whether this many numbers a lane fit within the limits. */
bool call_room(Call *call, double length);
/* Counts work towards the step limit and notices an interrupt: false means return NULL now. */
bool call_steps(Call *call, size_t steps);

/* Numbers are left unset, strings are NA and items NULL. */
Value *new_vector(Call *call, Type type, size_t length);
Value *new_wide(Call *call, Type type, size_t length);               /* numeric, of the call's width */
Value *new_storage(Call *call, Type type, size_t length, bool wide); /* either of those */
/* Numbers to be computed from x element by element, with its length and width but no attributes. They take
 * x's own place when nothing else holds it, so x may not be read afterwards. */
Value *new_overwriting(Call *call, Value *x);
Value *new_matrix(Call *call, size_t rows, size_t columns); /* numbers, of the call's width */
Value *new_number(Call *call, double number);
Value *new_numbers(Call *call, const double *numbers, size_t length); /* from [length][the call's width] */
/* Numbers of the call's width, with `names` unless it is NULL. */
Value *new_labelled(Call *call, const double *numbers, size_t length, Value *names);
Value *new_filled(Call *call, size_t length, double number, Value *names);
Value *new_logical(Call *call, bool truth);
Value *new_string(Call *call, const char *text);
Value *new_strings(Call *call, const char *const *strings, size_t count);
#define NEW_STRINGS(call, ...)                                                                               \
    new_strings(call, (const char *const[]){__VA_ARGS__},                                                    \
                sizeof((const char *const[]){__VA_ARGS__}) / sizeof(char *))
Value *new_copy(Call *call, const Value *value); /* may be changed */
/* Elements of any vector by position from 0, with names, levels and class; SIZE_MAX gives NA. */
Value *new_selection(Call *call, const Value *value, const size_t *positions, size_t count);

typedef struct {
    const char *name; /* constant text, or from call_text */
    Value *value;     /* a null pointer leaves the field out */
} Field;
Value *new_fields(Call *call, const Field *fields, size_t count);
/* NEW_LIST(call, {"estimate", estimate}, {"se", se}) */
#define NEW_LIST(call, ...)                                                                                  \
    new_fields(call, (const Field[]){__VA_ARGS__}, sizeof((const Field[]){__VA_ARGS__}) / sizeof(Field))

void set_dim(Call *call, Value *value, size_t rows, size_t columns);
void set_dimnames(Call *call, Value *matrix, Value *row_names, Value *column_names); /* each may be NULL */
void set_class(Call *call, Value *value, const char *class_name);

/* Text that may be stored in a string vector. String literals and other vectors' strings may be, too. */
__attribute__((format(printf, 2, 3))) const char *call_text(Call *call, const char *format, ...);
/* Uninitialised working memory. */
void *call_scratch(Call *call, size_t count, size_t size);
/* The same for an estimator. */
Arena call_arena(Call *call);
/* A numeric value with the call's width, repeating a uniform one in every lane. */
Value *call_widen(Call *call, Value *value);
/* As as.logical, as.numeric, as.character or as.list, keeping names and dimensions. A factor gives its labels
 * as strings and its codes otherwise. Strings come from uniform values only. NULL when it fails the call. */
Value *call_coerce(Call *call, Value *value, Type type);
/* value[[i + 1]] */
Value *call_element(Call *call, Value *value, size_t i);
/* Frees what was made since the mark: for long loops. */
size_t call_mark(const Call *call);
void call_release(Call *call, size_t mark);

/* The stream of a call of width 1 whose row says `varies`. */
static inline Stream call_stream(const Call *call) {
    return lanes_stream(&call->lanes, lanes_first(call->lanes.active));
}

/* ---- Calling back. A result is uniform when the call has width 1, and of any form otherwise. Lanes that
 * fail leave call->lanes.active; NULL means that none is left. ---- */

Value *call_apply(Call *call, Value *function, const Argument *arguments, size_t count);
Value *call_builtin(Call *call, const char *name, const Argument *arguments, size_t count);
/* APPLY(call, f, {x}, {y, "name"}) and BUILTIN(call, "cbind", {a}, {b}) */
#define ARGUMENTS(...)                                                                                       \
    (const Argument[]){__VA_ARGS__}, sizeof((const Argument[]){__VA_ARGS__}) / sizeof(Argument)
#define APPLY(call, function, ...) call_apply(call, function, ARGUMENTS(__VA_ARGS__))
#define BUILTIN(call, name, ...) call_builtin(call, name, ARGUMENTS(__VA_ARGS__))

/* For a callback of an estimator: applies `function` in the active lanes of `lanes` and writes its `length`
 * numbers to result[length][lanes->width]. A lane with another result fails with a message about `role`. */
void call_apply_numeric(Call *call, Lanes *lanes, Value *function, const Argument *arguments, size_t count,
                        const char *role, double *result, size_t length);
/* The usual callback: function(x, ...) with the call's dots, giving `length` numbers. x takes the attributes
 * of `like` (which may be NULL) when it has the same length. */
LaneFunction call_lane_function(Call *call, Value *function, const Value *like, const char *role,
                                size_t length);

/* A formula, or a `quoted` argument, is a closure over unevaluated code: see syntax.h. NULL for any other. */
const Node *value_quoted(const Value *value);
/* Evaluates that code, or a part of it, with the columns of `data` (a list or NULL) before its own scope. */
Value *call_evaluate(Call *call, const Value *quoted, const Node *node, Value *data);
/* The same in one lane, giving a list of the columns that the code mentions and the variables that it sets.
 */
Value *call_evaluate_variables(Call *call, const Value *quoted, Value *data);
