#include "harness/study/engine.h"

G_DEFINE_QUARK(buffon_study_error, study_error)

static atomic_int interrupt;

bool study_fail(GError **error, StudyErrorCode code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(STUDY_ERROR, (int)code, format, arguments));
    va_end(arguments);
    return false;
}

static const char *setting(const char *name) {
    const char *text = g_getenv(name);
    return text && *text ? text : NULL;
}

const Kernels *engine_kernels(void) {
    return kernels_select(setting("BUFFON_SIMD"));
}

size_t engine_width(void) {
    const char *text = setting("BUFFON_WIDTH");
    guint64 width = LANES_MAX;
    return !text || g_ascii_string_to_unsigned(text, 10, 1, LANES_MAX, &width, NULL) ? width : 0;
}

bool engine_check(GError **error) {
    if (!engine_kernels())
        return study_fail(error, STUDY_ERROR_INPUT,
                          "BUFFON_SIMD is '%s', but must be portable, avx2 or avx512, and one that this "
                          "processor has",
                          setting("BUFFON_SIMD"));
    if (!engine_width())
        return study_fail(error, STUDY_ERROR_INPUT, "BUFFON_WIDTH is '%s', but must be from 1 to %d",
                          setting("BUFFON_WIDTH"), LANES_MAX);
    return true;
}

Interpreter *engine_interpreter(const Program *program, Limits limits) {
    return interpreter_new(program, engine_kernels(), limits, &interrupt);
}

bool engine_start_thread(pthread_t *thread, Limits limits, void *(*function)(void *), void *data,
                         GError **error) {
    /* The first error fills caches, in ways that ThreadSanitizer takes for races when threads fail together.
     */
    g_error_free(g_error_new_literal(STUDY_ERROR, 0, "none"));
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    int cause = pthread_attr_setstacksize(&attributes, interpreter_stack_size(limits));
    if (!cause) cause = pthread_create(thread, &attributes, function, data);
    pthread_attr_destroy(&attributes);
    return !cause ||
           study_fail(error, STUDY_ERROR_UNFINISHED, "cannot start a thread: %s", g_strerror(cause));
}

void engine_interrupt(void) {
    interrupt = 1;
}

bool engine_interrupted(void) {
    return interrupt;
}

const atomic_int *engine_interrupt_flag(void) {
    return &interrupt;
}

bool engine_may_continue(GError **error) {
    return !interrupt || study_fail(error, STUDY_ERROR_INTERRUPTED, "interrupted");
}
