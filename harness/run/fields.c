#include "harness/run/fields.h"

#include "harness/run/estimands.h"
#include "harness/store/standard.h"

#include <math.h>

/* The standard fields that a method may give. */
#define METHOD_FIELDS FIELD_TRUTH

/* A method's result in lanes where all that matters of it has one shape. */
typedef struct {
    const FieldTarget *target;
    LaneMask lanes;
    View truth, standard[METHOD_FIELDS];
    bool is_fit, has_fields;
} Result;

static Value *in_lanes(Value *value, LaneMask lanes) {
    return value && value->type == TYPE_SPLIT ? value->items[lanes_first(lanes)] : value;
}

static bool holds_numbers(const Value *value) {
    return value && value_is_plain_numeric(value);
}

G_GNUC_PRINTF(3, 4) static bool fail(Result *result, LaneMask lanes, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    lanes &= result->lanes;
    FOR_EACH_LANE (lane, lanes) chunk_fail(result->target->chunk, result->target->offset + lane, message);
    result->lanes &= ~lanes;
    return false;
}

void fields_store_failures(const FieldTarget *target, const Outcome *outcome, LaneMask lanes,
                           const char *prefix) {
    FOR_EACH_LANE (lane, lanes & ~outcome->succeeded) {
        g_autofree char *message = g_strconcat(prefix, outcome->messages[lane], NULL);
        chunk_fail(target->chunk, target->offset + lane, message);
    }
}

/* Copies one element to a column, and gives the lanes in which it is missing. Which NaN an operation yields
 * depends on the instruction set, so all become one. */
static LaneMask put(Result *result, const View *view, size_t i, const char *field, const char *label,
                    size_t position) {
    double *column = chunk_column(result->target->chunk, field, label, position) + result->target->offset;
    size_t width = view->value->width, step = width > 1;
    const double *row = view->value->numbers + (view->first + i * view->stride) * width;
    LaneMask missing = 0;
    for (LaneMask rest = result->lanes; rest; rest &= rest - 1) {
        size_t lane = lanes_first(rest);
        double number = row[lane * step];
        if (view->reading == READ_ROOT) number = sqrt(number);
        if (view->reading == READ_DIFFERENCE) number -= row[width + lane * step];
        column[lane] = isnan(number) ? NAN : number;
        if (isnan(number)) missing |= lane_bit(lane);
    }
    result->has_fields = true;
    return missing;
}

static void put_all(Result *result, const View *view, const char *field) {
    if (view->length == 1) {
        put(result, view, 0, field, "", 0);
        return;
    }
    g_auto(GStrv) labels = view_labels(view);
    for (size_t i = 0; i < view->length; i++) put(result, view, i, field, labels[i], i);
}

/* ---- The standard fields ---- */

/* What the estimands are taken from: a truth that is a vector or picks by name, else the first field that is
 * a vector. */
static const View *find_estimands(const Result *result) {
    const View *truth = &result->truth, *first = NULL;
    for (size_t i = METHOD_FIELDS; i-- > 0;)
        if (result->standard[i].value && (i == FIELD_ESTIMATE || result->standard[i].length > 1))
            first = &result->standard[i];
    if (!first || truth->length > 1 || (result->is_fit && truth->value)) return truth->value ? truth : NULL;
    size_t position;
    return truth->value && view_match_names(first, truth, &position) ? truth : first;
}

/* A field without the names follows the estimate, whose own positions are `lead`. */
static bool locate(Result *result, StandardField field, const View *estimands, const size_t *lead,
                   size_t *positions) {
    const View *view = &result->standard[field], *estimate = &result->standard[FIELD_ESTIMATE];
    if (view != estimands && view_match_names(view, estimands, positions)) return true;
    bool follows = field != FIELD_ESTIMATE && estimate->value && view_may_match_in_order(view, estimate);
    for (size_t i = 0; i < estimands->length; i++) positions[i] = follows ? lead[i] : i;
    if (follows || view_may_match_in_order(view, estimands)) return true;
    if (result->is_fit) {
        g_auto(GStrv) names = view_labels(estimate);
        g_autofree char *list = g_strjoinv(", ", names);
        return fail(result, result->lanes,
                    "the truth must name coefficients of the fit, as c(x = 0.5) does; it has %s", list);
    }
    if (view->length == estimands->length)
        return fail(result, result->lanes, "the names of %s are not those of the estimands",
                    standard_fields[field]);
    return fail(result, result->lanes, "%s has length %zu, but the %s has length %zu", standard_fields[field],
                view->length, estimands == &result->truth ? "truth" : "estimate", estimands->length);
}

static void put_estimate(Result *result, size_t i, const char *label, size_t position) {
    LaneMask missing = put(result, &result->standard[FIELD_ESTIMATE], i, "estimate", label, position);
    if (missing) fail(result, missing, "the estimate%s%s is missing", *label ? " of " : "", label);
}

static void put_vectors(Result *result, const View *estimands) {
    g_auto(GStrv) labels = view_labels(estimands);
    g_autofree size_t *lead = g_new0(size_t, 2 * estimands->length);
    for (StandardField field = 0; field < METHOD_FIELDS; field++) {
        const View *view = &result->standard[field];
        if (!view->value) continue;
        if (view->length == 1 && field != FIELD_ESTIMATE) {
            put_all(result, view, standard_fields[field]);
            continue;
        }
        size_t *positions = field == FIELD_ESTIMATE ? lead : lead + estimands->length;
        if (!locate(result, field, estimands, lead, positions)) return;
        for (size_t i = 0; i < estimands->length; i++) {
            if (field == FIELD_ESTIMATE)
                put_estimate(result, positions[i], labels[i], i);
            else
                put(result, view, positions[i], standard_fields[field], labels[i], i);
        }
    }
}

static void put_standard(Result *result) {
    const View *estimate = &result->standard[FIELD_ESTIMATE];
    size_t longest = result->truth.length;
    for (StandardField field = 0; field < METHOD_FIELDS; field++)
        longest = MAX(longest, result->standard[field].length);
    if (estimate->value && (estimate->length == 0 || (estimate->length == 1 && longest > 1)))
        FOR_EACH_LANE (lane, result->lanes)
            if (!estimate->length || isnan(value_number(estimate->value, estimate->first, lane)))
                fail(result, lane_bit(lane), "the estimate is missing");
    if (longest > ESTIMANDS_MAX)
        fail(result, result->lanes, "there are %zu estimands; the limit is %d", longest, ESTIMANDS_MAX);
    if (!result->lanes) return;
    if (longest > 1) {
        put_vectors(result, find_estimands(result));
        return;
    }
    if (estimate->value) put_estimate(result, 0, "", 0);
    for (StandardField field = FIELD_SE; field < METHOD_FIELDS; field++)
        if (result->standard[field].value) put_all(result, &result->standard[field], standard_fields[field]);
}

/* ---- Lists ---- */

static void offer(Result *result, StandardField field, View view) {
    if (!result->standard[field].value && (view.length || field == FIELD_ESTIMATE))
        result->standard[field] = view;
}

/* Two numbers, or a row of two for each estimand. */
static void offer_interval(Result *result, const Value *interval) {
    if (interval->length != 2 && value_columns(interval) != 2) {
        fail(result, result->lanes, "conf.int must be two numbers, or a matrix of two columns");
        return;
    }
    size_t rows = interval->length / 2;
    const Value *names = value_labels(interval, 0);
    if (names && (names->type != TYPE_STRING || names->length != rows)) names = NULL;
    offer(result, FIELD_LOWER, (View){interval, 0, 1, rows, names});
    offer(result, FIELD_UPPER, (View){interval, rows, 1, rows, names});
}

static void put_other(Result *result, const char *name, const View *view) {
    if (!*name || *name == '.') return;
    if (strcmp(name, "truth") == 0)
        fail(result, result->lanes, "a field may not be called truth: that is the study's own");
    else if (view->length != 1 && !study_measures_field(result->target->study, name))
        return;
    else if (view->length > FIELD_LENGTH_MAX)
        fail(result, result->lanes, "%s has length %zu; at most %d are stored", name, view->length,
             FIELD_LENGTH_MAX);
    else
        put_all(result, view, name);
}

/* Backwards, so that the first of two fields with one name is the one that stays, as with $. */
static void read_list(Result *result, const Value *list) {
    const Value *standard_error = NULL, *interval = NULL, *freedom = NULL;
    bool test = value_inherits(list, "htest");
    for (size_t i = list->length; i-- > 0;) {
        const Value *item = in_lanes(list->items[i], result->lanes);
        const char *name = value_name(list, i);
        if (!result->lanes) return;
        if (!name || !holds_numbers(item)) continue;
        View view = view_of(item);
        size_t field = standard_field(name);
        if (field < METHOD_FIELDS) {
            if (!result->is_fit && (view.length || field == FIELD_ESTIMATE)) result->standard[field] = view;
        } else if (strcmp(name, "stderr") == 0) {
            standard_error = item;
        } else if (strcmp(name, "conf.int") == 0) {
            interval = item;
        } else if (test && strcmp(name, "parameter") == 0 && view.length == 1 &&
                   g_strcmp0(value_name(item, 0), "df") == 0) {
            freedom = item;
        } else {
            put_other(result, name, &view);
        }
    }
    if (standard_error) offer(result, FIELD_SE, view_of(standard_error));
    if (interval) offer_interval(result, interval);
    if (freedom) offer(result, FIELD_DF, view_of(freedom));
    View *estimate = &result->standard[FIELD_ESTIMATE];
    if (test && estimate->length == 2 && (standard_error || interval))
        *estimate = (View){estimate->value, 0, 1, 1, NULL, READ_DIFFERENCE};
}

/* c(estimate = ..., se = ...) is how R's users often write a list of fields. */
static bool names_fields(const Result *result, const View *view) {
    size_t positions[METHOD_FIELDS];
    const View *truth = &result->truth;
    if (truth->value && truth->length <= METHOD_FIELDS && view_match_names(view, truth, positions))
        return false;
    unsigned ends = 0;
    for (size_t i = 0; view->names && i < view->length; i++) {
        size_t field = view->names->strings[i] ? standard_field(view->names->strings[i]) : METHOD_FIELDS;
        if (field == FIELD_ESTIMATE || field == FIELD_SE || field == FIELD_P_VALUE) return true;
        ends += field == FIELD_LOWER || field == FIELD_UPPER;
    }
    return ends == 2 && truth->length == 1;
}

static void read_vector(Result *result, const Value *vector) {
    View whole = view_of(vector);
    if (!names_fields(result, &whole)) {
        result->standard[FIELD_ESTIMATE] = whole;
        return;
    }
    for (size_t i = vector->length; i-- > 0;) {
        const char *name = whole.names->strings[i] ? whole.names->strings[i] : "";
        View view = {vector, i, 1, 1};
        size_t field = strcmp(name, "stderr") == 0 ? FIELD_SE : standard_field(name);
        if (field < METHOD_FIELDS)
            result->standard[field] = view;
        else
            put_other(result, name, &view);
    }
}

/* ---- Fits ---- */

/* As summary() does: t where the dispersion is estimated, and otherwise normal. */
static bool has_known_dispersion(const Value *fit, LaneMask lanes) {
    Value *family = in_lanes(value_field(fit, "family"), lanes);
    if (family && family->type == TYPE_LIST) family = in_lanes(value_field(family, "family"), lanes);
    const char *name = family && family->type == TYPE_STRING && family->length ? family->strings[0] : NULL;
    return g_strcmp0(name, "binomial") == 0 || g_strcmp0(name, "poisson") == 0;
}

static void read_fit(Result *result, const Value *fit, Value *coefficients, Value *covariance) {
    coefficients = in_lanes(coefficients, result->lanes);
    covariance = in_lanes(covariance, result->lanes);
    if (!holds_numbers(coefficients) || !holds_numbers(covariance) ||
        covariance->length != coefficients->length * coefficients->length) {
        fail(result, result->lanes, "coef() and vcov() of the fit do not match");
        return;
    }
    View estimate = view_of(coefficients);
    result->is_fit = true;
    result->standard[FIELD_ESTIMATE] = estimate;
    offer(result, FIELD_SE,
          (View){covariance, 0, estimate.length + 1, estimate.length, estimate.names, READ_ROOT});
    const Value *freedom = in_lanes(value_field(fit, "df.residual"), result->lanes);
    if (holds_numbers(freedom) && !has_known_dispersion(fit, result->lanes))
        offer(result, FIELD_DF, view_of(freedom));
}

/* ---- Whole values ---- */

/* A value, with what coef() and vcov() gave for it if it is a fit. */
typedef struct {
    Value *value, *coefficients, *covariance;
} Returned;

/* Only a vector that would be stored matters: a fit's residuals may differ in length at no cost. */
static bool shapes_differ(const FieldTarget *target, const Returned *returned, LaneMask lanes) {
    const Value *value = returned->value;
    if (value_is_split(target->truth) || value_is_split(returned->coefficients) ||
        value_is_split(returned->covariance))
        return true;
    for (size_t i = 0; value->type == TYPE_LIST && i < value->length; i++) {
        if (!value_is_split(value->items[i])) continue;
        const char *name = value_name(value, i);
        if (!name || !*name) continue;
        if (standard_field(name) < METHOD_FIELDS || strcmp(name, "stderr") == 0 ||
            strcmp(name, "conf.int") == 0 || strcmp(name, "family") == 0 ||
            study_measures_field(target->study, name))
            return true;
        FOR_EACH_LANE (lane, lanes)
            if (holds_numbers(value->items[i]->items[lane]) && value->items[i]->items[lane]->length == 1)
                return true;
    }
    return false;
}

static void store_alike(const FieldTarget *target, const Returned *returned, LaneMask lanes) {
    Result result = {target, lanes};
    const Value *value = returned->value, *truth = in_lanes(target->truth, lanes);
    if (truth && (!holds_numbers(truth) || !truth->length)) {
        fail(&result, lanes, "truth: this must give one or more numbers");
        return;
    }
    if (truth) result.truth = view_of(truth);
    if (returned->coefficients) read_fit(&result, value, returned->coefficients, returned->covariance);
    if (value->type == TYPE_LIST)
        read_list(&result, value);
    else if (holds_numbers(value))
        read_vector(&result, value);
    else
        fail(&result, lanes, "the method gives %s, not a number, a vector or a list of fields",
             value_describe(value));
    if (result.lanes) put_standard(&result);
    if (!result.has_fields)
        fail(&result, lanes,
             "the method's list has no field to store, such as list(estimate = ..., se = ...)");
    if (truth && result.lanes) put_all(&result, &result.truth, "truth");
}

static Halt ask_fit(const FieldTarget *target, const char *function, Value *fit, LaneMask *lanes,
                    Value **answer) {
    Outcome outcome = interpreter_call(target->interpreter, function, &(Argument){fit}, 1, *lanes);
    if (halt_is_void(outcome.halt)) return outcome.halt;
    fields_store_failures(target, &outcome, *lanes, "");
    *lanes = outcome.succeeded;
    *answer = outcome.value;
    return outcome.halt;
}

Halt fields_store(const FieldTarget *target, Value *value, LaneMask lanes) {
    Halt halt = HALT_NONE;
    if (value_is_split(value)) {
        FOR_EACH_LANE (lane, lanes)
            if ((halt = fields_store(target, value->items[lane], lane_bit(lane)))) break;
        return halt;
    }
    Returned returned = {value};
    if (value->type == TYPE_LIST && (value_inherits(value, "lm") || value_inherits(value, "glm"))) {
        halt = ask_fit(target, "coef", value, &lanes, &returned.coefficients);
        if (!halt && lanes) halt = ask_fit(target, "vcov", value, &lanes, &returned.covariance);
        if (halt || !lanes) return halt;
    }
    if (!shapes_differ(target, &returned, lanes)) {
        store_alike(target, &returned, lanes);
        return HALT_NONE;
    }
    FOR_EACH_LANE (lane, lanes) store_alike(target, &returned, lane_bit(lane));
    return HALT_NONE;
}
