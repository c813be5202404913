/* Numbers as text and back, as R does it, whatever the locale. */
#pragma once

#include <stdbool.h>

enum { NUMBER_TEXT_SIZE = 40 };

/* The fewest digits, up to `digits`, that show the number to that precision: as.character uses 15. */
const char *format_number(char text[NUMBER_TEXT_SIZE], double number, int digits);

/* As as.numeric: false for text that is no number. */
bool parse_number(const char *text, double *number);
