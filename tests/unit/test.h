/* TEST(suite, name) { ... } defines a CUnit test and registers it. The suite is the file's name. */
#pragma once

#include <CUnit/CUnit.h>
#include <stdbool.h>

void test_register(const char *suite, const char *name, CU_TestFunc function);

#define TEST(suite, name)                                                                                    \
    static void name(void);                                                                                  \
    __attribute__((constructor)) static void register_##name(void) {                                         \
        test_register(#suite, #name, name);                                                                  \
    }                                                                                                        \
    static void name(void)

/* Asserts a condition and, when it fails, prints the printf-style message. Gives the condition. */
#define CHECK(condition, ...) test_check(condition, __FILE__, __LINE__, __VA_ARGS__)

/* Asserts |actual - expected| <= tolerance * max(1, |expected|). NaN is near NaN only. */
#define CHECK_NEAR(actual, expected, tolerance)                                                              \
    test_check_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)

/* The text of a file under fixtures/; or "", and a failed test. Free it with g_free. */
char *test_fixture(const char *path);

__attribute__((format(printf, 4, 5))) bool test_check(bool condition, const char *file, unsigned line,
                                                      const char *format, ...);
bool test_check_near(double actual, double expected, double tolerance, const char *text, const char *file,
                     unsigned line);
