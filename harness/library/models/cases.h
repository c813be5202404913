/* The rows of a frame that a model uses. */
#pragma once

#include "harness/language/builtin.h"

typedef struct {
    size_t count;
    Value *names;            /* of the rows */
    Value *variables;        /* a list, cut to those rows */
    Value *weights, *offset; /* of the call's width, or NULL; the offset includes the formula's own */
} Cases;

/* Checks a shared frame, takes its subset and, unless `keep_missing`, leaves out the rows with an NA. */
bool cases_select(Call *call, const Value *frame, bool keep_missing, Cases *cases);
