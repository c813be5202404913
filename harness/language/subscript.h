/* Subscripts: which elements x[...] means, reading them, and replacing them. */
#pragma once

#include "harness/language/evaluate.h"

enum { RANK_MAX = 8 };

typedef enum { SUBSCRIPT_DONE, SUBSCRIPT_FAILED, SUBSCRIPT_BY_LANE } SubscriptEnd;

/* Positions from 0, laid out [count][width]. SIZE_MAX is NA. Wide ones are all within the vector. */
typedef struct {
    size_t *at;
    size_t count, width;
    size_t extent;      /* the length that would hold them all */
    const char **added; /* the names of the positions past the end, when names made them */
} Positions;

typedef enum {
    BOUNDS_READ,   /* a position past the end gives NA */
    BOUNDS_EXTEND, /* it lengthens the vector */
    BOUNDS_STRICT  /* it is a mistake */
} Bounds;

/* A null `index` means everything. */
SubscriptEnd subscript_positions(Call *call, const Value *index, size_t length, const Value *names,
                                 Bounds bounds, Positions *positions);

typedef struct {
    Positions cells;
    size_t rank; /* 0 when the target was indexed as a plain vector */
    Positions axes[RANK_MAX];
} Selection;

SubscriptEnd subscript_select(Call *call, const Value *target, const Argument *subscripts, size_t count,
                              Bounds bounds, Selection *selection);

/* The position that the name after $ means, where a unique start is enough; SIZE_MAX for none. */
size_t subscript_field(const Value *list, const char *name);

/* The cell that whole numbers within bounds select, if each is the same in all active lanes; else SIZE_MAX.
 */
size_t subscript_cell(Interpreter *in, const Value *target, Value *const *indices, size_t count);

/* x[...], x[[...]] or x$name. Anything may vary; the result may be call_by_lane's. */
Value *subscript_extract(Call *call, SubscriptKind kind, Value *target, const Argument *subscripts,
                         size_t count, bool drop);

typedef struct {
    SubscriptKind kind;
    const Argument *subscripts;
    size_t count;
    Value *value;
    LaneMask kept; /* lanes that must not change */
} Replacement;

/* Changes the owned reference at `place`, in place when nothing else holds it. A lane that fails keeps its
 * old value. False when no lane is left. */
bool subscript_replace(Interpreter *in, Value **place, const Replacement *change);

/* The same as a function: the changed value, in the pool. */
Value *call_replace(Call *call, Value *target, const Replacement *change);
