#include "estimators/simd/lanes.h"

#include <stdarg.h>
#include <stdio.h>

void lanes_fail(Lanes *lanes, LaneMask failed, const char *format, ...) {
    failed &= lanes->active;
    lanes->active &= ~failed;
    if (!failed || !lanes->on_failure) return;
    char message[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    lanes->on_failure(lanes->context, failed, message);
}
