/* Which element of a field belongs to which estimand. */
#pragma once

#include "harness/language/value.h"

#include <glib.h>

typedef enum { READ_PLAIN, READ_ROOT, READ_DIFFERENCE } Reading;

/* A run of numbers within a uniform or wide value: a vector, a matrix's column or diagonal, one element. */
typedef struct {
    const Value *value; /* NULL for a field that is not there */
    size_t first, stride, length;
    const Value *names; /* or NULL */
    Reading reading;    /* as it is, its square root, or less the number after it */
} View;

View view_of(const Value *value);

/* The names, or positions where names are missing or repeated; "" for a single element. Free them with
 * g_strfreev. */
char **view_labels(const View *view);

/* Finds each element of `wanted` in `view` by name. False unless both have names, and all are found. */
bool view_match_names(const View *view, const View *wanted, size_t *positions);
/* Whether taking the elements of two views of one length in order pairs no name with a wrong element. */
bool view_may_match_in_order(const View *view, const View *wanted);
