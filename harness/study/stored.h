#pragma once

#include "harness/store/runs.h"
#include "harness/study/study.h"

/* The study of a stored run, from the database alone, with that run's seed and cells. It fails as
 * study_load does. */
Study *study_load_stored(Store *store, const StoredRun *run, bool trusted, GError **error);
