#include "harness/diff/contrast.h"

#include "harness/measures/intervals.h"

#include <Rmath.h>
#include <math.h>

static double third_cumulant(const Summary *side) {
    return isnan(side->skewness) ? 0 : side->skewness * pow(side->mcse, 3) / sqrt((double)side->replicates);
}

void contrast_set_independent(Contrast *contrast) {
    const Summary *old = &contrast->sides[OLD], *new = &contrast->sides[NEW];
    Summary *difference = &contrast->difference;
    contrast->paired = false;
    difference->value = new->value - old->value;
    difference->mcse = hypot(old->mcse, new->mcse);
    difference->replicates = MIN(old->replicates, new->replicates);
    difference->skewness = (third_cumulant(new) - third_cumulant(old)) / pow(difference->mcse, 3) *
                           sqrt((double)difference->replicates);
}

/* McNemar's exact test: each pair that disagrees is as likely to go either way. When a loss goes one way
 * only, the same data gave a result before and give none now, which takes no test. */
static double paired_share_limit(const Contrast *contrast, double tail) {
    const Summary *difference = &contrast->difference;
    double n = (double)difference->replicates, net = round(n * fabs(difference->value));
    double spread = n > 1 ? difference->mcse * difference->mcse * (n - 1) : 0;
    double discordant = round(n * (spread + difference->value * difference->value));
    if (contrast->kind == CONTRAST_LOSS && discordant == net) return 0;
    return (2 * qbinom(tail, discordant, 0.5, false, false) - discordant) / n;
}

/* Fisher's exact test: how few of all the events can fall to the side that has the lower share. */
static double independent_share_limit(const Contrast *contrast, double tail) {
    bool rose = contrast->difference.value > 0;
    const Summary *low = &contrast->sides[rose ? OLD : NEW], *high = &contrast->sides[rose ? NEW : OLD];
    double m = (double)low->replicates, n = (double)high->replicates;
    double events = round(low->value * m + high->value * n);
    double fewest = qhyper(tail, events, m + n - events, m, true, false);
    return fmax(0, (events - fewest) / n - fewest / m);
}

/* If nothing changed, the two sides have the same influences, and a short run that happens to lack the
 * extreme ones can borrow their variance from the long one. */
static double pooled_mcse(const Summary sides[2]) {
    double ratio = sqrt((double)sides[OLD].replicates / (double)sides[NEW].replicates);
    return hypot(sides[OLD].mcse * ratio, sides[NEW].mcse / ratio);
}

static double chance_limit(const Contrast *contrast, double tail) {
    const Summary *difference = &contrast->difference;
    if (contrast->kind == CONTRAST_CERTAIN) return 0;
    if (contrast->kind != CONTRAST_MEAN)
        return contrast->paired ? paired_share_limit(contrast, tail)
                                : independent_share_limit(contrast, tail);
    if (isnan(difference->mcse)) return contrast->paired ? 0 : INFINITY;
    Summary cautious = *difference;
    if (!contrast->paired) cautious.mcse = fmax(cautious.mcse, pooled_mcse(contrast->sides));
    return skewed_reach(&cautious, tail, difference->value > 0 ? 1 : -1);
}

/* The size of the numbers that were averaged, which is what rounding is relative to. */
static double magnitude(const Summary *side) {
    return fmax(isfinite(side->value) ? fabs(side->value) : 0, side->mcse * sqrt((double)side->replicates));
}

void contrast_judge(Contrast *contrast, double chance, double tolerance) {
    double difference = contrast->difference.value;
    if (isnan(difference)) {
        contrast->limit = NAN;
        contrast->changed = contrast->kind == CONTRAST_CERTAIN;
        return;
    }
    if (contrast->kind == CONTRAST_LOSS) tolerance = 0;
    if (contrast->percentage) tolerance *= 100;
    double rounding =
        DIFF_ROUNDING_ERROR * fmax(magnitude(&contrast->sides[OLD]), magnitude(&contrast->sides[NEW]));
    contrast->limit = chance_limit(contrast, chance / 2) + rounding;
    contrast->changed =
        (contrast->kind == CONTRAST_LOSS ? difference : fabs(difference)) > contrast->limit + tolerance;
}

double contrast_strength(const Contrast *contrast) {
    double strength = fabs(contrast->difference.value) / contrast->limit;
    if (isnan(strength)) return contrast->changed ? INFINITY : 0;
    return contrast->kind == CONTRAST_LOSS && contrast->difference.value < 0 ? 0 : strength;
}
