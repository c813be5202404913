#include "harness/store/standard.h"

#include <string.h>

const char *const standard_fields[FIELD_COUNT] = {"estimate", "se",      "lower", "upper",
                                                  "df",       "p.value", "truth"};

StandardField standard_field(const char *name) {
    StandardField field = 0;
    while (field < FIELD_COUNT && strcmp(standard_fields[field], name) != 0) field++;
    return field;
}
