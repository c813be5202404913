#pragma once

#include "harness/study/reader.h"

/* Every name that a piece of code needs is set where that code runs, and no stage overwrites a factor. */
bool reader_check_names(Reader *reader);
