/* What the functions that make and read fits share. */
#pragma once

#include "estimators/regression/glm.h"
#include "harness/language/builtin.h"
#include "harness/library/models/design.h"
#include "harness/library/models/family.h"

/* ---- Making ---- */

/* Evaluates the formula at position 0, with the arguments at these positions. */
Value *fit_frame(Call *call, size_t data, size_t subset, size_t weights, size_t na_action, size_t offset);
/* A design from the matrix at position 0, for lm.fit and its like. `weights` and `offset` may be NULL. */
bool design_of_matrix(Call *call, Value *weights, Value *offset, Design *design);
/* The first variable of a formula's design. NULL when it has failed the call. */
Value *fit_response(Call *call, const Value *frame, const Design *design);

/* Fails the lanes whose data are not finite, or too few. Gives the residual degrees of freedom, or NULL. */
Value *fit_check(Call *call, const Design *design, const double *y, const Value *weights);
void fit_fail_singular(Call *call, size_t lane, const Design *design, size_t column);
Value *fit_qr_list(Call *call, Value *matrix, Value *leading);
/* The fields, then those that the design and frame (which may be NULL) give to every fit. */
Value *fit_list(Call *call, const Field *fields, size_t count, const Design *design, const Value *frame);

/* ---- Reading ---- */

/* Every array has the call's width. */
typedef struct {
    Value *list, *coefficients;
    size_t rows, columns;
    const double *r;         /* the decomposition of the weighted design */
    const double *residuals; /* working residuals, for a glm */
    const double *weights;   /* likewise working; may be NULL */
    const double *df;
    bool is_glm;
    ModelFamily family;
} Fit;

/* Reads the argument at position 0, which must hold nothing split. */
bool fit_read(Call *call, Fit *fit);
/* A field of `length` numbers. NULL when it has failed the call. */
const double *fit_numbers(Call *call, const Value *list, const char *name, size_t length);
/* The weighted sum of squared residuals, and the dispersion. */
void fit_residual_squares(Call *call, const Fit *fit, double *squares);
void fit_dispersion(Call *call, const Fit *fit, double *dispersion);
/* The inverse of X'WX; and the same times scale[width]. */
Value *fit_unscaled(Call *call, const Fit *fit);
Value *fit_scaled(Call *call, const Value *unscaled, const double *scale);
