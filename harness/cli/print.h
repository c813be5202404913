/* Showing a uniform value of the language. */
#pragma once

#include "harness/language/value.h"

#include <glib.h>

/* Laid out as R prints it, to 7 significant digits. */
void print_value(GString *out, const Value *value);

/* A vector is an array, a list an object, NA and NaN null, and infinities "Inf" and "-Inf". */
void print_json(GString *out, const Value *value);

/* One element of a vector of numbers, logicals or strings, with every digit. */
void print_csv_cell(GString *out, const Value *vector, size_t i);
