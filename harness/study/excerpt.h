/* Parts of a message about a mistake: where it is, and what may have been meant. */
#pragma once

#include "harness/language/program.h"

/* The line, from 1, that holds this byte. */
size_t excerpt_line(const char *text, size_t offset);

/* Two indented lines: the one on which the span starts, shortened if long, and carets under the span. Free
 * the result with g_free. */
char *excerpt_new(const char *text, Span span);

/* "; did you mean 'NAME'?" for the nearest candidate (NULL ends them), or "". Free it with g_free. */
char *suggestion_new(const char *name, const char *const *candidates);
