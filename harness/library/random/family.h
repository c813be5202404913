/* What joins a d, p, q or r function of the language to a Law. */
#pragma once

#include "estimators/random/laws.h"
#include "harness/language/builtin.h"

/* One way to give a distribution's parameters. */
typedef struct {
    const Law *law;
    /* Where each of the law's parameters stands among the function's. The x, q, p or n is at 0. */
    unsigned char positions[LAW_PARAMETERS_MAX];
    /* The law's last parameter is a scale, given as a rate. */
    bool by_rate;
} FamilyForm;

/* The `detail` of a row. A call takes the first form that uses all the parameters that it gave. */
typedef struct {
    size_t parameter_count; /* of the functions: log, or lower.tail and log.p, come next */
    FamilyForm forms[2];
} Family;

Value *family_density(Call *call);
Value *family_probability(Call *call);
Value *family_quantile(Call *call);
Value *family_draw(Call *call);

/* Fails the lanes in which any of the first `rows` numbers of an argument is outside the domain. False when
 * no lane is left. */
bool arg_within(Call *call, size_t position, size_t rows, const LawDomain *domain);
