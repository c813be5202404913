/* What differs between the studies of two runs. */
#pragma once

#include "harness/diff/diff.h"

/* Appends each setting, piece of code and file that differs, as lines marked - and +. */
bool changes_describe(const DiffSide sides[2], GString *out, GError **error);
