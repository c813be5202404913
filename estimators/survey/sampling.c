#include "estimators/survey/sampling.h"

#include <math.h>

static void swap(size_t *members, size_t a, size_t b) {
    const size_t held = members[a];
    members[a] = members[b];
    members[b] = held;
}

/* The start of a Fisher-Yates shuffle. Undoing it costs the sample's size, not the stratum's, and keeps each
 * replicate's sample independent of the others. */
static void draw_stratum(Stream stream, size_t *members, size_t size, size_t sampled, size_t *swaps,
                         double *index, size_t step) {
    for (size_t i = 0; i < sampled; i++) {
        swaps[i] = i + stream_index(stream, (uint32_t)(size - i));
        swap(members, i, swaps[i]);
        index[i * step] = (double)members[i];
    }
    for (size_t i = sampled; i-- > 0;) swap(members, i, swaps[i]);
}

void stratified_draw(const Lanes *lanes, const StratifiedFrame *frame, size_t *swaps, double *index) {
    size_t *members = frame->members;
    for (size_t h = 0; h < frame->strata; h++) {
        FOR_EACH_LANE (lane, lanes->active) {
            draw_stratum(lanes_stream(lanes, lane), members, frame->sizes[h], frame->sampled[h], swaps,
                         index + lane_column(lanes->width, lane), lanes->width);
        }
        members += frame->sizes[h];
        index += frame->sampled[h] * lanes->width;
    }
}

/* The stratum in which one more unit lowers the sum most. The sum is convex, so this greed is optimal. */
static size_t neediest(const double *sizes, const double *shares, size_t strata, const double *allocation) {
    size_t best = 0;
    double best_gain = -1;
    for (size_t h = 0; h < strata; h++) {
        if (allocation[h] >= sizes[h]) continue;
        const double gain = shares[h] / sqrt(allocation[h] * (allocation[h] + 1));
        if (gain <= best_gain) continue;
        best = h;
        best_gain = gain;
    }
    return best;
}

Status stratified_allocate(const double *sizes, const double *shares, size_t strata, size_t total,
                           size_t minimum, double *allocation) {
    double population = 0, given = 0;
    if (minimum == 0) return "every stratum needs at least one unit";
    for (size_t h = 0; h < strata; h++) {
        if (!(sizes[h] >= 0 && isfinite(sizes[h]) && sizes[h] == floor(sizes[h])))
            return "the sizes of the strata must be whole numbers, and not negative";
        allocation[h] = fmin(sizes[h], (double)minimum);
        if (allocation[h] < sizes[h] && !(shares[h] >= 0 && isfinite(shares[h])))
            return "the standard deviations must be finite and not negative";
        population += sizes[h];
        given += allocation[h];
    }
    if ((double)total > population) return "the sample is larger than the population";
    if ((double)total < given) return "the sample is too small to give every stratum its minimum";
    for (size_t left = total - (size_t)given; left > 0; left--)
        allocation[neediest(sizes, shares, strata, allocation)]++;
    return NULL;
}
