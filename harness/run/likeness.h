/* Whether two runs are of the same study, so that one can stand for the other or be merged with it. */
#pragma once

#include "harness/store/runs.h"

typedef struct {
    const StoredRun *run;
    GHashTable *files; /* from path to GBytes */
} RunWithFiles;

/* NULL if they are alike but for comments, layout and sharding. Otherwise what `other` has in place of what
 * `model` has, as in "another seed (2, not 1)". Free it with g_free. */
char *likeness_difference(RunWithFiles other, RunWithFiles model);
/* The same for the build that made a run, and this one. */
char *likeness_build_difference(const StoredRun *run);
