/* Reading what a study asks of its results: `measures`, `replicates` and `expect`. */
#pragma once

#include "harness/study/reader.h"

/* Each needs the methods, the truth and the reference to have been read, and what stands before it here. */
bool outcomes_read_measures(Reader *reader);
bool outcomes_read_replicates(Reader *reader);
/* This needs the grid too. */
bool outcomes_read_expectations(Reader *reader);

/* Text that names a measure which the study computes, or its difference from the reference. */
bool outcomes_measure(Reader *reader, const cJSON *node, const char **name);
