/* Runs the suite named on the command line, or all of them. */
#include "tests/unit/test.h"

#include <CUnit/Basic.h>
#include <glib.h>
#include <gsl/gsl_errno.h>
#include <math.h>

void test_register(const char *suite, const char *name, CU_TestFunc function) {
    if (!CU_registry_initialized()) CU_initialize_registry();
    CU_pSuite found = CU_get_suite(suite);
    CU_add_test(found ? found : CU_add_suite(suite, NULL, NULL), name, function);
}

bool test_check(bool condition, const char *file, unsigned line, const char *format, ...) {
    char message[2000] = "";
    if (!condition) {
        va_list arguments;
        va_start(arguments, format);
        g_vsnprintf(message, sizeof message, format, arguments);
        va_end(arguments);
    }
    return CU_assertImplementation(condition, line, message, file, "", CU_FALSE);
}

bool test_check_near(double actual, double expected, double tolerance, const char *text, const char *file,
                     unsigned line) {
    bool near = actual == expected || (isnan(actual) && isnan(expected)) ||
                (isfinite(expected) && fabs(actual - expected) <= tolerance * fmax(1, fabs(expected)));
    return test_check(near, file, line, "%s is %.17g, not %.17g within %g", text, actual, expected,
                      tolerance);
}

char *test_fixture(const char *path) {
    g_autofree char *whole = g_build_filename(FIXTURES, path, NULL);
    char *text = NULL;
    CHECK(g_file_get_contents(whole, &text, NULL, NULL), "cannot read %s", whole);
    return text ? text : g_strdup("");
}

int main(int argc, char **argv) {
    gsl_set_error_handler_off();
    if (!CU_registry_initialized()) return 1;
    CU_ErrorCode status = argc > 1 ? CU_basic_run_suite(CU_get_suite(argv[1])) : CU_basic_run_tests();
    bool passed = status == CUE_SUCCESS && CU_get_number_of_failures() == 0 && CU_get_number_of_asserts() > 0;
    CU_cleanup_registry();
    return passed ? 0 : 1;
}
