/* What all evaluation in this process shares: the instruction set, the batch width and the wish to stop. */
#pragma once

#include "harness/language/interpreter.h"

#include <glib.h>
#include <pthread.h>

#define STUDY_ERROR (study_error_quark())
GQuark study_error_quark(void);

/* The codes are the exit statuses that they call for. */
typedef enum {
    STUDY_ERROR_INPUT = 2,
    STUDY_ERROR_UNFINISHED = 3,
    STUDY_ERROR_INTERRUPTED = 130
} StudyErrorCode;

/* Sets the error and gives false. */
G_GNUC_PRINTF(3, 4) bool study_fail(GError **error, StudyErrorCode code, const char *format, ...);

/* The most that a study may raise its limit on nested calls to. */
enum { DEPTH_MAX = 20000 };

/* Refuses a BUFFON_SIMD or BUFFON_WIDTH that cannot be honoured. */
bool engine_check(GError **error);
const Kernels *engine_kernels(void);
/* The most replicates in a batch. */
size_t engine_width(void);

Interpreter *engine_interpreter(const Program *program, Limits limits);
/* Starts a thread whose stack is deep enough for these limits. */
bool engine_start_thread(pthread_t *thread, Limits limits, void *(*function)(void *), void *data,
                         GError **error);

/* Halts every interpreter, for good. A signal handler may call it. */
void engine_interrupt(void);
bool engine_interrupted(void);
const atomic_int *engine_interrupt_flag(void);
/* False, with an error, once interrupted. */
bool engine_may_continue(GError **error);
