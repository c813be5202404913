#include "harness/library/models/formula_text.h"

#include <glib.h>

/* Bounds the depth of the tree, and so the recursion of whatever walks it. */
enum { OPERATORS_MAX = 1000 };

typedef struct {
    Call *call;
    const char *at;
    size_t operators;
} Parser;

/* From the loosest binding to the tightest. */
static const char *const levels[] = {"~", "+-", "*/", ":", "^"};

static char peek(Parser *parser) {
    while (g_ascii_isspace(*parser->at)) parser->at++;
    return *parser->at;
}

static Node *make_node(Parser *parser, Node content) {
    Node *node = call_scratch(parser->call, 1, sizeof *node);
    *node = content;
    return node;
}

static Node *parse_level(Parser *parser, size_t level);

/* The operator at hand, applied to `left` (if any) and to what follows. */
static Node *parse_operation(Parser *parser, Node *left, size_t level) {
    const char *name = call_text(parser->call, "%c", *parser->at++);
    Node *right = ++parser->operators < OPERATORS_MAX ? parse_level(parser, level) : NULL;
    if (!right) return NULL;
    Child *children = call_scratch(parser->call, 2, sizeof *children);
    children[0] = (Child){left ? left : right};
    children[1] = (Child){right};
    return make_node(parser,
                     (Node){.kind = NODE_CALL, .name = name, .children = children, .count = left ? 2 : 1});
}

static Node *parse_atom(Parser *parser) {
    if (peek(parser) == '(') {
        Node *inner = parse_operation(parser, NULL, 1);
        if (!inner || peek(parser) != ')') return NULL;
        parser->at++;
        return inner;
    }
    const char *start = parser->at;
    if (g_ascii_isdigit(*start)) {
        double number = 0;
        while (g_ascii_isdigit(*parser->at)) number = 10 * number + (*parser->at++ - '0');
        return make_node(parser, (Node){.kind = NODE_CONSTANT, .constant = new_number(parser->call, number)});
    }
    for (; g_ascii_isalnum(*parser->at) || *parser->at == '.' || *parser->at == '_' || *parser->at & 0x80;)
        parser->at++;
    if (parser->at == start) return NULL;
    return make_node(
        parser,
        (Node){.kind = NODE_NAME, .name = call_text(parser->call, "%.*s", (int)(parser->at - start), start)});
}

static bool at_operator(Parser *parser, size_t level) {
    return peek(parser) && strchr(levels[level], *parser->at);
}

static Node *parse_level(Parser *parser, size_t level) {
    if (level == G_N_ELEMENTS(levels)) return parse_atom(parser);
    const bool prefix = level < 2 && at_operator(parser, level);
    Node *node = prefix ? parse_operation(parser, NULL, level + 1) : parse_level(parser, level + 1);
    while (node && at_operator(parser, level)) node = parse_operation(parser, node, level + 1);
    return node;
}

const Node *formula_from_text(Call *call, const char *text) {
    Parser parser = {call, text};
    const Node *root = parse_level(&parser, 0);
    if (root && !peek(&parser) && node_calls(root, "~") &&
        (root->count == 1 || root->children[0].node->kind == NODE_NAME))
        return root;
    call_fail(call,
              "cannot read \"%.100s\": a formula given as text may hold only columns of 'data', 0, 1, "
              "and the operators ~ + - * / : ^",
              text);
    return NULL;
}
