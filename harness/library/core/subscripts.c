/* Subscripts as functions, as in sapply(fits, "[[", "p.value"). */
#include "harness/language/subscript.h"

static SubscriptKind kind_of(const Call *call) {
    return *(const SubscriptKind *)call->builtin->detail;
}

static Value *extract(Call *call) {
    bool drop = true;
    if (kind_of(call) == SUBSCRIPT_SINGLE && !arg_flag(call, 1, &drop)) return NULL;
    if (kind_of(call) == SUBSCRIPT_DOUBLE && call->given & ARG(1))
        return call_fail(call, "'exact' is not supported");
    Value *result = subscript_extract(call, kind_of(call), call->args[0], call->dots, call->dot_count, drop);
    bool drops_levels =
        drop && call->given & ARG(1) && result && value_is_factor(call->args[0]) && value_is_factor(result);
    return drops_levels ? BUILTIN(call, "droplevels", {result}) : result;
}

static Value *replace(Call *call) {
    if (call->dot_count < 2 || !call->dots[call->dot_count - 1].value)
        return call_fail(call, "needs a subscript and a value");
    size_t count = call->dot_count - 1;
    return call_replace(call, call->args[0],
                        &(Replacement){kind_of(call), call->dots, count, call->dots[count].value});
}

#define EXTRACT(kind) extract, .detail = &(const SubscriptKind){kind}, .wide = DOTS, .opaque = ARG(0)
#define REPLACE(kind)                                                                                        \
    "x, ...", replace, .detail = &(const SubscriptKind) {                                                    \
        kind                                                                                                 \
    }

static const Builtin builtins[] = {
    {"[", "x, ..., drop = TRUE", EXTRACT(SUBSCRIPT_SINGLE),
     .help = "Selects elements, rows or columns: by position, by excluded position, by a logical vector, by "
             "name, or by a matrix of coordinates.",
     .example = "matrix(1:6, 2)[, -1]"},
    {"[[", "x, ..., exact = TRUE", EXTRACT(SUBSCRIPT_DOUBLE),
     .help = "One element, by position or exact name.", .example = "list(a = 1, b = 2)[['b']]"},
    {"$", "x, ...", EXTRACT(SUBSCRIPT_FIELD),
     .help = "A list's field, by its name or a unique start of it; NULL without one.",
     .example = "list(estimate = 1)$estimate"},
    {"[<-", REPLACE(SUBSCRIPT_SINGLE),
     .help = "Replaces the selected elements, lengthening the vector if need be.",
     .example = "x <- 1:3; x[x > 1] <- 0; x"},
    {"[[<-", REPLACE(SUBSCRIPT_DOUBLE), .help = "Replaces one element. NULL removes it from a list.",
     .example = "x <- list(); x[[2]] <- 1:3; x"},
    {"$<-", REPLACE(SUBSCRIPT_FIELD), .help = "Sets a list's field. NULL removes it.",
     .example = "x <- list(); x$a <- 1; x"},
};

TOPIC(subscripts, "Subscripts", builtins);
