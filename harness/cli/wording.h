/* Amounts in words, for messages. Free each result with g_free. */
#pragma once

#include <stdint.h>

/* Such as "0.25 s", "42 s", "3 min 20 s" or "5 h 10 min". */
char *duration_text(double seconds);
/* "1 cell" or "1,200 cells". */
char *counted_text(uint64_t count, const char *noun);
