/* The syntax tree. Operators and indexing are calls, as in R: a + b calls "+" and x[i] calls "[". */
#pragma once

#include "harness/language/builtin.h"
#include "harness/language/source.h"

typedef enum {
    NODE_CONSTANT, /* constant */
    NODE_NAME,     /* name */
    NODE_CALL,     /* callee(children); `name` is the callee's, when it has one */
    NODE_FUNCTION  /* function */
} NodeKind;

typedef struct {
    Node *node;       /* NULL for an empty argument, or a parameter without a default */
    const char *name; /* or NULL */
} Child;

/* Where a variable lives: `hops` frames up, or among the globals. */
typedef struct {
    int hops;
    uint32_t slot;
} Address;
enum { ADDRESS_GLOBAL = -1 };

struct Node {
    NodeKind kind;
    const char *name;
    Value *constant;
    Node *callee;
    Child *children;
    size_t count;
    Function *function;
    const Code *code;
    Span span;

    /* Decided once, when names are resolved. */
    Value *(*evaluate)(Interpreter *interpreter, const Node *node, Frame *frame);
    Address address;
    const Signature *builtin; /* of this name, if there is one */
    const int *targets;       /* the parameter of that builtin which each child fills */
    Node *setter;             /* "f<-", for f(x) on the left of an assignment */
    const char *field;        /* in f(x)$name, that name: all that is read of the call's value */
    int operation;
    bool sealed;    /* the name means the builtin, whatever the study defines */
    bool infix;     /* written between or around its arguments */
    bool qualified; /* written as base::name */
    bool jumps;     /* it holds a return, break or next of the function around it */
    bool unused;    /* nothing reads its value */
};

/* A function's variables are slots of its frame, parameters first. */
struct Function {
    Child *parameters;
    size_t parameter_count;
    int dots; /* the position of "...", or -1 */
    Node *body;
    enum {
        FUNCTION_WRITTEN,
        FUNCTION_DELAYED, /* made from an argument */
        FUNCTION_QUOTED   /* likewise, and each name in it has a slot that a column of data may fill */
    } kind;
    const char **names;
    Address *outer; /* where to look when a slot is empty */
    size_t slot_count;
    uint64_t lazy; /* the parameters whose arguments are evaluated when first used */
};

/* Whether the node calls the function or operator of this name. */
static inline bool node_calls(const Node *node, const char *name) {
    return node->kind == NODE_CALL && node->name && strcmp(node->name, name) == 0;
}

static inline bool node_is_dots(const Node *node) {
    return node && node->kind == NODE_NAME && strcmp(node->name, "...") == 0;
}

/* The code as R would print it, such as "log(x + 1)". Free it with g_free. */
char *node_deparse(const Node *node);
