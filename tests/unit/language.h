/* Runs code of the language from a unit test. */
#pragma once

#include "tests/unit/test.h"

#include <stddef.h>

/* The code gives TRUE, in each of a few replicates that run as one batch and then alone. */
#define CHECK_TRUE(code) language_check_true(code, __FILE__, __LINE__)
/* The code is refused before the run, or fails in each replicate, with a message that holds `part`. */
#define CHECK_FAILS(code, part) language_check_fails(code, part, __FILE__, __LINE__)
/* The code gives the same bits, or the same failure, at width 1 and in a batch, on every instruction set. */
#define CHECK_SAME_BITS(code) language_check_same_bits(code, __FILE__, __LINE__)

bool language_check_true(const char *code, const char *file, unsigned line);
bool language_check_fails(const char *code, const char *part, const char *file, unsigned line);
bool language_check_same_bits(const char *text, const char *file, unsigned line);

/* The numbers that the code gives in each of `replicates` replicates, one replicate after another, `length`
 * for each. Any other outcome fails the test and gives NaNs. Free the result with g_free. */
double *language_numbers(const char *text, size_t replicates, size_t length);
