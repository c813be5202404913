/* Looks before a run for the fields that measures and illustrations name, so that a slip costs no run. */
#pragma once

#include "harness/study/study.h"

/* A name in an illustration that none of its replicates supplies is an error. One in a measure only adds to
 * the study's warnings, since a field may be rare. */
bool rehearse_fields(Study *study, GError **error);
