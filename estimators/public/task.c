#include "estimators/public/task.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

struct TaskBlock {
    TaskBlock *next;
    max_align_t memory[];
};

static void *allocate(void *context, size_t bytes) {
    Task *task = context;
    TaskBlock *block = malloc(sizeof *block + bytes);
    if (!block) {
        fprintf(stderr, "buffon: failed to allocate %zu bytes\n", bytes);
        abort();
    }
    block->next = task->blocks;
    task->blocks = block;
    return block->memory;
}

static void keep_message(void *context, LaneMask failed, const char *message) {
    (void)failed;
    Buffon *buffon = context;
    snprintf(buffon->message, sizeof buffon->message, "%s", message);
}

void task_begin(Task *task, Buffon *buffon) {
    *task = (Task){buffon, {1, 1, &buffon->streams, buffon->kernels, keep_message, buffon}, {allocate, task}};
}

BuffonStatus task_end(Task *task) {
    while (task->blocks) {
        TaskBlock *block = task->blocks;
        task->blocks = block->next;
        free(block);
    }
    return task->lanes.active ? NULL : task->buffon->message;
}

bool task_status(Task *task, Status status) {
    if (status) lanes_fail(&task->lanes, 1, "%s", status);
    return task->lanes.active;
}

bool task_count(Task *task, const char *name, size_t count, size_t least) {
    if (count < least || count > INT32_MAX)
        lanes_fail(&task->lanes, 1, "%s must be from %zu to 2^31 - 1, not %zu", name, least, count);
    return task->lanes.active;
}

bool task_finite(Task *task, const char *name, const double *x, size_t n) {
    for (size_t i = 0; i < n && task->lanes.active; i++)
        if (!isfinite(x[i])) lanes_fail(&task->lanes, 1, "%s holds a number that is not finite", name);
    return task->lanes.active;
}

bool task_level(Task *task, double level) {
    return task_status(task, level > 0 && level < 1 ? NULL : "level must lie between 0 and 1");
}

bool task_choice(Task *task, const char *name, const char *word, const char *const *words, int *choice) {
    for (*choice = 0; word && words[*choice]; ++*choice)
        if (strcmp(word, words[*choice]) == 0) break;
    if (!words[*choice]) lanes_fail(&task->lanes, 1, "there is no %s '%s'", name, word);
    return task->lanes.active;
}

bool task_alternative(Task *task, const char *word, int *alternative) {
    static const char *const words[] = {"two.sided", "less", "greater", NULL};
    return task_choice(task, "alternative", word, words, alternative);
}

double *task_copy(Task *task, const double *x, size_t n) {
    return memcpy(arena_numbers(task->arena, n), x, n * sizeof *x);
}

static void evaluate(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    (void)lanes;
    const BuffonCallback *callback = context;
    *result = callback->evaluate(x, length, callback->context);
}

LaneFunction callback_as_function(BuffonCallback *callback) {
    return (LaneFunction){evaluate, callback};
}

BuffonEstimate estimate_with_se(double estimate, double se) {
    return (BuffonEstimate){estimate, se, NAN, NAN, NAN, NAN};
}
