/* A short trial of a study, from which its cost and precision are foreseen. */
#pragma once

#include "harness/language/narrowing.h"
#include "harness/run/record.h"

/* The least precise result of one measure. */
typedef struct {
    const char *measure;
    double deviation; /* its MCSE times the root of the number of replicates */
} Precision;

typedef struct {
    size_t cells;             /* that were tried */
    uint64_t fewest;          /* replicates in one of them */
    double seconds, bytes;    /* for one replicate of all methods, on average over cells */
    double setup_seconds;     /* for a cell, whatever its replicates */
    double computing_seconds; /* of the trial itself */
    GArray *precisions;       /* of Precision */
    Summaries *summaries;     /* of the cells that were tried */
    NarrowSite *sites;
    size_t site_count;
} Pilot;

/* Leaves the study with only the cells that were tried. */
Pilot *pilot_run(Study *study, GError **error);
void pilot_free(Pilot *pilot);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Pilot, pilot_free)
