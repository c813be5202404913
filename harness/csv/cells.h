/* What the text of one cell can mean. */
#pragma once

#include <stdbool.h>

/* Empty or NA; and the further marks that count as missing among numbers, such as Stata's ".". */
bool csv_is_missing(const char *text);
bool csv_is_missing_number(const char *text);

/* `decimal` is '.' or ','. The other one, a space or an apostrophe may separate thousands. */
bool csv_parse_number(const char *text, char decimal, double *number);
/* With either decimal mark. */
bool csv_is_number(const char *text);
bool csv_parse_logical(const char *text, double *number);
