/* Well-known names of R that the language leaves out on purpose. */
#pragma once

/* Why the name is not supported, and what to do instead: a clause to follow "NAME is not supported: ".
 * NULL for any other name. */
const char *refusal_reason(const char *name);
