/* Which parameter each argument fills. */
#include "harness/language/compiler.h"
#include "harness/language/nearest.h"

enum { UNMATCHED = -1 };

static int exact_parameter(const Function *function, const char *name) {
    for (int p = 0; p < (int)function->parameter_count; p++)
        if (p != function->dots && strcmp(function->parameters[p].name, name) == 0) return p;
    return UNMATCHED;
}

/* Only parameters before the dots may be abbreviated. Counts the candidates. */
static int partial_parameter(const Function *function, const char *name, uint64_t filled, int *candidates) {
    int found = UNMATCHED;
    for (int p = 0; p < (int)function->parameter_count && p != function->dots; p++) {
        if (filled >> p & 1 || !g_str_has_prefix(function->parameters[p].name, name)) continue;
        found = p;
        ++*candidates;
    }
    return found;
}

static void refuse_name(const Function *function, const char *name, CodeError *error) {
    const char *names[65] = {0};
    for (size_t p = 0; p < function->parameter_count; p++) names[p] = function->parameters[p].name;
    const char *nearest = nearest_name(name, names);
    if (nearest)
        code_fail(error, (Span){0}, "there is no argument '%s'; did you mean '%s'?", name, nearest);
    else
        code_fail(error, (Span){0}, "the argument '%s' is unknown or not supported", name);
}

static bool is_named(const Argument *argument) {
    return argument->name && *argument->name;
}

size_t match_arguments(const Function *function, const Argument *arguments, size_t count, int *targets,
                       CodeError *error) {
    uint64_t filled = 0;
    for (size_t i = 0; i < count; i++) {
        targets[i] = is_named(&arguments[i]) ? exact_parameter(function, arguments[i].name) : UNMATCHED;
        if (targets[i] == UNMATCHED) continue;
        if (filled >> targets[i] & 1) {
            code_fail(error, (Span){0}, "the argument '%s' is given twice", arguments[i].name);
            return i;
        }
        filled |= (uint64_t)1 << targets[i];
    }
    for (size_t i = 0; i < count; i++) {
        if (targets[i] != UNMATCHED || !is_named(&arguments[i])) continue;
        int candidates = 0, found = partial_parameter(function, arguments[i].name, filled, &candidates);
        if (candidates > 1) {
            code_fail(error, (Span){0}, "'%s' is the start of several arguments' names", arguments[i].name);
            return i;
        }
        if (found != UNMATCHED) filled |= (uint64_t)1 << found;
        targets[i] = found == UNMATCHED ? function->dots : found;
        if (targets[i] == UNMATCHED) {
            refuse_name(function, arguments[i].name, error);
            return i;
        }
    }
    int next = 0, last = (int)function->parameter_count;
    for (size_t i = 0; i < count; i++) {
        if (targets[i] != UNMATCHED) continue;
        while (next < last && filled >> next & 1) next++;
        if (next == last) {
            code_fail(error, (Span){0}, "too many arguments: it takes %d", last);
            return i;
        }
        targets[i] = next;
        next += next != function->dots;
    }
    return count;
}

size_t match_children(const Function *function, const Node *call, int *targets, CodeError *error) {
    g_autofree Argument *arguments = g_new0(Argument, call->count + 1);
    g_autofree size_t *origins = g_new0(size_t, call->count + 1);
    g_autofree int *found = g_new0(int, call->count + 1);
    size_t count = 0;
    for (size_t i = 0; i < call->count; i++) {
        targets[i] = UNMATCHED;
        if (node_is_dots(call->children[i].node)) continue;
        origins[count] = i;
        arguments[count++].name = call->children[i].name;
    }
    size_t matched = match_arguments(function, arguments, count, found, error);
    if (matched < count) return origins[matched];
    for (size_t i = 0; i < count; i++) targets[origins[i]] = found[i];
    return call->count;
}
