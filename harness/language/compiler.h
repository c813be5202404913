/* What the passes from text to runnable code share: parse, resolve, then list the names read. */
#pragma once

#include "harness/language/syntax.h"

#include <glib.h>
#include <pthread.h>
#include <stdatomic.h>

/* How deep code may nest. It bounds the recursion of every pass. */
enum { NESTING_MAX = 500 };

/* Where a name that can only mean a builtin is looked up first. */
#define GLOBAL_NEVER_SET "\n"

struct Program {
    GPtrArray *blocks;         /* everything that program_allocate gave */
    size_t room;               /* the unused start of the last block */
    GStringChunk *names;       /* so equal names are equal pointers */
    GHashTable *signatures;    /* by name */
    GHashTable *globals;       /* name to slot + 1; threads add to it, under the lock */
    GPtrArray *global_names;   /* by slot, likewise */
    GPtrArray *preparing;      /* signatures that are not ready yet, likewise */
    GHashTable *set_from_afar; /* the names that any code but a builtin's assigns with <<- */
    pthread_mutex_t lock;      /* not GLib's, which ThreadSanitizer cannot see */
};

struct Code {
    Program *program;
    const char *text, *origin, *canonical;
    Node *root;
    bool sealed; /* a builtin's body */
    NameUse *reads;
    size_t read_count;
    const char **writes;
    const Node **builtin_calls; /* those that only a global of the same name could redirect; NULL ends them */
    const Code **statements;
};

/* A builtin, ready to be called. Sets of parameters are ARG bits. */
struct Signature {
    const Builtin *builtin;
    const Function *function; /* its parameters; NULL for a constant */
    Value *value;
    size_t count; /* of parameters other than the dots */
    Value *defaults[PARAMETERS_MAX];
    unsigned required, nullable;
    Code *body;        /* until it is resolved */
    atomic_bool ready; /* before that, only `builtin` is set */
};

/* Zeroed memory that lives as long as the program. */
void *program_allocate(Program *program, size_t count, size_t size);
void *program_keep(Program *program, const void *items, size_t count, size_t size);
const char *program_intern(Program *program, const char *text);
Value *program_constant(Program *program, Type type, size_t length);
const Signature *program_signature(const Program *program, const char *name);
/* The same, but for the internal rows, which trust their arguments and so are not for studies. */
const Signature *program_public(const Program *program, const char *name);
/* With `checked`, a fault in its parameters is an error now; otherwise they are read on first use. */
bool signature_add(Program *program, const Builtin *builtin, bool checked, CodeError *error);
uint32_t program_global(const Program *program, const char *name);
const char *program_global_name(const Program *program, uint32_t slot);
size_t program_global_count(const Program *program);

/* Fills in the error and returns false. */
__attribute__((format(printf, 3, 4))) bool code_fail(CodeError *error, Span span, const char *format, ...);

Node *node_new(const Code *code, NodeKind kind, const char *name, Span span);
/* Code whose root is a block of the statements, or NULL. */
Code *code_parse(Program *program, const char *text, const char *origin, CodeError *error);
/* Gives each node its address and the function that evaluates it. */
bool resolve_code(Code *code, CodeError *error);
/* For a function whose code is resolved. */
uint64_t function_lazy_parameters(const Function *function);
/* Fills in reads, writes and builtin_calls. */
void usage_find(Code *code);

static inline bool node_is_assignment(const Node *node) {
    return node_calls(node, "<-") || node_calls(node, "=") || node_calls(node, "<<-");
}

/* The variable that an assignment to `target` changes: x in names(x)[1]. NULL when there is none. */
Node *node_assigned(Node *target);

/* The ARG bit, or DOTS, of a builtin's parameter. */
static inline unsigned parameter_bit(const Function *function, int parameter) {
    if (parameter == function->dots) return DOTS;
    return ARG(parameter - (function->dots >= 0 && parameter > function->dots));
}

/* R's matching: exact names, then partial names, then positions. targets[i] is the parameter that argument i
 * fills. Returns `count`, or the first argument that fits none, with the reason in `error`. */
size_t match_arguments(const Function *function, const Argument *arguments, size_t count, int *targets,
                       CodeError *error);
/* The same for a call as it is written. A "..." among the children gets the target -1. */
size_t match_children(const Function *function, const Node *call, int *targets, CodeError *error);
