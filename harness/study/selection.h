/* Choosing cells by their levels. A choice is an array with a flag for each cell: free it with g_free. */
#pragma once

#include "harness/study/study.h"

/* By a `where` of the study file: an object of factor: level, or list of levels. NULL chooses all. */
bool *study_select(const Study *study, const cJSON *where, GError **error);
/* The same, passing over the keys in `others`, which NULL ends. */
bool *study_select_among(const Study *study, const cJSON *where, const char *const *others, GError **error);

/* By conditions such as "n=10", "n=10,20" or "n=10,dist=normal". NULL ends them. */
bool *study_select_texts(const Study *study, const char *const *conditions, GError **error);

/* Leaves only the chosen cells, and the expectations about them. */
void study_restrict(Study *study, const bool *chosen);
