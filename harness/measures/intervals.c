#include "harness/measures/intervals.h"

#include "harness/measures/named.h"

#include <Rmath.h>
#include <math.h>

static const double Z_95 = 1.959963984540054;

bool summary_is_share(const Summary *summary) {
    return named_measure_is_share(named_measure(summary->measure));
}

static bool summary_is_share_difference(const Summary *summary) {
    g_autofree char *stem = g_strndup(summary->measure, named_difference_stem(summary->measure));
    return named_measure_is_share(named_measure(stem));
}

/* Half the width of Wilson's (1927) interval. */
static double wilson_half_width(double mcse, double n, double z) {
    return z * sqrt(mcse * mcse + z * z / (4 * n * n)) / (1 + z * z / n);
}

void summary_set_interval(Summary *summary) {
    double centre = summary->value, half = Z_95 * summary->mcse, n = (double)summary->replicates;
    bool share = summary_is_share(summary);
    if (share) {
        centre = (centre + Z_95 * Z_95 / (2 * n)) / (1 + Z_95 * Z_95 / n);
        half = wilson_half_width(summary->mcse, n, Z_95);
    }
    summary->lower = share && summary->value == 0 ? 0 : centre - half;
    summary->upper = share && summary->value == 1 ? 1 : centre + half;
}

double summary_cautious_mcse(const Summary *summary) {
    if (summary->mcse != 0 || !(summary_is_share(summary) || summary_is_share_difference(summary)))
        return summary->mcse;
    return 2 * wilson_half_width(0, (double)summary->replicates, Z_95) / Z_95;
}

/* A studentised mean of skewed numbers has a long tail on the side opposite to theirs. Hall's (1992) cubic
 * transformation says how long; the short side keeps the plain quantile, so this only ever widens. */
static double skewed_quantile(double quantile, double skewness, double n) {
    double a = -skewness / (3 * sqrt(n));
    if (!(a > 1e-9)) return quantile;
    return fmax(quantile, (1 - cbrt(1 - 3 * a * (quantile + a / 2))) / a);
}

double skewed_reach(const Summary *summary, double tail, int direction) {
    double n = (double)summary->replicates;
    if (n < 2 || isnan(summary->mcse)) return 0;
    return summary->mcse * skewed_quantile(qt(tail, n - 1, false, false), direction * summary->skewness, n);
}

double summary_reach(const Summary *summary, double tail, int direction) {
    double reach = skewed_reach(summary, tail, direction);
    if (!summary_is_share_difference(summary) || summary->replicates == 0) return reach;
    /* Few discordant pairs, or none, say little about how many there could be. */
    double z = qnorm(tail, 0, 1, false, false), allowance = z * z / (2 * (double)summary->replicates);
    return allowance + hypot(reach, allowance);
}
