#include "harness/run/claims.h"

#include <pthread.h>

/* Replicates from `running` to `next` are being computed, and those from `next` to `end` are waiting. */
typedef struct {
    const Segment *segment;
    uint64_t running, next, end;
} Stretch;

struct Claims {
    pthread_mutex_t mutex;
    const Segment *segments;
    size_t count, started, threads;
    Stretch *stretches;
    uint64_t done;
    bool stopped;
};

/* Where the stretch would be cut: the middle of all that its owner has yet to finish. */
static uint64_t cut_of(const Stretch *stretch) {
    uint64_t half = (stretch->end - stretch->running + 1) / 2;
    if (half > LANES_STEP) half = (half + LANES_STEP / 2) / LANES_STEP * LANES_STEP;
    return MAX(stretch->next, stretch->running + half);
}

static void find_work(Claims *claims, Stretch *own) {
    if (claims->started < claims->count) {
        const Segment *segment = &claims->segments[claims->started++];
        uint64_t first = segment->range.first;
        *own = (Stretch){segment, first, first, first + segment->range.count};
        return;
    }
    Stretch *longest = own;
    for (Stretch *other = claims->stretches; other < claims->stretches + claims->threads; other++)
        if (other->end - cut_of(other) > longest->end - cut_of(longest)) longest = other;
    uint64_t cut = cut_of(longest);
    *own = (Stretch){longest->segment, cut, cut, longest->end};
    longest->end = cut;
}

/* The first stretches are dealt at once, lest the first thread to start take a small cell whole. */
Claims *claims_new(const Segment *segments, size_t count, size_t threads) {
    Claims *claims = g_new(Claims, 1);
    *claims = (Claims){
        .segments = segments, .count = count, .threads = threads, .stretches = g_new0(Stretch, threads)};
    pthread_mutex_init(&claims->mutex, NULL);
    for (size_t i = 0; i < threads; i++) find_work(claims, &claims->stretches[i]);
    return claims;
}

void claims_free(Claims *claims) {
    pthread_mutex_destroy(&claims->mutex);
    g_free(claims->stretches);
    g_free(claims);
}

const Segment *claims_next_stretch(Claims *claims, size_t thread) {
    Stretch *own = &claims->stretches[thread];
    pthread_mutex_lock(&claims->mutex);
    if (own->next == own->end) find_work(claims, own);
    const Segment *segment = own->next < own->end && !claims->stopped ? own->segment : NULL;
    pthread_mutex_unlock(&claims->mutex);
    return segment;
}

ReplicateRange claims_next_batch(Claims *claims, size_t thread, size_t most, uint64_t *left) {
    Stretch *own = &claims->stretches[thread];
    pthread_mutex_lock(&claims->mutex);
    claims->done += (own->next - own->running) * own->segment->method_count;
    own->running = own->next;
    *left = claims->stopped ? 0 : own->end - own->next;
    ReplicateRange range = {own->next, MIN(most, *left)};
    own->next += range.count;
    pthread_mutex_unlock(&claims->mutex);
    return range;
}

void claims_return_batch(Claims *claims, size_t thread) {
    pthread_mutex_lock(&claims->mutex);
    claims->stretches[thread].next = claims->stretches[thread].running;
    pthread_mutex_unlock(&claims->mutex);
}

void claims_stop(Claims *claims) {
    pthread_mutex_lock(&claims->mutex);
    claims->stopped = true;
    pthread_mutex_unlock(&claims->mutex);
}

uint64_t claims_done(Claims *claims) {
    pthread_mutex_lock(&claims->mutex);
    uint64_t done = claims->done;
    pthread_mutex_unlock(&claims->mutex);
    return done;
}
