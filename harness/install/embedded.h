/* The files that the program gives to its users. */
#pragma once

#include "reports/output/embedded.h"

extern const EmbeddedFile embedded_studies[]; /* by their paths under studies/ */
extern const EmbeddedFile embedded_kit[];     /* the plugin header, and the helpers for R and Python */
