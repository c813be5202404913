#include "harness/language/heap.h"

#include <glib.h>
#include <sys/mman.h>

/* Elements follow a value's header on a cache line of their own. */
enum { HEADER_BYTES = 128, SMALLEST = 64, HUGE_PAGE = 2 << 20 };
_Static_assert(sizeof(Value) <= HEADER_BYTES, "a value's header outgrew its room");

/* A reused block would hide a use after free from the sanitizer. */
#ifdef __SANITIZE_ADDRESS__
static const size_t spare_bytes_max = 0;
#else
static const size_t spare_bytes_max = (size_t)80 << 20;
#endif

/* Four classes to each doubling, so a block wastes at most a fifth. */
static uint8_t class_of(size_t bytes) {
    if (bytes <= HEADER_BYTES + SMALLEST) return 0;
    size_t last = bytes - HEADER_BYTES - 1;
    int power = 63 - __builtin_clzll(last);
    return 1 + (power - 6) * 4 + ((last >> (power - 2)) & 3);
}

static size_t class_bytes(unsigned size_class) {
    if (size_class == 0) return HEADER_BYTES + SMALLEST;
    return HEADER_BYTES + ((size_t)(5 + (size_class - 1) % 4) << (4 + (size_class - 1) / 4));
}

static void *allocate(size_t bytes) {
    void *block = NULL;
    bool huge = bytes >= HUGE_PAGE;
    if (posix_memalign(&block, huge ? HUGE_PAGE : 64, bytes) != 0)
        g_error("out of memory: no room for %zu bytes", bytes);
    /* Faulting in a long chain page by page costs as much as computing it. */
    if (huge) madvise(block, bytes, MADV_HUGEPAGE);
    return block;
}

void *heap_take(Heap *heap, size_t bytes, uint8_t *size_class) {
    *size_class = class_of(bytes);
    bytes = class_bytes(*size_class);
    heap->held += bytes;
    if (heap->held > heap->peak) heap->peak = heap->held;
    void **block = heap->spare[*size_class];
    if (!block) return allocate(bytes);
    heap->spare[*size_class] = *block;
    heap->spare_bytes -= bytes;
    return block;
}

void heap_give(Heap *heap, void *block, uint8_t size_class) {
    size_t bytes = class_bytes(size_class);
    heap->held -= bytes;
    if (bytes > spare_bytes_max) {
        free(block);
        return;
    }
    if (heap->spare_bytes + bytes > spare_bytes_max) heap_trim(heap);
    *(void **)block = heap->spare[size_class];
    heap->spare[size_class] = block;
    heap->spare_bytes += bytes;
}

void heap_trim(Heap *heap) {
    for (size_t i = 0; i < SIZE_CLASSES; i++) {
        while (heap->spare[i]) {
            void **block = heap->spare[i];
            heap->spare[i] = *block;
            free(block);
        }
    }
    heap->spare_bytes = 0;
}

Value *value_new(Heap *heap, Type type, size_t length, size_t width) {
    uint8_t size_class;
    Value *value = heap_take(heap, HEADER_BYTES + length * width * sizeof(double), &size_class);
    value->type = type;
    value->references = 1;
    value->length = length;
    value->width = width;
    value->numbers = (double *)((char *)value + HEADER_BYTES);
    value->heap = heap;
    memset(value->attributes, 0, sizeof value->attributes);
    value->narrowed = NULL;
    value->size_class = size_class;
    value->has_attributes = false;
    if (type == TYPE_STRING || type == TYPE_SPLIT) memset(value->items, 0, length * sizeof(void *));
    if (type == TYPE_LIST)
        for (size_t i = 0; i < length; i++) value->items[i] = value_null();
    return value;
}

Value *value_new_number(Heap *heap, Type type, double number) {
    Value *value = value_new(heap, type, 1, 1);
    value->numbers[0] = number;
    return value;
}

static bool holds_values(const Value *value) {
    return value->type == TYPE_LIST || value->type == TYPE_SPLIT;
}

Value *value_copy(Heap *heap, const Value *value) {
    Value *copy = value_new(heap, value->type, value->length, value->width);
    if (value_is_numeric(value))
        memcpy(copy->numbers, value->numbers, value->length * value->width * sizeof(double));
    else if (value->length)
        memcpy(copy->items, value->items, value->length * sizeof(void *));
    if (holds_values(value))
        for (size_t i = 0; i < value->length; i++)
            if (value->items[i]) value_retain(value->items[i]);
    value_copy_attributes(copy, value);
    return copy;
}

size_t value_capacity(const Value *value) {
    return (class_bytes(value->size_class) - HEADER_BYTES) / (value->width * sizeof(double));
}

/* Dead values wait in a chain, linked through `narrowed`, so that no depth of nesting overflows the stack. */
static void drop(Value *value, Value **dead) {
    if (!value || !value->heap || --value->references) return;
    value_release(value->narrowed);
    value->narrowed = *dead;
    *dead = value;
}

void value_destroy(Value *value) {
    value_replace(&value->narrowed, NULL);
    for (Value *dead = NULL; value; value = dead) {
        dead = value->narrowed;
        if (value->has_attributes)
            for (size_t i = 0; i < ATTRIBUTE_COUNT; i++) drop(value->attributes[i], &dead);
        if (holds_values(value))
            for (size_t i = 0; i < value->length; i++) drop(value->items[i], &dead);
        else if (value->type == TYPE_CLOSURE && value->frame)
            frame_release(value->heap, value->frame);
        heap_give(value->heap, value, value->size_class);
    }
}
