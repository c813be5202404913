/* The user's statistic for resampling. It returns numbers, c(estimate = , se = ), or a list with such fields.
 */
#pragma once

#include "estimators/resampling/bootstrap.h"
#include "harness/library/simulation/callback.h"

typedef struct {
    Callback callback;
    const Value *data;
    size_t length; /* of the estimate */
    Value *names;  /* of the estimate, or NULL */
    bool has_se;
} UserStatistic;

typedef enum { PART_ESTIMATE, PART_SE } Part;

/* Whether the shape of a result differs between lanes. */
bool statistic_is_split(const Value *result);
/* Takes the shape from a result that is not split, or fails the call. */
bool statistic_learn_shape(UserStatistic *statistic, const Value *result);
/* Writes numbers[length][width] from a result of any form. A lane with another length fails. */
void statistic_read(Lanes *lanes, const Value *result, Part part, size_t length, double *numbers);
/* Its replicates are the estimates, then any standard errors. */
Resampler statistic_resampler(Call *call, UserStatistic *statistic);
