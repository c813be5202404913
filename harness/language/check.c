/* Mistakes that can be found before any code runs. */
#include "harness/language/compiler.h"
#include "harness/language/nearest.h"
#include "harness/language/program.h"
#include "harness/language/refusals.h"

static void add_all(GPtrArray *candidates, const char *const *names) {
    for (; names && *names; names++) g_ptr_array_add(candidates, (char *)*names);
}

static bool refuse_unknown(const Code *code, const NameUse *use, const char *const *defined,
                           CodeError *error) {
    const char *reason = refusal_reason(use->name);
    if (reason) return code_fail(error, use->span, "'%s' is not supported: %s", use->name, reason);

    g_autoptr(GPtrArray) candidates = g_ptr_array_new();
    add_all(candidates, defined);
    add_all(candidates, code->writes);
    g_autoptr(GList) builtins =
        g_list_sort(g_hash_table_get_keys(code->program->signatures), (GCompareFunc)strcmp);
    for (GList *name = builtins; name; name = name->next) {
        const Builtin *builtin = program_builtin(code->program, name->data);
        if (builtin->help && (use->called || !builtin->parameters)) g_ptr_array_add(candidates, name->data);
    }
    g_ptr_array_add(candidates, NULL);

    const char *kind = use->called ? "function" : "variable";
    const char *nearest = nearest_name(use->name, (const char *const *)candidates->pdata);
    if (nearest)
        return code_fail(error, use->span, "unknown %s '%s'; did you mean '%s'?", kind, use->name, nearest);
    return code_fail(error, use->span, "unknown %s '%s'%s", kind, use->name,
                     use->called ? "; `buffon help` lists the functions" : "");
}

static bool check_call(const Node *call, CodeError *error) {
    const Signature *signature = call->callee->builtin;
    const Function *function = signature->function;
    if (!signature->builtin->parameters)
        return code_fail(error, call->span, "'%s' is not a function", call->name);
    g_autofree int *targets = g_new0(int, call->count + 1);
    CodeError reason;
    size_t matched = match_children(function, call, targets, &reason);
    if (matched < call->count) {
        const Child *child = &call->children[matched];
        Span span = child->node ? child->node->span : call->span;
        const char *text = call->code->text;
        const char *name = child->name ? g_strrstr_len(text + call->span.offset,
                                                       (gssize)(span.offset - call->span.offset), child->name)
                                       : NULL;
        if (name) span = (Span){(size_t)(name - text), strlen(child->name)};
        return code_fail(error, span, "%s: %s", call->name, reason.message);
    }
    unsigned missing = signature->required;
    for (size_t i = 0; i < call->count && missing; i++)
        missing &= targets[i] < 0 ? 0 : ~parameter_bit(function, targets[i]);
    for (int p = 0; missing && p < (int)function->parameter_count; p++)
        if (missing & parameter_bit(function, p))
            return code_fail(error, call->span, "%s: the argument '%s' is missing", call->name,
                             function->parameters[p].name);
    return true;
}

static bool is_defined(const char *const *defined, const char *name) {
    return defined && g_strv_contains(defined, name);
}

bool code_check(const Code *code, const char *const *defined, CodeError *error) {
    for (size_t i = 0; i < code->read_count; i++) {
        const NameUse *use = &code->reads[i];
        if (use->required && !is_defined(defined, use->name) && !program_public(code->program, use->name))
            return refuse_unknown(code, use, defined, error);
    }
    for (const Node **call = code->builtin_calls; *call; call++)
        if (!is_defined(defined, (*call)->name) && !check_call(*call, error)) return false;
    return true;
}
