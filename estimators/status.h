#pragma once

/* What an estimator for one replicate returns: NULL for success, or a constant text naming the cause. */
typedef const char *Status;
