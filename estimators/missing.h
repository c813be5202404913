/* R's NA: a NaN whose low word is 1954. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static inline double number_na(void) {
    const uint64_t bits = 0x7FF80000000007A2;
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static inline bool number_is_na(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return __builtin_isnan(number) && (uint32_t)bits == 1954;
}
