/* What a database knows of a run: its study, grid and tasks. Cells, methods, levels and replicates count
 * from 0 in C, and from 1 in the database and in all output. */
#pragma once

#include "harness/store/store.h"

enum { SHARDS_MAX = 100000 };

typedef enum { STORED_RUNNING, STORED_INTERRUPTED, STORED_FAILED, STORED_FINISHED } StoredStatus;

typedef struct {
    const char *name;
    bool shares_data; /* all its levels see the same data */
    size_t level_count;
    const char *const *labels;
    const double *numbers; /* NULL unless it is numeric */
} StoredFactor;

typedef struct {
    const char *name;
    const char *code; /* NULL for a named measure */
} StoredMeasure;

/* One method in one cell. Tasks with the same hash, in any runs, share their replicates. */
typedef struct {
    const char *hash;      /* of all that determines a replicate's stored values */
    const char *data_hash; /* equal where replicates of one number see the same data; or NULL */
    uint64_t replicates;   /* the run uses this many, from the first */
    int64_t work;          /* set by the store: stands for the hash */
} StoredTask;

typedef struct {
    int64_t id; /* set by the store, as are the status and the times */
    StoredStatus status;
    const char *started, *finished;
    double seconds;

    const char *study; /* its name */
    const char *label; /* or NULL */
    const char *kind;  /* "run", "import" or "merge" */
    uint64_t seed;
    double alpha;
    const char *reference; /* a method, or NULL */
    bool normal_mcse;
    uint64_t replicates;    /* asked for in each cell; 0 for a target MCSE or an import */
    unsigned shard, shards; /* from 1; 0 for a whole run */
    const char *study_path;
    const char *study_text; /* as written, in UTF-8 */
    const char *study_json; /* the same as plain JSON */
    const char *version, *build, *libraries, *machine, *command;

    size_t factor_count, cell_count, method_count, measure_count;
    const StoredFactor *factors;
    const uint32_t *levels; /* [cell][factor] */
    const char *const *methods;
    const StoredMeasure *measures; /* none stands for every named measure that the fields allow */
    StoredTask *tasks;             /* [cell][method] */

    GPtrArray *memory; /* of a run that was read */
} StoredRun;

static inline StoredTask *stored_task(const StoredRun *run, size_t cell, size_t method) {
    return &run->tasks[cell * run->method_count + method];
}

static inline const char *stored_label(const StoredRun *run, size_t cell, size_t factor) {
    return run->factors[factor].labels[run->levels[cell * run->factor_count + factor]];
}

/* "n=10, dist=normal", or "" without factors. Free it with g_free. */
char *stored_cell_text(const StoredRun *run, size_t cell);
/* The same as a JSON object. */
void stored_append_factors(GString *out, const StoredRun *run, size_t cell);
/* The method's index, or SIZE_MAX. */
size_t stored_method(const StoredRun *run, const char *name);
/* The measure of this name if it is written as code, or NULL. */
const StoredMeasure *stored_coded_measure(const StoredRun *run, const char *name);
const char *stored_status_name(StoredStatus status);

/* A label (or NULL) may not be all digits or hold '@'. Several runs may bear one; it names the latest. */
bool store_check_label(const char *label, GError **error);
/* Records a run that the caller has filled in and still owns. */
bool store_begin_run(Store *store, StoredRun *run, GError **error);
/* Keeps a file that the study reads, under the path that the study gives. */
bool store_put_file(Store *store, const StoredRun *run, const char *path, GBytes *content, GError **error);
/* Changes the number of replicates of every task of a cell, in `run` too. */
bool store_set_replicates(Store *store, StoredRun *run, size_t cell, uint64_t replicates, GError **error);
/* Sets the status and the time, and commits. */
bool store_end_run(Store *store, StoredRun *run, StoredStatus status, GError **error);

StoredRun *store_read_run(Store *store, int64_t id, GError **error);
void stored_run_free(StoredRun *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StoredRun, stored_run_free)
/* A table from path to GBytes. */
GHashTable *store_read_files(Store *store, int64_t run, GError **error);
/* The int64_t ids of all runs, oldest first. */
GArray *store_list_runs(Store *store, GError **error);
/* Opens a results folder or database that exists, with an optional @LABEL or @RUN, and gives that run or
 * else the latest. */
Store *store_open_results(const char *results, StoreMode mode, int64_t *run, GError **error);
/* Whether `results` ends in @LABEL or @RUN. */
bool store_names_run(const char *results);
/* Drops runs and all that only they need, commits, and shrinks the file. */
bool store_drop_runs(Store *store, const int64_t *runs, size_t count, GError **error);
