/* Reading `factors` and `skip`, in two steps: all code is compiled before any of it runs. */
#pragma once

#include "harness/study/reader.h"

typedef struct {
    const cJSON *nodes[FACTORS_MAX];
    const Code *codes[FACTORS_MAX]; /* of the factors whose levels are still to be computed */
    const Code *skip;
} GridCode;

bool grid_read(Reader *reader, GridCode *grid);
/* Runs the definitions, computes the levels, crosses them, and tries each labelled level. */
bool grid_expand(Reader *reader, const GridCode *grid);
