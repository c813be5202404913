/* A queue with one server, first come first served, that starts empty (Lindley 1952). */
#pragma once

#include "estimators/status.h"

#include <stddef.h>

/* The arrays are the caller's, with a number for each customer unless they say otherwise. */
typedef struct {
    size_t customers;
    size_t burn_in; /* the averages run from the arrival after this many to the last arrival */
    const double *interarrival, *service;
    /* Results. */
    double *arrival, *wait, *departure;
    double *event_time, *event_number; /* two for each: when the number in the system changes, and to what */
    double *occupancy;                 /* one more, and zeroed: the share of time with 0, 1, ... present */
    size_t occupancy_count;
    double mean_wait, mean_number;
} Queue;

Status queue_run(Queue *queue);
