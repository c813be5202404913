/* The syntax tree. Operators and indexing are calls, as in R: a + b calls "+" and x[i] calls "[". */
#pragma once

#include "harness/language/program.h"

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

typedef struct Plan Plan;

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
    const Plan *plan;
    int operation;
    bool unused; /* nothing reads its value */
};

/* The code as R would print it, such as "log(x + 1)". Free it with g_free. */
char *node_deparse(const Node *node);
