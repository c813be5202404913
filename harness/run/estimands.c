#include "harness/run/estimands.h"

View view_of(const Value *value) {
    const Value *names = value_names(value), *dimnames = value->attributes[ATTRIBUTE_DIMNAMES];
    /* A matrix of one column or row, as solve() and %*% give, is named like a vector. */
    if (!names && dimnames && value_is_matrix(value) && dimnames->length == 2)
        names = dimnames->items[value_columns(value) == 1 ? 0 : 1];
    bool named = names && names->type == TYPE_STRING && names->length == value->length;
    return (View){value, 0, 1, value->length, named ? names : NULL};
}

static const char *name_at(const View *view, size_t i) {
    return view->names && view->names->strings[i] ? view->names->strings[i] : "";
}

char **view_labels(const View *view) {
    char **labels = g_new0(char *, view->length + 1);
    if (view->length == 1) {
        labels[0] = g_strdup("");
        return labels;
    }
    g_autoptr(GHashTable) seen = view->names ? g_hash_table_new(g_str_hash, g_str_equal) : NULL;
    bool distinct = true;
    for (size_t i = 0; i < view->length; i++) {
        labels[i] = *name_at(view, i) ? g_strdup(name_at(view, i)) : g_strdup_printf("%zu", i + 1);
        if (seen && !g_hash_table_add(seen, labels[i])) distinct = false;
    }
    if (distinct) return labels;
    g_strfreev(labels);
    return view_labels(&(View){.length = view->length});
}

/* Starts at `hint`, where the name usually is. SIZE_MAX when it is nowhere. */
static size_t find_name(const View *view, const char *name, size_t hint) {
    for (size_t step = 0; *name && step < view->length; step++) {
        size_t i = (hint + step) % view->length;
        if (strcmp(name_at(view, i), name) == 0) return i;
    }
    return SIZE_MAX;
}

bool view_match_names(const View *view, const View *wanted, size_t *positions) {
    if (!view->names || !wanted->names) return false;
    for (size_t i = 0; i < wanted->length; i++)
        if ((positions[i] = find_name(view, name_at(wanted, i), i)) == SIZE_MAX) return false;
    return true;
}

bool view_may_match_in_order(const View *view, const View *wanted) {
    for (size_t i = 0; view->names && i < wanted->length; i++) {
        size_t found = find_name(view, name_at(wanted, i), i);
        if (found != SIZE_MAX && found != i) return false;
    }
    return view->length == wanted->length;
}
