/* Linear models. */
#include "harness/library/models/fit.h"
#include "harness/library/models/frame.h"

#include <glib.h>

/* Multiplies each of the columns by the square roots of the weights. */
static void weigh(Call *call, double *x, size_t columns, const Value *weights) {
    const size_t n = weights->length * call->lanes.width;
    double *roots = call_scratch(call, n, sizeof *roots);
    call->lanes.kernels->unary[UNARY_SQRT](roots, weights->numbers, n);
    for (size_t j = 0; j < columns; j++)
        call->lanes.kernels->binary[BINARY_MULTIPLY](x + j * n, x + j * n, 1, roots, 1, n);
}

static void subtract(Call *call, Value *result, const double *a, const double *b) {
    call->lanes.kernels->binary[BINARY_SUBTRACT](result->numbers, a, 1, b, 1, result->length * result->width);
}

static Value *fit_linear(Call *call, const Design *design, Value *response, const Value *frame) {
    if (!value_is_plain_numeric(response) || value_columns(response) != 1)
        return call_fail(call, "the response must be one numeric vector");
    const Cases *cases = &design->cases;
    const size_t rows = cases->count, columns = value_columns(design->x), width = call->lanes.width;
    Value *y = new_labelled(call, call_widen(call, response)->numbers, rows, cases->names);
    Value *df = fit_check(call, design, y->numbers, cases->weights);
    if (!df) return NULL;

    Value *residuals = new_copy(call, y), *fitted = new_copy(call, y), *matrix = new_copy(call, design->x);
    if (cases->offset) subtract(call, residuals, y->numbers, cases->offset->numbers);
    Value *effects = new_numbers(call, residuals->numbers, rows),
          *leading = new_wide(call, TYPE_NUMBER, columns);
    if (cases->weights) {
        weigh(call, matrix->numbers, columns, cases->weights);
        weigh(call, effects->numbers, 1, cases->weights);
    }
    const Qr qr = {matrix->numbers, leading->numbers, rows, columns, width};
    size_t independent[LANES_MAX];
    qr_decompose(&qr, QR_TOLERANCE, independent);
    FOR_EACH_LANE (lane, call->lanes.active)
        if (independent[lane_column(width, lane)] < columns)
            fit_fail_singular(call, lane, design, independent[lane_column(width, lane)]);
    if (!call->lanes.active) return NULL;

    Value *coefficients = new_wide(call, TYPE_NUMBER, columns);
    value_set_attribute(coefficients, ATTRIBUTE_NAMES, design->names);
    qr_coefficients(&qr, effects->numbers, coefficients->numbers);
    if (cases->weights) {
        /* The decomposition knows nothing of the rows of weight 0. */
        for (size_t j = 0; j < columns; j++)
            vector_subtract_multiple(residuals->numbers, coefficients->numbers + j * width,
                                     design->x->numbers + j * rows * width, rows, width);
    } else {
        memcpy(residuals->numbers, effects->numbers, rows * width * sizeof(double));
        qr_residuals(&qr, residuals->numbers);
    }
    subtract(call, fitted, y->numbers, residuals->numbers);
    /* In R's order, which weights change. */
    const Field fields[] = {{"coefficients", coefficients},
                            {"residuals", residuals},
                            {"fitted.values", cases->weights ? fitted : NULL},
                            {"effects", effects},
                            {"weights", cases->weights},
                            {"rank", new_number(call, (double)coefficients->length)},
                            {"fitted.values", cases->weights ? NULL : fitted},
                            {"assign", design->assign},
                            {"qr", fit_qr_list(call, matrix, leading)},
                            {"df.residual", df},
                            {"y", frame ? y : NULL}};
    return fit_list(call, fields, G_N_ELEMENTS(fields), design, frame);
}

static Value *lm_of_frame(Call *call) {
    const Value *frame = call->args[0];
    if (!arguments_are_shared(call, 1) || !frame_is_shared(call, frame)) return call_by_lane(call);
    Design design;
    Value *response =
        design_build(call, frame, DESIGN_FIT, NULL, &design) ? fit_response(call, frame, &design) : NULL;
    Value *fit = response ? fit_linear(call, &design, response, frame) : NULL;
    if (fit) value_set_attribute(fit, ATTRIBUTE_CLASS, call->args[1]);
    return fit;
}

static Value *lm(Call *call) {
    if (value_is_split(call->args[1])) return call_by_lane(call);
    Value *frame = fit_frame(call, 1, 2, 3, 4, 5);
    Value *classes =
        call->builtin->detail ? NEW_STRINGS(call, call->builtin->detail, "lm") : NEW_STRINGS(call, "lm");
    return frame ? BUILTIN(call, ".lm", {frame}, {classes}) : NULL;
}

/* lm.wfit has its weights before the offset. */
static Value *lm_fit(Call *call) {
    const bool weighted = call->builtin->detail;
    Design design;
    if (!design_of_matrix(call, weighted ? call->args[2] : NULL, call->args[2 + weighted], &design))
        return NULL;
    if (!design.names) {
        design.names = new_vector(call, TYPE_STRING, value_columns(design.x));
        for (size_t j = 0; j < design.names->length; j++)
            design.names->strings[j] = call_text(call, "x%zu", j + 1);
    }
    return fit_linear(call, &design, call->args[1], NULL);
}

static Value *matrix_of_frame(Call *call) {
    if (!arguments_are_shared(call, 1) || !frame_is_shared(call, call->args[0])) return call_by_lane(call);
    Design design;
    return design_build(call, call->args[0], DESIGN_MATRIX, NULL, &design) ? design.x : NULL;
}

static Value *model_matrix(Call *call) {
    Value *object = call->args[0];
    if (value_is_split(object) || value_is_split(call->args[1])) return call_by_lane(call);
    if (object->type == TYPE_LIST && value_inherits(object, "lm") && value_field(object, "x"))
        return call->args[1] ? call_fail(call, "'data' can be given with a formula only")
                             : value_field(object, "x");
    Value *frame = frame_of_formula(call, object, (FrameSources){call->args[1]});
    return frame ? BUILTIN(call, ".model.matrix", {frame}) : NULL;
}

#define LM_PARAMETERS                                                                                        \
    "formula, data = NULL, subset = NULL, weights = NULL, na.action = na.omit, offset = NULL"
#define LM_FORM                                                                                              \
    .varies = true, .wide = WIDE_RESULT, .opaque = ARG(1), .quoted = ARG(2) | ARG(3) | ARG(4) | ARG(5)

static const Builtin builtins[] = {
    {"lm", LM_PARAMETERS, lm, LM_FORM,
     .help =
         "Fits a linear model by least squares, leaving out rows with an NA. Gives coefficients, residuals, "
         "fitted.values, df.residual and R's other fields. A singular design fails, where R gives NA "
         "coefficients.",
     .example = "x <- 1:20; y <- 1 + 2 * x + rnorm(20); coef(lm(y ~ x))"},
    {"aov", LM_PARAMETERS, lm, .detail = "aov", LM_FORM,
     .help = "As lm, but its summary is a list that holds the analysis of variance. Error() strata are not "
             "supported.",
     .example = "g <- factor(rep(1:3, 5)); y <- rnorm(15); summary(aov(y ~ g))[[1]][['Pr(>F)']][1]"},
    {".lm", "frame, class", lm_of_frame, .wide = WIDE_RESULT, .opaque = ARG(0)},
    {"lm.fit", "x, y, offset = NULL", lm_fit, .wide = ARG(0) | ARG(1) | ARG(2),
     .help = "Least squares on the columns of a matrix, to which no intercept is added.",
     .example = "lm.fit(cbind(1, 1:10), rnorm(10))$coefficients"},
    {"lm.wfit", "x, y, w, offset = NULL", lm_fit, .detail = "weighted",
     .wide = ARG(0) | ARG(1) | ARG(2) | ARG(3), .help = "As lm.fit, with weights.",
     .example = "lm.wfit(cbind(1, 1:10), rnorm(10), 1:10)$coefficients"},
    {"model.matrix", "object, data = NULL", model_matrix, .varies = true, .wide = WIDE_RESULT,
     .opaque = ARG(0) | ARG(1),
     .help = "The design matrix of a formula or a fit. Factors, strings and logicals take treatment "
             "contrasts, and "
             "ordered factors polynomial ones.",
     .example = "g <- c('a', 'b', 'c'); model.matrix(~ g)"},
    {".model.matrix", "frame", matrix_of_frame, .wide = WIDE_RESULT, .opaque = ARG(0)},
};

TOPIC(linear_models, "Linear models", builtins);
