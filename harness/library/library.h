#pragma once

#include "harness/language/builtin.h"

/* Every topic of the language's functions, in the order of the reference page. NULL ends the list. */
const Topic *const *library_topics(void);
