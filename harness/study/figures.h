/* Checking a study's `figures` and `tables`, and compiling their code. docs/figures.md gives the keys. */
#pragma once

#include "harness/study/reader.h"

/* Needs the grid, the methods and the measures. */
bool figures_read(Reader *reader);

/* The code that a node of `figures` holds; NULL for a null pointer. */
const Code *figures_code(const Study *study, const cJSON *node);
