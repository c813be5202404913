/* cbind and rbind. A "line" is a column for cbind and a row for rbind. */
#include "harness/library/values/lists.h"
#include "harness/library/values/subsets.h"

typedef struct {
    size_t along;  /* the dimension in which lines follow one another: 1 for cbind */
    size_t length; /* of a line */
    size_t lines;
    Type type;
} Binding;

static size_t lines_of(const Binding *binding, const Value *x) {
    if (value_is_matrix(x)) return value_extent(x, binding->along);
    return x->length > 0 || binding->length == 0;
}

static bool measure(Call *call, Binding *binding) {
    bool fixed = false;
    for (size_t k = 0; k < call->dot_count; k++) {
        const Value *x = call->dots[k].value;
        size_t length = value_is_matrix(x) ? value_extent(x, !binding->along) : x->length;
        if (value_is_matrix(x) && fixed && length != binding->length) {
            call_fail(call, "the matrices differ in their number of %s: %zu and %zu",
                      binding->along ? "rows" : "columns", binding->length, length);
            return false;
        }
        if (value_is_matrix(x) || (!fixed && length > binding->length)) binding->length = length;
        fixed = fixed || value_is_matrix(x);
        if (x->type > binding->type) binding->type = x->type;
    }
    for (size_t k = 0; k < call->dot_count; k++) {
        const Value *x = call->dots[k].value;
        binding->lines += lines_of(binding, x);
        if (!value_is_matrix(x) && x->length && (binding->length % x->length || x->length > binding->length))
            call_warn(call, call->lanes.active,
                      "a vector does not fill its row or column a whole number of times");
    }
    return call_room(call, (double)binding->length * (double)binding->lines);
}

static void copy_lines(const Binding *binding, Value *result, size_t first, const Value *x) {
    size_t count = lines_of(binding, x), length = binding->length;
    bool matrix = value_is_matrix(x);
    for (size_t line = 0; line < count; line++) {
        for (size_t i = 0; i < length; i++) {
            size_t from = !matrix ? i % x->length : binding->along ? line * length + i : i * count + line;
            size_t to = binding->along ? (first + line) * length + i : i * binding->lines + first + line;
            value_copy_element(result, to, x, from);
        }
    }
}

/* The names of the lines, or NULL when none has one. */
static Value *line_names(Call *call, const Binding *binding) {
    Value *names = new_vector(call, TYPE_STRING, binding->lines);
    bool any = false;
    for (size_t k = 0, at = 0; k < call->dot_count; k++) {
        const Value *x = call->dots[k].value,
                    *labels = value_is_matrix(x) ? value_labels(x, binding->along) : NULL;
        const char *label = value_is_matrix(x) ? NULL : argument_label(call->dots + k);
        for (size_t line = 0; line < lines_of(binding, x); line++) {
            names->strings[at++] = labels ? labels->strings[line] : label ? label : "";
            any = any || labels || label;
        }
    }
    return any ? names : NULL;
}

/* The names within a line: a matrix's come before a vector's. */
static Value *cell_names(const Call *call, const Binding *binding) {
    Value *names = NULL;
    for (size_t k = 0; k < call->dot_count; k++) {
        const Value *x = call->dots[k].value;
        if (value_is_matrix(x) && value_labels(x, !binding->along)) return value_labels(x, !binding->along);
        if (!names && !value_is_matrix(x) && x->length && x->length == binding->length)
            names = value_names(x);
    }
    return names;
}

static Value *bind_cells(Call *call, Binding binding) {
    if (!measure(call, &binding)) return NULL;
    if (binding.type == TYPE_NULL) return value_null();
    if (binding.type == TYPE_STRING && call->lanes.width > 1) return call_by_lane(call);
    Value *result = new_storage(call, binding.type, binding.length * binding.lines, true);
    for (size_t k = 0, first = 0; k < call->dot_count; k++) {
        Value *x = call->dots[k].value;
        if (value_is_factor(x)) x = without_attributes(call, x);
        const Value *cells =
            binding.type >= TYPE_STRING && x->length ? call_coerce(call, x, binding.type) : x;
        if (!cells) return NULL;
        copy_lines(&binding, result, first, cells);
        first += lines_of(&binding, x);
    }
    Value *lines = line_names(call, &binding), *cells = cell_names(call, &binding);
    bool columns = binding.along;
    set_dim(call, result, columns ? binding.length : binding.lines, columns ? binding.lines : binding.length);
    if (lines || cells) set_dimnames(call, result, columns ? cells : lines, columns ? lines : cells);
    return result;
}

static Value *bind(Call *call) {
    Binding binding = {.along = *(const size_t *)call->builtin->detail};
    if (!DOTS_LACK(call, "deparse.level")) return NULL;
    bool frames = false;
    for (size_t k = 0; k < call->dot_count; k++) {
        const Value *x = call->dots[k].value;
        if (!x || !value_is_vector(x))
            return call_fail(call, "argument %zu is not a vector or matrix", k + 1);
        frames = frames || value_is_frame(x);
    }
    if (!frames) return bind_cells(call, binding);
    return call_builtin(call, binding.along ? "cbind.data.frame" : "rbind.data.frame", call->dots,
                        call->dot_count);
}

static const Builtin builtins[] = {
    {"cbind", "...", bind, .detail = &(const size_t){1}, .wide = DOTS, .wide_items = DOTS,
     .help = "Vectors, matrices or data frames side by side. Short vectors are recycled.",
     .example = "cbind(1, x = c(2, 4, 6))"},
    {"rbind", "...", bind, .detail = &(const size_t){0}, .wide = DOTS, .wide_items = DOTS,
     .help = "Vectors, matrices or data frames one below another.", .example = "rbind(a = 1:2, b = 3:4)"},
};

TOPIC(binding, "Binding rows and columns", builtins);
