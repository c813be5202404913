/* Compares two runs, for each cell, method and estimand. docs/regression-checks.md gives the rules. */
#pragma once

#include "harness/diff/result.h"

/* The sides must outlive the result. */
Diff *diff_runs(DiffSide old, DiffSide new, DiffOptions options, GError **error);
void diff_free(Diff *diff);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Diff, diff_free)
