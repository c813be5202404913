#include "harness/language/machine.h"

void machine_fail_lanes(Interpreter *in, LaneMask lanes, const char *message) {
    lanes &= ~in->failed;
    if (!lanes) return;
    g_autofree char *valid = g_utf8_make_valid(message, -1);
    const char *text = machine_text(in, valid);
    FOR_EACH_LANE (lane, lanes) in->messages[lane] = text;
    in->failed |= lanes;
    in->active &= ~lanes;
    if (!in->guards) in->live &= ~lanes;
}

Value *machine_fail(Interpreter *in, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    machine_fail_lanes(in, in->active, message);
    return NULL;
}

/* A batch uses at least what any of its replicates would alone, but cannot tell which is at fault. So only a
 * batch of one passes a limit, and no result depends on the width. */
static bool halt(Interpreter *in, Halt reason, const char *message) {
    if (!in->halt) in->halt = reason == HALT_LIMIT && in->lane_count > 1 ? HALT_TOO_WIDE : reason;
    machine_fail_lanes(in, lanes_below(in->lane_count), message);
    return false;
}

bool machine_pass_limit(Interpreter *in, const char *message) {
    return halt(in, HALT_LIMIT, message);
}

static bool pass_limit(Interpreter *in, const char *key, double limit, const char *unit) {
    char message[160];
    g_snprintf(message, sizeof message,
               "passed the limit of %.0f %s; \"limits\": {\"%s\": ...} in the study raises it", limit, unit,
               key);
    return machine_pass_limit(in, message);
}

static bool pass_memory_limit(Interpreter *in) {
    return pass_limit(in, "memory", in->limits.memory, "bytes of memory");
}

bool machine_check_limits(Interpreter *in) {
    if (atomic_load(in->interrupt)) return halt(in, HALT_INTERRUPTED, "interrupted");
    if (in->steps > in->steps_max) return pass_limit(in, "steps", in->limits.steps, "loop turns and calls");
    return in->heap.held <= in->memory_max || pass_memory_limit(in);
}

bool machine_room(Interpreter *in, double length, size_t width) {
    if (!(length <= VECTOR_LENGTH_MAX))
        return machine_pass_limit(in, "passed the limit of 2000000000 elements in a vector");
    return in->heap.held + length * width * sizeof(double) <= in->memory_max || pass_memory_limit(in);
}

/* x <- list(x, x) takes no memory to speak of, but doubles the time of every walk. So a list is charged for
 * what it would take if none of the lists in it were shared, as they no longer are once its lanes part. */
bool machine_check_list(Interpreter *in, const Value *list) {
    enum { BYTES_AN_ITEM = 192 };
    if (list->nesting > LIST_NESTING_MAX)
        return machine_pass_limit(
            in, "passed the limit of " G_STRINGIFY(LIST_NESTING_MAX) " lists inside each other");
    return (double)list->inner_items * BYTES_AN_ITEM <= in->limits.memory || pass_memory_limit(in);
}

bool machine_descend(Interpreter *in) {
    if (in->depth >= in->limits.depth || (uintptr_t)__builtin_frame_address(0) < in->stack_end)
        return pass_limit(in, "depth", in->limits.depth, "nested calls");
    if (!machine_step(in, 1)) return false;
    in->depth++;
    return true;
}

void pool_grow(Interpreter *in) {
    in->pool_capacity = MAX(256, 2 * in->pool_capacity);
    in->pool = g_renew(Value *, in->pool, in->pool_capacity);
}

void *pool_scratch(Interpreter *in, size_t bytes) {
    return pool_keep(in, value_new(&in->heap, TYPE_NUMBER, (bytes + sizeof(double) - 1) / sizeof(double), 1))
        ->numbers;
}

const char *machine_text(Interpreter *in, const char *text) {
    OpenScope *scope = in->scope;
    if (!scope->texts) scope->texts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    char *kept = g_hash_table_lookup(scope->texts, text);
    if (kept) return kept;
    kept = g_strdup(text);
    g_hash_table_add(scope->texts, kept);
    size_t bytes = strlen(text) + 48;
    scope->text_bytes += bytes;
    in->heap.held += bytes;
    return kept;
}

void machine_seed(Interpreter *in) {
    if (in->seeded) return;
    in->kernels->seed(&in->streams, in->key, in->first_replicate, in->lane_count);
    in->streams_before = in->streams;
    in->seeded = true;
}
