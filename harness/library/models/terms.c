#include "harness/library/models/terms.h"

#include "harness/library/models/formula_text.h"

#include <glib.h>

enum { TERMS_MAX = 10000 };

typedef struct {
    const Node *node;
    const char *label;
    bool offset;
} Variable;

/* Positions of variables, ascending and then zeros, so that equal terms have equal bytes. */
typedef struct {
    uint16_t order, variables[TERM_ORDER_MAX];
} Term;

typedef struct {
    Call *call;
    const Node *response;
    const Value *columns;
    GArray *variables;
    bool intercept, as_text;
    bool removing; /* within the right side of a minus */
} Reader;

/* ---- Sets of terms, in order of first appearance ---- */

static GArray *set_new(void) {
    return g_array_new(false, false, sizeof(Term));
}

static Term *set_at(const GArray *set, size_t i) {
    return &g_array_index(set, Term, i);
}

static size_t set_find(const GArray *set, const Term *term) {
    size_t i = 0;
    while (i < set->len && memcmp(set_at(set, i), term, sizeof *term) != 0) i++;
    return i;
}

static bool set_add(Reader *reader, GArray *set, const Term *term) {
    if (set_find(set, term) == set->len) g_array_append_vals(set, term, 1);
    return set->len <= TERMS_MAX || call_fail(reader->call, "the formula has over %d terms", TERMS_MAX);
}

static bool set_add_all(Reader *reader, GArray *set, const GArray *more) {
    for (size_t i = 0; i < more->len; i++)
        if (!set_add(reader, set, set_at(more, i))) return false;
    return true;
}

static void set_remove(GArray *set, const Term *term) {
    const size_t i = set_find(set, term);
    if (i < set->len) g_array_remove_index(set, i);
}

static bool term_has(const Term *term, size_t variable) {
    for (size_t k = 0; k < term->order; k++)
        if (term->variables[k] == variable) return true;
    return false;
}

static bool term_join(Reader *reader, Term *term, const Term *other) {
    for (size_t k = 0; k < other->order; k++) {
        if (term_has(term, other->variables[k])) continue;
        if (term->order == TERM_ORDER_MAX)
            return call_fail(reader->call, "an interaction has over %d variables", TERM_ORDER_MAX);
        size_t at = term->order++;
        for (; at && term->variables[at - 1] > other->variables[k]; at--)
            term->variables[at] = term->variables[at - 1];
        term->variables[at] = other->variables[k];
    }
    return true;
}

static bool add_interactions(Reader *reader, GArray *set, const GArray *left, const GArray *right) {
    for (size_t i = 0; i < left->len; i++)
        for (size_t j = 0; j < right->len; j++) {
            Term term = *set_at(left, i);
            if (!term_join(reader, &term, set_at(right, j)) || !set_add(reader, set, &term)) return false;
        }
    return true;
}

/* Each of `inner` within all of `outer` together. */
static bool add_nested(Reader *reader, GArray *set, const GArray *inner, const GArray *outer) {
    g_autoptr(GArray) whole = set_new();
    Term term = {0};
    for (size_t i = 0; i < outer->len; i++)
        if (!term_join(reader, &term, set_at(outer, i))) return false;
    return set_add(reader, whole, &term) && add_interactions(reader, set, inner, whole);
}

/* ---- From the tree to a set ---- */

static bool add_variable(Reader *reader, GArray *set, const Node *node, const char *label) {
    guint i = 0;
    while (i < reader->variables->len &&
           strcmp(g_array_index(reader->variables, Variable, i).label, label) != 0)
        i++;
    if (i == TERMS_MAX) return call_fail(reader->call, "the formula has over %d variables", TERMS_MAX);
    const Variable variable = {reader->as_text ? NULL : node, label, node && node_calls(node, "offset")};
    if (i == reader->variables->len) g_array_append_val(reader->variables, variable);
    return set_add(reader, set, &(Term){1, {(uint16_t)i}});
}

static const char *label_of(Call *call, const Node *node) {
    if (node->kind == NODE_NAME) return node->name;
    g_autofree char *text = node_deparse(node);
    return call_text(call, "%s", text);
}

static bool mentions(const Node *node, const char *name) {
    if (!node) return false;
    if (node->kind == NODE_NAME) return strcmp(node->name, name) == 0;
    for (size_t i = 0; node->kind == NODE_CALL && i < node->count; i++)
        if (mentions(node->children[i].node, name)) return true;
    return false;
}

static bool add_dot(Reader *reader, GArray *set) {
    if (!reader->columns) return call_fail(reader->call, "'.' is in the formula, but there is no 'data'");
    for (size_t i = 0; i < reader->columns->length; i++) {
        const char *name = reader->columns->strings[i];
        if (name && !mentions(reader->response, name) && !add_variable(reader, set, NULL, name)) return false;
    }
    return true;
}

/* -1 for anything but a number. */
static double constant_of(const Node *node) {
    const bool numeric = node->kind == NODE_CONSTANT && value_is_numeric(node->constant);
    return numeric && node->constant->length == 1 ? node->constant->numbers[0] : -1;
}

static bool add_terms(Reader *reader, GArray *set, const Node *node);

static bool add_power(Reader *reader, GArray *set, const Node *node) {
    const double power = constant_of(node->children[1].node);
    if (!(power >= 2)) return call_fail(reader->call, "invalid power in the formula; for arithmetic use I()");
    g_autoptr(GArray) base = set_new();
    g_autoptr(GArray) product = set_new();
    if (!add_terms(reader, base, node->children[0].node) || !set_add_all(reader, product, base)) return false;
    for (int i = 2; i <= power && i <= TERM_ORDER_MAX + 1; i++) {
        g_autoptr(GArray) before = g_steal_pointer(&product);
        product = set_new();
        if (!add_interactions(reader, product, base, before)) return false;
    }
    return set_add_all(reader, set, product);
}

static bool add_operation(Reader *reader, GArray *set, const Node *node) {
    const char symbol = node->name[0];
    g_autoptr(GArray) left = set_new();
    g_autoptr(GArray) right = set_new();
    if (node->count == 2 && !add_terms(reader, left, node->children[0].node)) return false;
    reader->removing ^= symbol == '-';
    if (!add_terms(reader, right, node->children[node->count - 1].node)) return false;
    reader->removing ^= symbol == '-';
    if (!left->len && (symbol == '*' || symbol == '/'))
        return call_fail(reader->call, "there is no term on the left of '%c'; for arithmetic use I()",
                         symbol);
    if (symbol == ':') return add_interactions(reader, set, left, right);
    if (symbol == '%') return add_nested(reader, set, left, right);
    for (size_t i = 0; symbol == '-' && i < right->len; i++) set_remove(left, set_at(right, i));
    if (!set_add_all(reader, set, left)) return false;
    if (symbol == '-') return true;
    if (symbol == '/') return add_nested(reader, set, right, left);
    return set_add_all(reader, set, right) && add_interactions(reader, set, left, right);
}

static bool add_terms(Reader *reader, GArray *set, const Node *node) {
    if (!node || node->kind == NODE_FUNCTION) return call_fail(reader->call, "invalid term in the formula");
    if (node->kind == NODE_CONSTANT) {
        const double number = constant_of(node);
        reader->intercept = (number == 1) != reader->removing;
        return number == 0 || number == 1 || call_fail(reader->call, "the only constant terms are 0 and 1");
    }
    if (node->kind == NODE_NAME && strcmp(node->name, ".") == 0) return add_dot(reader, set);
    if (node_calls(node, "(") || node_calls(node, "+")) {
        for (size_t i = 0; i < node->count; i++)
            if (!add_terms(reader, set, node->children[i].node)) return false;
        return true;
    }
    const bool binary = node->kind == NODE_CALL && node->count == 2 && node->children[1].node;
    if (binary && node_calls(node, "^")) return add_power(reader, set, node);
    if (node_calls(node, "|") && binary && constant_of(node->children[0].node) == 1)
        return call_fail(reader->call, "random effects such as (1 | group) are not supported");
    if ((node_calls(node, "-") && (binary || node->count == 1)) ||
        (binary && (node_calls(node, "*") || node_calls(node, ":") || node_calls(node, "/") ||
                    node_calls(node, "%in%"))))
        return add_operation(reader, set, node);
    return add_variable(reader, set, node, label_of(reader->call, node));
}

/* ---- From the set to a list ---- */

static void drop_response_and_offsets(const Reader *reader, GArray *set) {
    if (reader->response) set_remove(set, &(Term){1, {0}});
    for (size_t i = set->len; i-- > 0;)
        for (size_t v = 0; v < reader->variables->len; v++)
            if (g_array_index(reader->variables, Variable, v).offset && term_has(set_at(set, i), v)) {
                g_array_remove_index(set, i);
                break;
            }
}

static int compare_orders(const void *a, const void *b) {
    return ((const Term *)a)->order - ((const Term *)b)->order;
}

/* Contrasts suffice for a factor when an earlier term holds the rest of its term. */
static Coding coding_of(const GArray *set, size_t j, size_t variable) {
    const Term *term = set_at(set, j);
    if (!term_has(term, variable)) return CODING_ABSENT;
    bool covered = term->order == 1;
    for (size_t earlier = 0; earlier < j && !covered; earlier++) {
        covered = true;
        for (size_t k = 0; k < term->order; k++)
            covered &= term->variables[k] == variable || term_has(set_at(set, earlier), term->variables[k]);
    }
    return covered ? CODING_CONTRASTS : CODING_INDICATORS;
}

static const char *term_label(Call *call, const Term *term, const Value *variables) {
    const char *label = variables->strings[term->variables[0]];
    for (size_t k = 1; k < term->order; k++)
        label = call_text(call, "%s:%s", label, variables->strings[term->variables[k]]);
    return label;
}

static Terms describe(const Reader *reader, const GArray *set, Value *formula, Value *columns) {
    Call *call = reader->call;
    const size_t count = reader->variables->len;
    const Node **nodes = call_scratch(call, count, sizeof *nodes);
    Value *variables = new_vector(call, TYPE_STRING, count), *offset = new_vector(call, TYPE_LOGICAL, count);
    for (size_t v = 0; v < count; v++) {
        const Variable *variable = &g_array_index(reader->variables, Variable, v);
        nodes[v] = variable->node;
        variables->strings[v] = variable->label;
        offset->numbers[v] = variable->offset;
    }
    Value *labels = new_vector(call, TYPE_STRING, set->len),
          *factors = new_vector(call, TYPE_NUMBER, count * set->len);
    for (size_t j = 0; j < set->len; j++) {
        labels->strings[j] = term_label(call, set_at(set, j), variables);
        for (size_t v = 0; v < count; v++) factors->numbers[j * count + v] = coding_of(set, j, v);
    }
    set_dim(call, factors, count, set->len);
    Value *list = NEW_LIST(call, {"variables", variables}, {"factors", factors}, {"term.labels", labels},
                           {"intercept", new_number(call, reader->intercept)},
                           {"response", new_number(call, reader->response != NULL)}, {"offset", offset},
                           {"formula", formula}, {"columns", columns});
    return (Terms){list, nodes};
}

bool terms_read(Call *call, Value *formula, Value *columns, Terms *terms) {
    const bool as_text = formula->type == TYPE_STRING && formula->length == 1 && formula->strings[0];
    const Node *root = as_text ? formula_from_text(call, formula->strings[0]) : value_quoted(formula);
    if (as_text && !root) return false;
    if (!root || !node_calls(root, "~"))
        return call_fail(call, "needs a formula such as y ~ x, not %s", value_describe(formula));
    g_autoptr(GArray) variables = g_array_new(false, false, sizeof(Variable));
    g_autoptr(GArray) set = set_new();
    Reader reader = {call,   root->count == 2 ? root->children[0].node : NULL, columns, variables, true,
                     as_text};
    if (reader.response && !add_variable(&reader, set, reader.response, label_of(call, reader.response)))
        return false;
    if (!add_terms(&reader, set, root->children[root->count - 1].node)) return false;
    drop_response_and_offsets(&reader, set);
    g_array_sort(set, compare_orders); /* stable */
    if (!call_room(call, (double)variables->len * set->len)) return false;
    *terms = describe(&reader, set, formula, columns);
    return true;
}
