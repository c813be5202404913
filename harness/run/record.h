/* A study as the store and the measures see it. */
#pragma once

#include "harness/study/session.h"

/* The study owns the result, in which each cell has the study's least number of replicates. */
StoredRun *record_describe(Study *study);

/* Begins the run in the store, with copies of the study's files. */
bool record_begin(Store *store, const Study *study, StoredRun *run, GError **error);

/* What measures and expectations written as code run in. */
typedef struct {
    MeasureScope scope;
    Session *session;
} StudyScope;

StudyScope *study_scope_new(const Study *study, GError **error);
void study_scope_free(StudyScope *scope);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StudyScope, study_scope_free)
