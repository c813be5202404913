/* The model matrix of a frame, with R's columns in R's order under R's names. */
#pragma once

#include "harness/library/models/cases.h"

typedef enum {
    DESIGN_FIT,    /* leaves out the levels that no row has */
    DESIGN_MATRIX, /* keeps them */
    DESIGN_PREDICT /* takes the levels of a fit, and keeps the rows with an NA */
} DesignPurpose;

typedef struct {
    Cases cases;
    Value *x;      /* of the call's width */
    Value *names;  /* of its columns; may be NULL */
    Value *assign; /* the term of each column, 0 for the intercept */
    /* An item for each variable: its levels, with the class "ordered" or "logical" where it is; or NULL. */
    Value *levels;
} Design;

/* The frame must be shared. `levels` is that of a fit, for DESIGN_PREDICT. */
bool design_build(Call *call, const Value *frame, DesignPurpose purpose, const Value *levels, Design *design);
