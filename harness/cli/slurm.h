/* Slurm's commands. They are started without a shell, so every word stays one word. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* A job, or one task of an array, that has not left the queue. */
typedef struct {
    char *id;      /* of the job, or of its array */
    unsigned task; /* 0 outside an array */
    bool ending;   /* it has finished or was cancelled, and its processes are being stopped */
    char *script;  /* the file's name, without its folder */
} SlurmJob;

/* This user's jobs whose script lies in the folder, which must be a real path. */
GArray *slurm_queue(const char *folder, GError **error);
/* `words` start with "sbatch" and include --parsable. Gives the job's id; free it with g_free. */
char *slurm_submit(const char *const *words, GError **error);
bool slurm_cancel(const char *id, GError **error);
