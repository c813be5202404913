/* The groups of a formula such as y ~ arm + site. */
#pragma once

#include "harness/language/syntax.h"

/* A term without the parentheses around it, which in a formula only group. */
const Node *term_unwrapped(const Node *term);
/* Whether an unwrapped term calls an operator that in a formula is not arithmetic. */
bool term_is_compound(const Node *term);
