/* The tree as text. Brackets are nodes of the tree, so no precedence needs to be weighed. */
#include "harness/language/compiler.h"
#include "harness/language/format.h"

#include <math.h>

static void write_node(GString *text, const Node *node);

static void write_quoted(GString *text, const char *content, char quote) {
    g_string_append_c(text, quote);
    for (; *content; content++) {
        if (*content == quote || *content == '\\' || *content == '\n') g_string_append_c(text, '\\');
        g_string_append_c(text, *content == '\n' ? 'n' : *content);
    }
    g_string_append_c(text, quote);
}

static void write_name(GString *text, const char *name) {
    bool plain = *name && *name != '_' && !g_ascii_isdigit(*name);
    for (const char *at = name; *at; at++)
        plain &= g_ascii_isalnum(*at) || *at == '.' || *at == '_' || *at & 0x80;
    if (plain)
        g_string_append(text, name);
    else
        write_quoted(text, name, '`');
}

static void write_constant(GString *text, const Value *value) {
    if (value->type == TYPE_STRING && value->strings[0]) {
        write_quoted(text, value->strings[0], '"');
    } else if (!value_is_numeric(value)) {
        g_string_append(text, value->type == TYPE_NULL ? "NULL" : "NA_character_");
    } else if (value->type == TYPE_LOGICAL) {
        g_string_append(text, isnan(value->numbers[0]) ? "NA" : value->numbers[0] != 0 ? "TRUE" : "FALSE");
    } else {
        /* The text identifies work, so two numbers must never share it. */
        char digits[NUMBER_TEXT_SIZE];
        double number = value->numbers[0], read;
        if (parse_number(format_number(digits, number, 15), &read) && read != number)
            format_number(digits, number, 17);
        g_string_append(text, number_is_na(number) ? "NA_real_" : digits);
    }
}

static void write_children(GString *text, const Child *children, size_t count, const char *separator,
                           bool parameters) {
    for (size_t i = 0; i < count; i++) {
        if (i) g_string_append(text, separator);
        if (children[i].name) write_name(text, children[i].name);
        if (children[i].name && (children[i].node || !parameters)) g_string_append(text, " = ");
        if (children[i].node) write_node(text, children[i].node);
    }
}

/* In a layout, a digit stands for that child, ? for the operator, and * for the remaining children. */
static const char *layout_of(const Node *call) {
    static const struct {
        const char *name;
        size_t count;
        const char *layout;
    } layouts[] = {{"(", 1, "(0)"},
                   {"if", 2, "if (0) 1"},
                   {"if", 3, "if (0) 1 else 2"},
                   {"for", 3, "for (0 in 1) 2"},
                   {"while", 2, "while (0) 1"},
                   {"repeat", 1, "repeat 0"},
                   {"=", 2, "0 <- 1"},
                   {"^", 2, "0?1"},
                   {":", 2, "0?1"},
                   {"/", 2, "0?1"},
                   {"%%", 2, "0?1"},
                   {"%/%", 2, "0?1"}};
    const char *name = call->name;
    if (!name || !call->count || !call->callee->infix) return NULL;
    if (*name == '[') return name[1] ? "0[[*]]" : "0[*]";
    for (size_t i = 0; i < G_N_ELEMENTS(layouts); i++)
        if (layouts[i].count == call->count && strcmp(layouts[i].name, name) == 0) return layouts[i].layout;
    if (call->count > 2) return NULL;
    return call->count == 1 ? "?0" : "0 ? 1";
}

static void write_layout(GString *text, const Node *call, const char *layout) {
    for (; *layout; layout++) {
        if (g_ascii_isdigit(*layout))
            write_children(text, &call->children[*layout - '0'], 1, "", false);
        else if (*layout == '*')
            write_children(text, call->children + 1, call->count - 1, ", ", false);
        else if (*layout == '?')
            g_string_append(text, call->name);
        else
            g_string_append_c(text, *layout);
    }
}

static void write_call(GString *text, const Node *call) {
    const char *layout = layout_of(call);
    bool block = node_calls(call, "{");
    if (layout && node_calls(call, "$")) {
        write_layout(text, call, "0?");
        write_name(text, call->children[1].node->constant->strings[0]);
    } else if (layout && !block) {
        write_layout(text, call, layout);
    } else {
        if (!block) write_node(text, call->callee);
        g_string_append_c(text, block ? '{' : '(');
        write_children(text, call->children, call->count, block ? "; " : ", ", false);
        g_string_append_c(text, block ? '}' : ')');
    }
}

static void write_node(GString *text, const Node *node) {
    switch (node->kind) {
    case NODE_CONSTANT: write_constant(text, node->constant); break;
    case NODE_CALL: write_call(text, node); break;
    case NODE_NAME:
        if (node->qualified) g_string_append(text, "base::");
        write_name(text, node->name);
        break;
    case NODE_FUNCTION:
        if (node->function->kind == FUNCTION_WRITTEN) {
            g_string_append(text, "function(");
            write_children(text, node->function->parameters, node->function->parameter_count, ", ", true);
            g_string_append(text, ") ");
        }
        write_node(text, node->function->body);
        break;
    }
}

char *node_deparse(const Node *node) {
    GString *text = g_string_new("");
    write_node(text, node);
    return g_string_free(text, FALSE);
}
