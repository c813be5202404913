/* What the functions of buffon.h share. Each checks its arguments and runs an estimator in one lane. */
#pragma once

#include "estimators/arena.h"
#include "estimators/public/buffon.h"
#include "estimators/simd/kernels.h"
#include "estimators/status.h"

struct Buffon {
    Streams streams;
    uint64_t seed;
    const Kernels *kernels;
    char message[400];
};

typedef struct TaskBlock TaskBlock;

/* One call of the library. It has failed once its lane is inactive, and only the first cause is kept. */
typedef struct {
    Buffon *buffon;
    Lanes lanes;
    Arena arena;
    TaskBlock *blocks;
} Task;

void task_begin(Task *task, Buffon *buffon);
/* Frees the arena's memory. */
BuffonStatus task_end(Task *task);

/* Each of these fails the task if its argument is unfit, and says whether the task is still going. */
bool task_status(Task *task, Status status);
bool task_count(Task *task, const char *name, size_t count, size_t least);
bool task_finite(Task *task, const char *name, const double *x, size_t n);
bool task_level(Task *task, double level);
/* NULL ends `words`. */
bool task_choice(Task *task, const char *name, const char *word, const char *const *words, int *choice);
/* In the order of Alternative. */
bool task_alternative(Task *task, const char *word, int *alternative);

double *task_copy(Task *task, const double *x, size_t n);
/* The function keeps the pointer. */
LaneFunction callback_as_function(BuffonCallback *callback);
/* With NaN in the other fields. */
BuffonEstimate estimate_with_se(double estimate, double se);
