#pragma once

/* The candidate (NULL ends them) that `name` is most likely a slip for, or NULL. */
const char *nearest_name(const char *name, const char *const *candidates);
