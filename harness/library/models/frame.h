/* The values of a formula's variables. A formula may draw random numbers, as in y ~ sample(x), so it is
 * evaluated once for the whole batch. The frame then goes to an internal function such as ".lm", which is
 * free to ask for one call a lane. */
#pragma once

#include "harness/library/models/terms.h"

typedef struct {
    Value *data;                      /* a list, or NULL */
    Value *subset, *weights, *offset; /* quoted, plain or NULL */
    /* To predict: the fit's "predvars". The response is then left out, as R's NULL. */
    Value *predvars;
} FrameSources;

/* A list of: terms, variables, subset, weights, offset, offset.source, first.column (of a data frame), and
 * predvars, which holds what poly() and scale() learnt from the data. NULL when it has failed the call. */
Value *frame_evaluate(Call *call, const Terms *terms, FrameSources sources);
/* The same from a formula. */
Value *frame_of_formula(Call *call, Value *formula, FrameSources sources);

/* For a function whose first `count` arguments are opaque or wide: false when it must go lane by lane. When
 * none of them varies the call is narrowed to width 1, so that the work is done once. */
bool arguments_are_shared(Call *call, size_t count);
/* Whether all active lanes will keep the same rows and levels, so that one design serves them. The frame must
 * hold nothing split. */
bool frame_is_shared(Call *call, const Value *frame);
