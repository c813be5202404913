/* The functions that evaluate nodes. Each runs the active lanes and returns a reference that the caller
 * owns, or NULL when no lane is left active, because all have failed or jumped.
 * Code nests, so these call each other. They do so through this header alone. */
#pragma once

#include "harness/language/syntax.h"

/* `frame` is NULL at top level. */
typedef Value *Evaluator(Interpreter *in, const Node *node, Frame *frame);

static inline Value *evaluate(Interpreter *in, const Node *node, Frame *frame) {
    return node->evaluate(in, node, frame);
}

/* Values of a node's `operation`. */
enum { ASSIGN_LOCAL, ASSIGN_OUTER };
enum { JUMP_BREAK, JUMP_NEXT };
typedef enum { SUBSCRIPT_SINGLE, SUBSCRIPT_DOUBLE, SUBSCRIPT_FIELD } SubscriptKind;

Evaluator evaluate_function;                                   /* frame.c */
Evaluator evaluate_name, evaluate_missing, evaluate_match_arg; /* lookup.c */
Evaluator evaluate_call, evaluate_if_else;                     /* call.c */
Evaluator evaluate_unary, evaluate_binary;                     /* arithmetic.c */
Evaluator evaluate_subscript;                                  /* extract.c */
Evaluator evaluate_assignment;                                 /* assign.c */
Evaluator evaluate_constant, evaluate_block, evaluate_if, evaluate_short_circuit,
    evaluate_switch;                                                    /* branch.c */
Evaluator evaluate_for, evaluate_while, evaluate_jump, evaluate_return; /* loop.c */
Evaluator evaluate_try_catch, evaluate_try, evaluate_suppress_warnings; /* conditions.c */
