#include "harness/outside/error.h"

bool outside_fail(GError **error, const char *format, ...) {
    GQuark domain = g_quark_from_static_string("buffon_outside_error");
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(domain, OUTSIDE_UNFINISHED, format, arguments));
    va_end(arguments);
    return false;
}
