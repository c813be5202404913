/* The fields that mean the same in every study, in the order in which they are shown. */
#pragma once

typedef enum {
    FIELD_ESTIMATE,
    FIELD_SE,
    FIELD_LOWER,
    FIELD_UPPER,
    FIELD_DF,
    FIELD_P_VALUE,
    FIELD_TRUTH, /* the study gives it, and a method gives those before it */
    FIELD_COUNT
} StandardField;

extern const char *const standard_fields[FIELD_COUNT];

/* FIELD_COUNT for any other name. */
StandardField standard_field(const char *name);
