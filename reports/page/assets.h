/* The page's style sheet and script: a table of one file each. */
#pragma once

#include "reports/output/embedded.h"

extern const EmbeddedFile page_style[], page_script[];
