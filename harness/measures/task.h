/* Summarises one method in one cell. */
#pragma once

#include "harness/measures/coded.h"
#include "harness/measures/named.h"

/* What the tasks of a run have in common. */
typedef struct {
    Store *store;
    const StoredRun *run;
    const StoredMeasure *measures;
    const Code *const *codes; /* beside `measures`; NULL leaves out those written as code */
    size_t measure_count;
    bool by_default; /* leave out the measures that the fields do not allow */
    Interpreter *interpreter;
    const atomic_int *interrupt;
    Sample *own, *reference;
    Summaries *summaries;
} TaskContext;

/* Which rows a task has. One whose every replicate failed borrows them, so that it shows missing values. */
typedef struct {
    GPtrArray *estimands; /* NULL when no replicate succeeded */
    uint32_t measures;    /* a bit for each of the default measures */
} TaskShape;

/* Adds the rows and failures over the first `replicates` and sets `shape`. When no replicate succeeded it
 * takes the rows from `shape` instead, and adds nothing if that has no estimands. */
bool task_summarise(const TaskContext *context, size_t cell, size_t method, uint64_t replicates,
                    TaskShape *shape, GError **error);
