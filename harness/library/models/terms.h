/* The meaning of a formula: its variables, and the terms that they make.
 * Chambers and Hastie (1992), Statistical Models in S, chapter 2. */
#pragma once

#include "harness/language/syntax.h"

enum { TERM_ORDER_MAX = 15 };

/* How a variable enters a term, as in the "factors" of R's terms. */
typedef enum { CODING_ABSENT, CODING_CONTRASTS, CODING_INDICATORS } Coding;

typedef struct {
    /* A list of: variables (labels, the response first), factors (a Coding for each variable and term),
     * term.labels, intercept, response, offset (whether each variable is one), formula, and columns. */
    Value *list;
    /* The code of each variable. NULL stands for the column of the data with its label. */
    const Node **nodes;
} Terms;

/* `formula` is a formula or its text. `columns` names what "." stands for, and may be NULL. */
bool terms_read(Call *call, Value *formula, Value *columns, Terms *terms);
