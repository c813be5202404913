#include "harness/library/models/family.h"

#include "harness/language/syntax.h"

#include <glib.h>

typedef struct {
    const char *name;
    GlmDistribution distribution;
    GlmLink link;
    bool quasi;
} Kind;

static const Kind kinds[] = {
    {"gaussian", GLM_GAUSSIAN, LINK_IDENTITY},
    {"binomial", GLM_BINOMIAL, LINK_LOGIT},
    {"poisson", GLM_POISSON, LINK_LOG},
    {"Gamma", GLM_GAMMA, LINK_INVERSE},
    {"quasibinomial", GLM_BINOMIAL, LINK_LOGIT, true},
    {"quasipoisson", GLM_POISSON, LINK_LOG, true},
};

static const char *const links[] = {
    [LINK_IDENTITY] = "identity", [LINK_LOG] = "log",         [LINK_LOGIT] = "logit",
    [LINK_PROBIT] = "probit",     [LINK_CLOGLOG] = "cloglog", [LINK_INVERSE] = "inverse",
    [LINK_SQRT] = "sqrt"};

static const char *text_of(const Value *value) {
    return value && value->type == TYPE_STRING && value->length == 1 && value->strings[0] ? value->strings[0]
                                                                                          : "";
}

static bool find_link(const char *name, GlmLink *link) {
    for (size_t i = 0; i < G_N_ELEMENTS(links); i++)
        if (strcmp(name, links[i]) == 0) {
            *link = (GlmLink)i;
            return true;
        }
    return false;
}

/* A null `link` means the family's usual one. */
static bool family_named(Call *call, const char *name, const char *link, ModelFamily *family) {
    const Kind *kind = kinds;
    while (strcmp(kind->name, name) != 0)
        if (++kind == kinds + G_N_ELEMENTS(kinds))
            return call_fail(
                call, "the family must be gaussian, binomial, poisson, Gamma, quasibinomial or quasipoisson");
    const bool counts = kind->distribution == GLM_BINOMIAL || kind->distribution == GLM_POISSON;
    *family = (ModelFamily){NULL, {kind->distribution, kind->link}, counts && !kind->quasi, kind->quasi};
    if (link && !find_link(link, &family->model.link))
        return call_fail(call, "the link must be identity, log, logit, probit, cloglog, inverse or sqrt");
    family->list = NEW_LIST(call, {"family", new_string(call, kind->name)},
                            {"link", new_string(call, links[family->model.link])});
    set_class(call, family->list, "family");
    return true;
}

bool family_read(Call *call, Value *given, ModelFamily *family) {
    if (!given) return family_named(call, "gaussian", NULL, family);
    if (value_is_function(given) && !(given = call_apply(call, given, NULL, 0))) return false;
    if (given->type != TYPE_LIST) return family_named(call, text_of(given), NULL, family);
    return family_named(call, text_of(value_field(given, "family")), text_of(value_field(given, "link")),
                        family);
}

static Value *family_with_link(Call *call) {
    ModelFamily family;
    return family_named(call, text_of(call->args[0]), text_of(call->args[1]), &family) ? family.list : NULL;
}

/* As in R, a link may be written without quotes. */
static Value *make_family(Call *call) {
    Value *given = call->args[0];
    const Node *node = given ? value_quoted(given) : NULL;
    const char *link = NULL;
    GlmLink known;
    if (node && node->kind == NODE_NAME && find_link(node->name, &known)) {
        link = node->name;
    } else if (given) {
        if (node && !(given = call_evaluate(call, given, node, NULL))) return NULL;
        /* It may differ between lanes, and must not be evaluated again for each. */
        return BUILTIN(call, ".family", {new_string(call, call->builtin->name)}, {given});
    }
    ModelFamily family;
    return family_named(call, call->builtin->name, link, &family) ? family.list : NULL;
}

#define FAMILY(name, link, what)                                                                             \
    {                                                                                                        \
        name, "link = " link, make_family,                                                                   \
            .wide = WIDE_RESULT, .varies = true, .quoted = ARG(0),                                           \
            .help = "The family of glm for " what                                                            \
                    ". The links are identity, log, logit, probit, cloglog, inverse and sqrt.",              \
            .example = name "(link = 'log')$link"                                                            \
    }

static const Builtin builtins[] = {
    FAMILY("gaussian", "identity", "a normal response"),
    FAMILY("binomial", "logit", "successes out of trials"),
    FAMILY("poisson", "log", "counts"),
    FAMILY("Gamma", "inverse", "a positive response with a constant coefficient of variation"),
    FAMILY("quasibinomial", "logit", "proportions whose dispersion is estimated"),
    FAMILY("quasipoisson", "log", "counts whose dispersion is estimated"),
    {".family", "name, link", family_with_link},
};

TOPIC(families, "Families of generalised linear models", builtins);
