#include "estimators/processes/queue.h"

#include <math.h>
#include <stdbool.h>

static Status serve(Queue *queue) {
    double clock = 0, work = 0, total_wait = 0;
    for (size_t i = 0; i < queue->customers; i++) {
        const double gap = queue->interarrival[i], service = queue->service[i];
        if (gap < 0 || service < 0) return "a time is negative";
        queue->arrival[i] = clock += gap;
        queue->wait[i] = work > gap ? work - gap : 0;
        work = queue->wait[i] + service;
        queue->departure[i] = clock + work;
        if (!isfinite(queue->departure[i])) return "a time is missing or infinite";
        /* Rounding must not let anyone overtake. */
        if (i > 0 && queue->departure[i] < queue->departure[i - 1])
            queue->departure[i] = queue->departure[i - 1];
        if (i >= queue->burn_in) total_wait += queue->wait[i];
    }
    queue->mean_wait = total_wait / (double)(queue->customers - queue->burn_in);
    return NULL;
}

/* At a tie the departure comes first. */
static void merge_events(Queue *queue) {
    for (size_t arrived = 0, left = 0; left < queue->customers;) {
        const bool arrives = arrived < queue->customers &&
                             (arrived == left || queue->arrival[arrived] < queue->departure[left]);
        const size_t event = arrived + left;
        queue->event_time[event] = arrives ? queue->arrival[arrived++] : queue->departure[left++];
        queue->event_number[event] = (double)(arrived - left);
    }
}

Status queue_run(Queue *queue) {
    if (queue->burn_in + 2 > queue->customers) return "at least two customers must come after the burn-in";
    const Status status = serve(queue);
    if (status) return status;
    merge_events(queue);
    const double start = queue->arrival[queue->burn_in], end = queue->arrival[queue->customers - 1];
    if (start == end) return "no time passes between the first arrival that counts and the last";

    queue->occupancy_count = 0;
    for (size_t event = 0; queue->event_time[event] < end; event++) {
        const size_t present = (size_t)queue->event_number[event];
        const double duration = queue->event_time[event + 1] - queue->event_time[event];
        if (queue->event_time[event] < start || duration == 0) continue;
        queue->occupancy[present] += duration;
        if (present >= queue->occupancy_count) queue->occupancy_count = present + 1;
    }
    queue->mean_number = 0;
    for (size_t present = 0; present < queue->occupancy_count; present++) {
        queue->occupancy[present] /= end - start;
        queue->mean_number += (double)present * queue->occupancy[present];
    }
    return NULL;
}
