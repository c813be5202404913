#include "harness/library/simulation/names.h"

#include "harness/library/values/matching.h"

static bool all_among(Call *call, const Value *names, const Value *table) {
    const size_t *positions = match_positions(call, names, table);
    for (size_t i = 0; i < names->length; i++)
        if (positions[i] == ABSENT) return false;
    return true;
}

bool require_same_order(Call *call, const Value *names, const char *what, const Value *expected,
                        const char *other) {
    if (!names || !expected || names->length != expected->length || value_identical(names, expected) ||
        !all_among(call, names, expected) || !all_among(call, expected, names))
        return true;
    return call_fail(call, "the names of %s are in another order than those of %s", what, other);
}
