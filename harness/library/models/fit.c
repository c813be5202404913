#include "harness/library/models/fit.h"

#include "harness/library/models/frame.h"

#include <math.h>

Value *fit_frame(Call *call, size_t data, size_t subset, size_t weights, size_t na_action, size_t offset) {
    const Node *action = call->args[na_action] ? value_quoted(call->args[na_action]) : NULL;
    const bool text = action && action->kind == NODE_CONSTANT && action->constant->type == TYPE_STRING;
    const char *name = !action ? NULL : text ? action->constant->strings[0] : action->name;
    if (call->args[na_action] && (!name || strcmp(name, "na.omit") != 0))
        return call_fail(call, "'na.action' can only be na.omit");
    return frame_of_formula(
        call, call->args[0],
        (FrameSources){call->args[data], call->args[subset], call->args[weights], call->args[offset]});
}

static bool read_beside(Call *call, Value *given, const char *name, size_t rows, Value **vector) {
    if (!given) return true;
    if (!value_is_plain_numeric(given) || given->length != rows)
        return call_fail(call, "'%s' must have a number for each row of 'x'", name);
    *vector = call_widen(call, given);
    return true;
}

bool design_of_matrix(Call *call, Value *weights, Value *offset, Design *design) {
    Value *x = arg_numbers(call, 0);
    if (!x) return false;
    if (!value_is_matrix(x)) return call_fail(call, "'x' must be a matrix");
    const size_t rows = value_rows(x);
    *design = (Design){{rows, value_names(call->args[1])}, call_widen(call, x)};
    if (value_rows(call->args[1]) != rows)
        return call_fail(call, "'y' must have a number for each row of 'x'");
    design->names = value_labels(x, 1);
    return read_beside(call, weights, "weights", rows, &design->cases.weights) &&
           read_beside(call, offset, "offset", rows, &design->cases.offset);
}

Value *fit_response(Call *call, const Value *frame, const Design *design) {
    if (value_field(value_field(frame, "terms"), "response")->numbers[0] == 0)
        return call_fail(call, "the formula has no response");
    return design->cases.variables->items[0];
}

static void require_finite(Call *call, const double *x, size_t length, const char *what) {
    const size_t width = call->lanes.width;
    double squares[LANES_MAX];
    vector_dot(squares, x, x, length, width);
    FOR_EACH_LANE (lane, call->lanes.active)
        if (!isfinite(squares[lane_column(width, lane)]))
            lanes_fail(&call->lanes, lane_bit(lane), "%s is missing, infinite or too large to square", what);
}

Value *fit_check(Call *call, const Design *design, const double *y, const Value *weights) {
    const size_t rows = design->cases.count, columns = value_columns(design->x), width = call->lanes.width;
    require_finite(call, design->x->numbers, rows * columns, "a predictor");
    require_finite(call, y, rows, "a response");
    if (design->cases.offset) require_finite(call, design->cases.offset->numbers, rows, "an offset");
    if (weights) require_finite(call, weights->numbers, rows, "a weight");
    Value *df = weights ? new_wide(call, TYPE_NUMBER, 1) : new_vector(call, TYPE_NUMBER, 1);
    for (size_t c = 0; c < df->width; c++) df->numbers[c] = (double)rows - (double)columns;
    FOR_EACH_LANE (lane, call->lanes.active) {
        for (size_t i = 0; weights && i < rows; i++) {
            const double weight = value_number(weights, i, lane);
            if (weight < 0) lanes_fail(&call->lanes, lane_bit(lane), "a weight is negative");
            if (weight == 0) df->numbers[lane_column(width, lane)]--;
        }
        const double used = value_number(df, 0, lane) + (double)columns;
        if (used < (double)columns || used == 0)
            lanes_fail(&call->lanes, lane_bit(lane), "too few observations: %.0f for %zu coefficients", used,
                       columns);
    }
    return call->lanes.active ? df : NULL;
}

void fit_fail_singular(Call *call, size_t lane, const Design *design, size_t column) {
    const char *name = design->names ? design->names->strings[column] : NULL;
    lanes_fail(&call->lanes, lane_bit(lane),
               "the design is singular: %s is constant or depends on the other predictors",
               name && *name ? call_text(call, "'%s'", name) : call_text(call, "column %zu", column + 1));
}

Value *fit_qr_list(Call *call, Value *matrix, Value *leading) {
    Value *pivot = new_vector(call, TYPE_NUMBER, leading->length);
    for (size_t j = 0; j < pivot->length; j++) pivot->numbers[j] = (double)j + 1;
    Value *qr = NEW_LIST(call, {"qr", matrix}, {"rank", new_number(call, (double)pivot->length)},
                         {"qraux", leading}, {"pivot", pivot});
    set_class(call, qr, "qr");
    return qr;
}

Value *fit_list(Call *call, const Field *fields, size_t count, const Design *design, const Value *frame) {
    const Field shared[] = {{"offset", design->cases.offset},
                            {"model", design->cases.variables},
                            {"x", frame ? design->x : NULL},
                            {"terms", frame ? value_field(frame, "terms") : NULL},
                            {"recipe", frame ? NEW_LIST(call, {"levels", design->levels},
                                                        {"predvars", value_field(frame, "predvars")},
                                                        {"offset", value_field(frame, "offset.source")})
                                             : NULL}};
    Field *all = call_scratch(call, 1, count * sizeof *all + sizeof shared);
    memcpy(all, fields, count * sizeof *all);
    memcpy(all + count, shared, sizeof shared);
    return new_fields(call, all, count + sizeof shared / sizeof *shared);
}

const double *fit_numbers(Call *call, const Value *list, const char *name, size_t length) {
    Value *field = list && list->type == TYPE_LIST ? value_field(list, name) : NULL;
    if (field && value_is_numeric(field) && field->length == length) return call_widen(call, field)->numbers;
    call_fail(call, "the fit's field '%s' is missing or has the wrong length", name);
    return NULL;
}

static size_t field_length(const Value *list, const char *name) {
    const Value *field = value_field(list, name);
    return field ? field->length : 0;
}

bool fit_read(Call *call, Fit *fit) {
    Value *list = call->args[0];
    if (list->type != TYPE_LIST || !value_inherits(list, "lm"))
        return call_fail(call, "needs a fit from lm or glm, not %s", value_describe(list));
    *fit = (Fit){list, value_field(list, "coefficients"), field_length(list, "residuals"),
                 field_length(list, "coefficients"), .is_glm = value_inherits(list, "glm")};
    if (fit->rows < fit->columns) return call_fail(call, "the fit has fewer residuals than coefficients");
    if (!fit_numbers(call, list, "coefficients", fit->columns)) return false;
    fit->coefficients = call_widen(call, fit->coefficients);
    fit->residuals = fit_numbers(call, list, "residuals", fit->rows);
    fit->df = fit->residuals ? fit_numbers(call, list, "df.residual", 1) : NULL;
    fit->r = fit->df ? fit_numbers(call, value_field(list, "qr"), "qr", fit->rows * fit->columns) : NULL;
    if (!fit->r) return false;
    if (value_field(list, "weights") && !(fit->weights = fit_numbers(call, list, "weights", fit->rows)))
        return false;
    return !fit->is_glm || family_read(call, value_field(list, "family"), &fit->family);
}

void fit_residual_squares(Call *call, const Fit *fit, double *squares) {
    const size_t n = fit->rows * call->lanes.width;
    double *weighted = fit->weights ? call_scratch(call, n, sizeof *weighted) : NULL;
    if (weighted)
        call->lanes.kernels->binary[BINARY_MULTIPLY](weighted, fit->weights, 1, fit->residuals, 1, n);
    vector_dot(squares, weighted ? weighted : fit->residuals, fit->residuals, fit->rows, call->lanes.width);
}

void fit_dispersion(Call *call, const Fit *fit, double *dispersion) {
    if (!fit->family.known_dispersion) fit_residual_squares(call, fit, dispersion);
    for (size_t c = 0; c < call->lanes.width; c++)
        dispersion[c] = fit->family.known_dispersion ? 1 : fit->df[c] > 0 ? dispersion[c] / fit->df[c] : NAN;
}

Value *fit_unscaled(Call *call, const Fit *fit) {
    Value *inverse = new_matrix(call, fit->columns, fit->columns), *names = value_names(fit->coefficients);
    matrix_cholesky_inverse(inverse->numbers, fit->r, fit->rows, fit->columns, call->lanes.width);
    set_dimnames(call, inverse, names, names);
    return inverse;
}

Value *fit_scaled(Call *call, const Value *unscaled, const double *scale) {
    Value *scaled = new_copy(call, unscaled);
    for (size_t k = 0; k < scaled->length; k++)
        for (size_t c = 0; c < scaled->width; c++) scaled->numbers[k * scaled->width + c] *= scale[c];
    return scaled;
}
