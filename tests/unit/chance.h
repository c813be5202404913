/* Checks of what random code gives over many replicates. */
#pragma once

#include "tests/unit/language.h"

#include <math.h>

/* The code's mean is within 4.5 standard errors of `expected`: a false-alarm rate of 7e-6. The first form
 * estimates the standard deviation, and the second is given it. Each gives the standard error. */
#define CHECK_MEAN(code, replicates, expected) CHECK_MEAN_SD(code, replicates, expected, NAN)
#define CHECK_MEAN_SD(code, replicates, expected, sd)                                                        \
    chance_check_mean(code, replicates, expected, sd, __FILE__, __LINE__)
/* The same for code that gives TRUE with this chance. */
#define CHECK_CHANCE(code, replicates, chance)                                                               \
    CHECK_MEAN_SD(code, replicates, chance, sqrt((chance) * (1 - (chance))))

double chance_check_mean(const char *code, size_t replicates, double expected, double sd, const char *file,
                         unsigned line);

/* Pearson's test that the code gives 1, 2, ..., `cells` with these probabilities. Any other number fails the
 * test. */
double law_p_value(const char *code, size_t replicates, const double *probabilities, size_t cells);
