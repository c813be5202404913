/* Checks of the language against R's answers in fixtures/designs. */
#pragma once

#include "tests/unit/language.h"

#include <glib.h>

/* Code that defines near(a, b): the same length, and equal to within a tolerance relative to 1 + |b|. */
#define NEAR                                                                                                 \
    "near <- function(a, b, tolerance = 1e-10)\n"                                                            \
    "    length(a) == length(b) && all(abs(c(a) - c(b)) <= tolerance * (1 + abs(c(b))))\n"

/* The code gives TRUE after the assignments of the fixture. */
#define CHECK_AGAINST(fixture, code) check_against("designs/" fixture, code, __FILE__, __LINE__)

static inline void check_against(const char *path, const char *code, const char *file, unsigned line) {
    g_autofree char *answers = test_fixture(path);
    g_autofree char *whole = g_strconcat(answers, NEAR, code, NULL);
    language_check_true(whole, file, line);
}
