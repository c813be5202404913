/* Failing, catching and repeating. A row without a function or body is a form that the evaluator runs itself.
 */
#include "harness/language/syntax.h"
#include "harness/library/values/lists.h"

#include <glib.h>

/* The dots, pasted together; a condition gives its message. */
static const char *message_of(Call *call) {
    g_autoptr(GString) message = g_string_new("");
    for (size_t k = 0; k < call->dot_count; k++) {
        Value *part = call->dots[k].value;
        if (value_inherits(part, "condition") && value_field(part, "message"))
            part = value_field(part, "message");
        const Value *text = call_coerce(call, part, TYPE_STRING);
        if (!text) return NULL;
        for (size_t i = 0; i < text->length; i++)
            g_string_append(message, text->strings[i] ? text->strings[i] : "NA");
    }
    return call_text(call, "%s", message->str);
}

static Value *stop(Call *call) {
    const char *message = message_of(call);
    return message ? call_stop(call, *message ? message : "stopped") : NULL;
}

static Value *warning(Call *call) {
    const char *message = message_of(call);
    if (!message) return NULL;
    call_warn(call, call->lanes.active, message);
    return new_string(call, message);
}

static LaneMask untrue_lanes(const Call *call, const Value *test) {
    if (test->type != TYPE_LOGICAL) return test->length ? call->lanes.active : 0;
    LaneMask lanes = 0;
    for (size_t i = 0; i < test->length; i++)
        FOR_EACH_LANE (lane, call->lanes.active)
            if (value_number(test, i, lane) != 1) lanes |= lane_bit(lane);
    return lanes;
}

static Value *stop_if_not(Call *call) {
    if (!DOTS_LACK(call, "exprs", "exprObject", "local")) return NULL;
    for (size_t k = 0; k < call->dot_count; k++) {
        const Argument *test = &call->dots[k];
        if (!untrue_lanes(call, test->value)) continue;
        if (call->lanes.width > 1) return call_by_lane(call);
        g_autofree char *code =
            test->node ? node_deparse(test->node) : g_strdup_printf("condition %zu", k + 1);
        return call_stop(call, test->name ? test->name
                                          : call_text(call, "%s %s TRUE", code,
                                                      test->value->length > 1 ? "are not all" : "is not"));
    }
    return value_null();
}

static Value *first_argument(Call *call) {
    return call->args[0] ? call->args[0] : value_null();
}

static Value *with(Call *call) {
    Value *data = call->args[0];
    if (data->type == TYPE_SPLIT) return call_by_lane(call);
    if (data->type != TYPE_LIST)
        return call_fail(call, "'data' must be a list or a data frame, not %s", value_describe(data));
    return call_evaluate(call, call->args[1], NULL, data);
}

static Value *local(Call *call) {
    return value_quoted(call->args[0]) ? call_apply(call, call->args[0], NULL, 0) : call->args[0];
}

static Value *replicate(Call *call) {
    size_t count;
    if (!arg_length(call, 0, &count)) return NULL;
    if (!value_quoted(call->args[1]))
        return call_fail(call, "must be called by its name, or it could not repeat 'expr'");
    Value *results = new_vector(call, TYPE_LIST, count), *simplify = call->args[2];
    for (size_t i = 0; i < count; i++) {
        size_t mark = call_mark(call);
        Value *result = call_apply(call, call->args[1], NULL, 0);
        if (!result) return NULL;
        value_set_item(results, i, result);
        call_release(call, mark);
    }
    bool higher = simplify->type == TYPE_STRING, wanted = true;
    if (!higher && !arg_flag(call, 2, &wanted)) return NULL;
    return wanted && count ? BUILTIN(call, "simplify2array", {results}, {new_logical(call, higher), "higher"})
                           : results;
}

static Value *match_arg(Call *call) {
    const Value *choices = call->args[1];
    if (!choices || choices->type != TYPE_STRING || !choices->length)
        return call_fail(call, "the choices must be text");
    const char **texts = call_scratch(call, choices->length + 1, sizeof(char *));
    for (size_t i = 0; i <= choices->length; i++)
        texts[i] = i == choices->length ? NULL : choices->strings[i] ? choices->strings[i] : "NA";
    int choice = 0;
    bool untouched = call->args[0]->type == TYPE_NULL || value_identical(call->args[0], choices);
    return untouched || arg_choice(call, 0, texts, &choice) ? new_string(call, texts[choice]) : NULL;
}

static const Builtin builtins[] = {
    {"stop", "..., call. = TRUE", stop,
     .help = "Fails this replicate with a message. The failure is stored and counted; other replicates and "
             "methods go on.",
     .example = "tryCatch(stop('too few events: ', 3), error = conditionMessage)"},
    {"stopifnot", "...", stop_if_not, .wide = DOTS,
     .help = "Fails unless every condition is all TRUE. A condition's name is its message.",
     .example = "stopifnot(1 < 2, 'n must be positive' = 5 > 0)"},
    /* What dots_lack_options does, for a function with a body. */
    {".refuse_options", "dots, caller, options",
     .body = "for (name in names(dots)) if (name %in% options) stop(caller, \": '\", name, \"' is not "
             "supported\")"},
    {"warning", "..., call. = TRUE", warning,
     .help = "Does nothing, unless it runs inside tryCatch with a warning handler.",
     .example = "tryCatch(warning('careful'), warning = conditionMessage)"},
    {"tryCatch", "expr, error = NULL, warning = NULL",
     .help = "The value of expr or, if it fails or warns, of the handler, which is given the condition. A "
             "limit cannot be caught.",
     .example = "tryCatch(t.test(1)$p.value, error = function(e) NA)"},
    {"try", "expr, silent = FALSE",
     .help = "The value of expr or, if it fails, its message with the class 'try-error'.",
     .example = "inherits(try(stop('no')), 'try-error')"},
    {"conditionMessage", "c", .body = "c$message", .help = "The message of a condition that tryCatch caught.",
     .example = "tryCatch(stop('no'), error = conditionMessage)"},
    {"suppressWarnings", "expr", .help = "Hides the warnings of expr from any tryCatch around it.",
     .example = "suppressWarnings(sqrt(-1))"},
    {"suppressMessages", "expr", first_argument, .opaque = ARG(0), .help = "The value of expr.",
     .example = "suppressMessages(1)"},
    {"switch", "EXPR, ...",
     .help = "Evaluates the alternative that a name or a position picks. An empty one falls through; an "
             "unnamed one is the default.",
     .example = "switch('b', a = 1, b = , c = 2, 3)"},
    {"return", "value = NULL", .help = "Leaves a function, or a method's code, with this value.",
     .example = "(function(x) { if (x < 0) return(0); x })(-1)"},
    {"missing", "x", .help = "Whether the caller left out this parameter.",
     .example = "(function(x) missing(x))()"},
    {"match.arg", "arg, choices = NULL", match_arg,
     .help = "The choice that a string starts. The choices default to the parameter's default.",
     .example = "(function(side = c('left', 'right')) match.arg(side))('r')"},
    {"identity", "x", first_argument, .opaque = ARG(0), .help = "Its argument.", .example = "identity(1)"},
    {"invisible", "x = NULL", first_argument, .opaque = ARG(0), .help = "Its argument.",
     .example = "invisible(1)"},
    {"force", "x", first_argument, .opaque = ARG(0), .help = "Its argument, which is thereby evaluated.",
     .example = "force(1)"},
    {"with", "data, expr", with, .varies = true, .wide = WIDE_RESULT, .opaque = ARG(0) | ARG(1),
     .quoted = ARG(1), .help = "Evaluates expr with the columns of data as variables.",
     .example = "with(list(a = 1, b = 2), a + b)"},
    {"local", "expr", local, .varies = true, .wide = WIDE_RESULT, .opaque = ARG(0), .delayed = ARG(0),
     .help = "Evaluates expr with variables of its own.", .example = "local({ a <- 2; a^2 })"},
    {"replicate", "n, expr, simplify = 'array'", replicate, .varies = true, .wide = WIDE_RESULT,
     .delayed = ARG(1),
     .help = "Evaluates expr n times and gathers the results in a vector, a matrix or a list.",
     .example = "replicate(3, mean(rnorm(10)))"},
    {"is", "object, class2", .body = "inherits(object, class2)", .help = "Whether the object has this class.",
     .example = "is(try(stop('no')), 'try-error')"},
};

TOPIC(control, "Control and failure", builtins);
