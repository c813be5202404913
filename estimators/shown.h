/* A number in a message. Messages are stored, and C's own "nan" and "-nan" depend on the order in which a
 * kernel took its operands. So does the mark that tells R's NA from NaN, and both are shown as NaN. */
#pragma once

#include <math.h>
#include <stdio.h>

typedef struct {
    char text[32];
} ShownNumber;

static inline ShownNumber shown_number(double number, int digits) {
    ShownNumber shown;
    if (isfinite(number))
        snprintf(shown.text, sizeof shown.text, "%.*g", digits, number + 0.0); /* the sum turns -0 into 0 */
    else
        snprintf(shown.text, sizeof shown.text, "%s", isnan(number) ? "NaN" : number > 0 ? "Inf" : "-Inf");
    return shown;
}

/* For a "%s". The text lasts to the end of the statement. */
#define SHOWN(number) (shown_number(number, 6).text)
