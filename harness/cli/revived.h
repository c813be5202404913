/* A stored run with its study, loaded from the database alone. */
#pragma once

#include "harness/cli/opened.h"
#include "harness/study/study.h"

typedef struct {
    OpenedRun opened;
    Study *study;
} Revived;

/* Start from all zeros. */
bool revived_open(Revived *revived, const char *results, bool trusted, GError **error);
void revived_clear(Revived *revived);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Revived, revived_clear)
/* Says so if another build made the run, which may explain a difference. */
void revived_warn_of_build(const Revived *revived);
