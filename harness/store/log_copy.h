/* Copying a write-ahead log into its database waits for the disk twice. On a thread of its own, the copy
 * after a run's last replicate overlaps with the measures. */
#pragma once

#include <glib.h>
#include <sqlite3.h>

/* From now on, a commit that leaves a long log starts a copy and puts its thread in `copier`. */
void log_copy_after_commits(sqlite3 *database, GThread **copier);
/* Call it before closing, and before writing: only a log that was copied whole starts afresh. */
void log_copy_wait(GThread **copier);
