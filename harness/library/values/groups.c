#include "harness/library/values/groups.h"

const Node *term_unwrapped(const Node *term) {
    while (node_calls(term, "(") && term->count == 1 && term->children[0].node) term = term->children[0].node;
    return term;
}

bool term_is_compound(const Node *term) {
    static const char *const operators[] = {"+", "-", "*", "/", ":", "^", "%in%", "|"};
    for (size_t i = 0; i < sizeof operators / sizeof *operators; i++)
        if (node_calls(term, operators[i])) return true;
    return false;
}
