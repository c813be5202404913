/* The families of glm, as values of the language. */
#pragma once

#include "estimators/regression/family.h"
#include "harness/language/builtin.h"

typedef struct {
    Value *list; /* of class "family", with the fields family and link */
    GlmFamily model;
    bool known_dispersion, quasi;
} ModelFamily;

/* From a name, a function such as binomial, or its result. A null pointer means gaussian. */
bool family_read(Call *call, Value *given, ModelFamily *family);
