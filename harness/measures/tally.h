/* Computes a named measure, or its difference between two paired samples, from blocks of replicates. Every
 * MCSE is the standard deviation of the replicates' influences over the root of their number. */
#pragma once

#include "harness/measures/named.h"
#include "harness/store/summaries.h"

/* Set `measure`, and zero the rest. */
typedef struct {
    const NamedMeasure *measure;
    bool paired;    /* own sample minus other sample, over the replicates that both have */
    bool available; /* some block had the fields for it */
    Moments terms[2][2];
    Moments influence;
    double products; /* of the first two terms' deviations */
} Tally;

typedef enum { PASS_FIRST, PASS_SECOND } Pass;

/* Give it every block in order; then, if it needs the second pass, the same blocks again. `other` is read
 * only by a paired tally. */
void tally_add(Tally *tally, Pass pass, Sample *own, Sample *other);
bool tally_needs_second_pass(const Tally *tally);
/* Sets the summary's value, mcse, replicates, dominance and skewness. */
void tally_finish(const Tally *tally, bool normal_mcse, Summary *summary);
