/* The tables and views of a results database. */
#pragma once

#include <stddef.h>

/* PRAGMA application_id ("Buff") and PRAGMA user_version. */
enum { SCHEMA_APPLICATION_ID = 0x42756666, SCHEMA_FORMAT = 1 };

extern const char *const schema_tables;
extern const char *const schema_views;
/* The tables whose rows belong to one run. NULL ends the list. */
extern const char *const schema_run_tables[];
