/* A comparison as text, CSV, JUnit XML and a figure. */
#pragma once

#include "harness/diff/diff.h"

/* `changes` is what changes_describe wrote. */
void diff_append_text(GString *out, const Diff *diff, const char *changes);
void diff_append_csv(GString *out, const Diff *diff);
void diff_append_junit(GString *out, const Diff *diff, const char *changes);

/* Whether any measure was compared, so that there is something to plot. */
bool diff_has_plot(const Diff *diff);
/* Writes STEM.svg and its companions into `folder`. */
bool diff_plot(const Diff *diff, const char *folder, const char *stem, GError **error);
