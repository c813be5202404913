#include "estimators/generation/envelope.h"

#include "estimators/shown.h"

#include <math.h>

/* The target is evaluated at the first few proposals whatever the squeeze says. Otherwise a squeeze that
 * equals the envelope would never be checked. */
enum { AUDITED = 16 };

typedef struct {
    size_t count;
    double *x, *roof, *floor, *height, *target; /* all but x are logarithms */
    double *doubtful;                           /* the points at which the target is needed */
    bool *evaluated;
} Batch;

static Batch batch_new(Arena arena, size_t capacity, size_t dimension) {
    return (Batch){.x = arena_numbers(arena, capacity * dimension),
                   .roof = arena_numbers(arena, capacity),
                   .floor = arena_numbers(arena, capacity),
                   .height = arena_numbers(arena, capacity),
                   .target = arena_numbers(arena, capacity),
                   .doubtful = arena_numbers(arena, capacity * dimension),
                   .evaluated = arena_zeroed(arena, capacity, sizeof(bool))};
}

/* Throws points uniformly under the envelope. */
static bool propose(Workspace work, const Envelope *envelope, Batch *batch) {
    const size_t count = batch->count;
    if (!bulk_evaluate(envelope->proposal, NULL, count, batch->x) ||
        !bulk_evaluate(envelope->log_proposal, batch->x, count, batch->roof))
        return false;
    work.lanes->kernels->exponential(work.lanes, batch->height, count);
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(batch->roof[i]))
            return WORKSPACE_FAIL(work, "'log_proposal' is not finite at %s, one of the proposal's own draws",
                                  SHOWN(batch->x[i]));
        batch->roof[i] += envelope->log_bound;
        batch->height[i] = batch->roof[i] - batch->height[i];
        batch->floor[i] = -INFINITY;
    }
    return !envelope->log_squeeze.evaluate ||
           bulk_log_density(work, envelope->log_squeeze, "log_squeeze", batch->x, count, batch->floor);
}

/* Where the squeeze settles the matter, it stands in for the target. */
static bool evaluate_target(Workspace work, const Envelope *envelope, Batch *batch, size_t earlier) {
    size_t needed = 0, next = 0;
    for (size_t i = 0; i < batch->count; i++) {
        batch->evaluated[i] = batch->height[i] > batch->floor[i] || earlier + i < AUDITED ||
                              log_density_exceeds(batch->floor[i], batch->roof[i]);
        needed += batch->evaluated[i];
    }
    for (size_t i = 0; i < batch->count; i++)
        if (batch->evaluated[i])
            bulk_copy_row(batch->doubtful, needed, next++, batch->x, batch->count, i, envelope->dimension);
    if (!bulk_log_density(work, envelope->log_density, "log_density", batch->doubtful, needed, batch->target))
        return false;
    for (size_t i = batch->count; i-- > 0;)
        batch->target[i] = batch->evaluated[i] ? batch->target[--needed] : batch->floor[i];
    return true;
}

static bool check_bounds(Workspace work, const Envelope *envelope, const Batch *batch) {
    size_t worst = 0;
    for (size_t i = 0; i < batch->count; i++) {
        if (log_density_exceeds(batch->floor[i], batch->target[i]))
            return WORKSPACE_FAIL(work, "the squeeze is above the target at %s", SHOWN(batch->x[i]));
        if (batch->target[i] - batch->roof[i] > batch->target[worst] - batch->roof[worst]) worst = i;
    }
    if (!log_density_exceeds(batch->target[worst], batch->roof[worst])) return true;
    double needed = envelope->log_bound + batch->target[worst] - batch->roof[worst];
    return WORKSPACE_FAIL(work, "the envelope is violated at %s: 'log_bound' must be at least %s",
                          SHOWN(batch->x[worst]), shown_number(needed, 9).text);
}

static EnvelopeVerdict judge(const Batch *batch, size_t i, size_t dimension, EnvelopeSample *sample) {
    const EnvelopeVerdict verdict = batch->height[i] <= batch->floor[i]    ? VERDICT_SQUEEZED
                                    : batch->height[i] <= batch->target[i] ? VERDICT_ACCEPTED
                                                                           : VERDICT_REJECTED;
    const size_t row = sample->proposals++;
    sample->evaluations += batch->evaluated[i];
    sample->squeezed += verdict == VERDICT_SQUEEZED;
    if (row < sample->keep) {
        bulk_copy_row(sample->kept_x, sample->keep, row, batch->x, batch->count, i, dimension);
        sample->kept_log_height[row] = batch->height[i];
        sample->kept_verdict[row] = verdict;
    }
    return verdict;
}

bool envelope_draw(Workspace work, const Envelope *envelope, size_t n, EnvelopeSample *sample) {
    const size_t capacity = n < ENVELOPE_BATCH / 64 ? 64 * n : ENVELOPE_BATCH;
    Batch batch = batch_new(work.arena, capacity, envelope->dimension);
    for (size_t accepted = 0, waiting = 0; accepted < n;) {
        const double cost = (double)(sample->proposals + 1) / (double)(accepted + 1);
        batch.count = (size_t)fmin((double)capacity, (double)(n - accepted) * cost + AUDITED);
        if (!propose(work, envelope, &batch) || !evaluate_target(work, envelope, &batch, sample->proposals) ||
            !check_bounds(work, envelope, &batch))
            return false;
        for (size_t i = 0; i < batch.count && accepted < n; i++) {
            if (judge(&batch, i, envelope->dimension, sample) != VERDICT_REJECTED) {
                bulk_copy_row(sample->draws, n, accepted++, batch.x, batch.count, i, envelope->dimension);
                waiting = 0;
            } else if (++waiting == envelope->patience) {
                return WORKSPACE_FAIL(work,
                                      "nothing was accepted in %zu proposals: the bound is far too high, or "
                                      "the proposal misses the target",
                                      waiting);
            }
        }
    }
    return true;
}
