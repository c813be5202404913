#include "harness/library/models/design.h"

#include "estimators/regression/polynomials.h"
#include "harness/library/models/terms.h"

#include <glib.h>
#include <math.h>

/* A variable as terms use it. */
typedef struct {
    const char *label;
    const Value *value;
    Value *levels;      /* NULL for a number */
    size_t *level_of;   /* for each code of `value`, from 0, its position in `levels` */
    double *polynomial; /* the contrasts of an ordered factor, after a constant column */
} Predictor;

/* ---- Levels ---- */

static Value *logical_levels(Call *call) {
    Value *levels = new_vector(call, TYPE_STRING, 2);
    levels->strings[0] = "FALSE";
    levels->strings[1] = "TRUE";
    set_class(call, levels, "logical");
    return levels;
}

static double first_code(const Value *value) {
    return value_is_factor(value) ? 1 : 0;
}

/* Which of the `count` levels occur. NULL when it has failed the call. */
static bool *used_levels(Call *call, const Predictor *p, size_t count) {
    bool *used = memset(call_scratch(call, count + 1, sizeof *used), 0, count * sizeof *used);
    FOR_EACH_LANE (lane, call->lanes.active) {
        for (size_t i = 0; i < p->value->length; i++) {
            const double code = value_number(p->value, i, lane) - first_code(p->value);
            if (isnan(code)) continue;
            if (code < 0 || code >= (double)count)
                return (void *)call_fail(call, "the factor '%s' has a code that is no level", p->label);
            used[(size_t)code] = true;
        }
        if (p->value->width == 1) break;
    }
    return used;
}

static Value *kept_levels(Call *call, const Predictor *p, const Value *own, const bool *used, bool all) {
    size_t *positions = call_scratch(call, own->length, sizeof *positions), count = 0;
    for (size_t k = 0; k < own->length; k++)
        if (all || used[k]) positions[count++] = k;
    Value *levels = new_selection(call, own, positions, count);
    if (value_inherits(p->value, "ordered")) set_class(call, levels, "ordered");
    return levels;
}

static bool match_levels(Call *call, Predictor *p, const Value *own, const bool *used) {
    const size_t count = p->levels->length;
    if (!call_steps(call, count * own->length / 64)) return false;
    p->level_of = call_scratch(call, own->length, sizeof *p->level_of);
    for (size_t k = 0; k < own->length; k++) {
        size_t at = 0;
        while (at < count && g_strcmp0(p->levels->strings[at], own->strings[k]) != 0) at++;
        p->level_of[k] = at;
        if (at == count && used[k])
            return call_fail(call, "the factor '%s' has the new level '%s'", p->label, own->strings[k]);
    }
    if (count < 2) return call_fail(call, "the factor '%s' has fewer than 2 levels in these rows", p->label);
    if (!value_inherits(p->levels, "ordered")) return true;
    if (!call_room(call, (double)count * (double)count)) return false;
    double *scores = call_scratch(call, count, sizeof *scores);
    for (size_t k = 0; k < count; k++) scores[k] = (double)k;
    p->polynomial = call_scratch(call, count * count, sizeof *p->polynomial);
    const Status status = orthonormal_polynomials(scores, count, count, count - 1, p->polynomial);
    return !status || call_fail(call, "the ordered factor '%s' has too many levels", p->label);
}

/* `fitted` is what the fit made of the variable, when predicting. */
static bool predictor_read(Call *call, Value *value, DesignPurpose purpose, Value *fitted, Predictor *p) {
    if (value->type == TYPE_STRING && !(value = BUILTIN(call, "factor", {value}))) return false;
    p->value = value;
    const bool logical = value->type == TYPE_LOGICAL && value_columns(value) == 1;
    Value *own = value_is_factor(value) ? value->attributes[ATTRIBUTE_LEVELS]
                 : logical              ? logical_levels(call)
                                        : NULL;
    if (fitted && (fitted->type == TYPE_STRING) != (own != NULL))
        return call_fail(call, "the variable '%s' has another type than when the model was fitted", p->label);
    if (!own) return true;
    if (own->type != TYPE_STRING || value_columns(value) != 1)
        return call_fail(call, "the factor '%s' must be a vector with levels that are strings", p->label);
    const bool *used = used_levels(call, p, own->length);
    if (!used) return false;
    p->levels = fitted ? fitted : logical ? own : kept_levels(call, p, own, used, purpose == DESIGN_MATRIX);
    return match_levels(call, p, own, used);
}

/* ---- Columns ---- */

static size_t column_count(const Predictor *p, Coding coding) {
    return p->levels ? p->levels->length - (coding == CODING_CONTRASTS) : value_columns(p->value);
}

static const char *column_name(Call *call, const Predictor *p, Coding coding, size_t j) {
    if (p->polynomial && coding == CODING_CONTRASTS)
        return j < 3 ? call_text(call, "%s.%c", p->label, "LQC"[j])
                     : call_text(call, "%s^%zu", p->label, j + 1);
    const Value *names = value_labels(p->value, 1);
    const char *suffix;
    if (p->levels)
        suffix = p->levels->strings[j + (coding == CODING_CONTRASTS)];
    else if (value_columns(p->value) == 1)
        return p->label;
    else if (names)
        suffix = names->strings[j];
    else
        return call_text(call, "%s%zu", p->label, j + 1);
    return call_text(call, "%s%s", p->label, suffix ? suffix : "NA");
}

static void multiply_by_factor(const Lanes *lanes, const Predictor *p, Coding coding, size_t j,
                               double *column, size_t rows) {
    const size_t wanted = j + (coding == CODING_CONTRASTS), width = lanes->width;
    const double *scores =
        coding == CODING_CONTRASTS && p->polynomial ? p->polynomial + wanted * p->levels->length : NULL;
    for (size_t i = 0; i < rows; i++)
        FOR_EACH_LANE (lane, lanes->active) {
            double entry = value_number(p->value, i, lane);
            if (!isnan(entry)) {
                const size_t level = p->level_of[(size_t)(entry - first_code(p->value))];
                entry = scores ? scores[level] : level == wanted;
            }
            column[i * width + lane_column(width, lane)] *= entry;
        }
}

static void multiply_by(const Lanes *lanes, const Predictor *p, Coding coding, size_t j, double *column,
                        size_t rows) {
    const size_t width = lanes->width;
    const double *x = p->value->numbers + (p->levels ? 0 : j * rows * p->value->width);
    if (p->levels)
        multiply_by_factor(lanes, p, coding, j, column, rows);
    else if (p->value->width == width)
        lanes->kernels->binary[BINARY_MULTIPLY](column, column, 1, x, 1, rows * width);
    else
        for (size_t i = 0; i < rows; i++)
            lanes->kernels->binary[BINARY_MULTIPLY](column + i * width, column + i * width, 1, x + i, 0,
                                                    width);
}

/* ---- The matrix ---- */

typedef struct {
    size_t variables, terms;
    Predictor *predictors;
    Coding *codings; /* [terms][variables] */
    bool intercept;
} Layout;

static bool layout_read(Call *call, const Value *terms, DesignPurpose purpose, const Value *levels,
                        Design *design, Layout *layout) {
    const Value *factors = value_field(terms, "factors"), *variables = design->cases.variables;
    const size_t count = variables->length;
    *layout = (Layout){count, value_columns(factors), call_scratch(call, count, sizeof(Predictor)),
                       call_scratch(call, factors->length, sizeof(Coding)),
                       value_field(terms, "intercept")->numbers[0] != 0};
    for (size_t v = 0; v < count; v++)
        layout->predictors[v] = (Predictor){value_name(variables, v), variables->items[v]};
    design->levels = new_vector(call, TYPE_LIST, count);
    /* Without an intercept the first factor stands in for it. */
    bool spanned = layout->intercept;
    for (size_t k = 0; count && k < factors->length; k++) {
        const size_t v = k % count;
        Predictor *p = &layout->predictors[v];
        layout->codings[k] = (Coding)factors->numbers[k];
        if (layout->codings[k] == CODING_ABSENT) continue;
        if (!p->levels &&
            !predictor_read(call, variables->items[v], purpose, levels ? levels->items[v] : NULL, p))
            return false;
        if (!p->levels) continue;
        value_set_item(design->levels, v, p->levels);
        if (!spanned) layout->codings[k] = CODING_INDICATORS;
        spanned = true;
    }
    return true;
}

static double term_size(const Layout *layout, size_t term) {
    double size = 1;
    for (size_t v = 0; v < layout->variables; v++) {
        const Coding coding = layout->codings[term * layout->variables + v];
        if (coding != CODING_ABSENT) size *= (double)column_count(&layout->predictors[v], coding);
    }
    return size;
}

/* Column j of a term, whose first variable changes fastest. Gives its name. */
static const char *fill_column(Call *call, const Layout *layout, size_t term, size_t j, double *column,
                               size_t rows) {
    const char *name = NULL;
    for (size_t v = 0; v < layout->variables; v++) {
        const Coding coding = layout->codings[term * layout->variables + v];
        if (coding == CODING_ABSENT) continue;
        const Predictor *p = &layout->predictors[v];
        const size_t count = column_count(p, coding);
        multiply_by(&call->lanes, p, coding, j % count, column, rows);
        const char *part = column_name(call, p, coding, j % count);
        name = name ? call_text(call, "%s:%s", name, part) : part;
        j /= count;
    }
    return name;
}

bool design_build(Call *call, const Value *frame, DesignPurpose purpose, const Value *levels,
                  Design *design) {
    Layout layout;
    if (!cases_select(call, frame, purpose == DESIGN_PREDICT, &design->cases)) return false;
    const size_t rows = design->cases.count, height = rows * call->lanes.width;
    if (!rows && purpose == DESIGN_FIT) return call_fail(call, "there are no complete observations");
    if (!layout_read(call, value_field(frame, "terms"), purpose, levels, design, &layout)) return false;
    double columns = layout.intercept;
    for (size_t term = 0; term < layout.terms; term++) columns += term_size(&layout, term);
    if (!call_room(call, columns * ((double)rows + 1))) return false;

    design->x = new_matrix(call, rows, (size_t)columns);
    design->names = new_vector(call, TYPE_STRING, (size_t)columns);
    design->assign = new_vector(call, TYPE_NUMBER, (size_t)columns);
    for (size_t k = 0; k < height * (size_t)columns; k++) design->x->numbers[k] = 1;
    if (layout.intercept) {
        design->names->strings[0] = "(Intercept)";
        design->assign->numbers[0] = 0;
    }
    for (size_t term = 0, at = layout.intercept; term < layout.terms; term++)
        for (size_t j = 0, size = (size_t)term_size(&layout, term); j < size; j++, at++) {
            design->names->strings[at] =
                fill_column(call, &layout, term, j, design->x->numbers + at * height, rows);
            design->assign->numbers[at] = (double)term + 1;
        }
    set_dimnames(call, design->x, design->cases.names, design->names);
    return true;
}
