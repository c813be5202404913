/* Formulas built as text, as in as.formula(paste("y ~", ...)). Their names are columns of the data and they
 * call no functions, because what a study reads must be known before it runs. */
#pragma once

#include "harness/language/syntax.h"

/* A tree that lives as long as the call and cannot be evaluated. NULL when it has failed the call. */
const Node *formula_from_text(Call *call, const char *text);
