/* Notices methods whose fields no measure reads under their names, or whose values cannot be right. */
#pragma once

#include "harness/store/runs.h"

/* A line for each such method, judged by its first replicates. `measured` is the set of names that measures
 * written as code read. Free the lines with g_strfreev. */
char **advice_on_fields(Store *store, const StoredRun *run, GHashTable *measured);
