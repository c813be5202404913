#include "harness/measures/intervals.h"

#include <Rmath.h>
#include <math.h>

static const double Z_95 = 1.959963984540054;

/* The factor of 2 leaves room for the noise of resampling, which is large for rare events. */
bool summary_looks_like_share(const Summary *summary) {
    double n = (double)summary->replicates, share = summary->paired ? fabs(summary->value) : summary->value;
    if (!(share >= 0 && share <= 1) || fabs(share * n - round(share * n)) > 1e-12 * share * n) return false;
    double binomial = sqrt(share * (1 - share) / n), most = summary->paired ? 1 / sqrt(n) : binomial;
    return summary->mcse >= binomial / 2 && summary->mcse <= 2 * most;
}

/* Half the width of Wilson's (1927) interval. */
static double wilson_half_width(double mcse, double n, double z) {
    return z * sqrt(mcse * mcse + z * z / (4 * n * n)) / (1 + z * z / n);
}

void summary_set_interval(Summary *summary) {
    double centre = summary->value, half = Z_95 * summary->mcse, n = (double)summary->replicates;
    bool share = summary->share && !summary->paired;
    if (share) {
        centre = (centre + Z_95 * Z_95 / (2 * n)) / (1 + Z_95 * Z_95 / n);
        half = wilson_half_width(summary->mcse, n, Z_95);
    }
    summary->lower = share && summary->value == 0 ? 0 : centre - half;
    summary->upper = share && summary->value == 1 ? 1 : centre + half;
}

double summary_cautious_mcse(const Summary *summary) {
    if (summary->mcse != 0 || !summary->share) return summary->mcse;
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

double summary_reach(const Summary *summary, double centre, double tail, int direction) {
    double reach = skewed_reach(summary, tail, direction), n = (double)summary->replicates;
    if (!summary->share || n == 0) return reach;
    if (summary->paired) {
        /* Few discordant pairs, or none, say little about how many there could be. */
        double z = qnorm(tail, 0, 1, false, false), allowance = z * z / (2 * n);
        return allowance + hypot(reach, allowance);
    }
    double share = fmin(fmax(centre, 0), 1);
    double binomial = fmax(0, direction * (qbinom(tail, n, share, direction < 0, false) / n - share));
    /* Code that looks like a share may be a mean of small counts, which varies more. */
    return summary->coded ? fmax(binomial, reach) : binomial;
}
