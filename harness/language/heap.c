#include "harness/language/heap.h"

#include <glib.h>
#include <malloc.h>
#include <sys/mman.h>

/* Elements follow a value's header on a cache line of their own. */
enum { HEADER_BYTES = 128, SMALLEST = 64, HUGE_PAGE = 2 << 20 };
_Static_assert(sizeof(Value) <= HEADER_BYTES, "a value's header outgrew its room");

/* A reused block would hide a use after free from the sanitizer, and a block's slack an overrun. */
#ifdef BUFFON_SANITIZE_ADDRESS
#include <sanitizer/asan_interface.h>
static const size_t spare_bytes_max = 0;
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) ((void)(start), (void)(bytes))
#define ASAN_UNPOISON_MEMORY_REGION(start, bytes) ((void)(start), (void)(bytes))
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
        g_error("failed to allocate %zu bytes", bytes);
    /* Faulting in a long chain page by page costs as much as computing it. */
    if (huge) madvise(block, bytes, MADV_HUGEPAGE);
    return block;
}

/* A huge block may have served a smaller class than its own. */
static uint8_t own_class(void *block, uint8_t served) {
    while (served + 1 < SIZE_CLASSES && class_bytes(served + 1) <= malloc_usable_size(block)) served++;
    return served;
}

/* Fresh pages are costly, so a huge request takes any spare block up to four times its size. */
static void *take_huge(Heap *heap, unsigned size_class) {
    for (unsigned own = size_class; own <= size_class + 8 && own < SIZE_CLASSES; own++) {
        void **block = heap->spare[own];
        if (!block) continue;
        heap->spare[own] = *block;
        heap->spare_bytes -= class_bytes(own);
        return block;
    }
    return allocate(class_bytes(size_class));
}

void *heap_take(Heap *heap, size_t bytes, uint8_t *size_class) {
    *size_class = class_of(bytes);
    bytes = class_bytes(*size_class);
    heap->held += bytes;
    if (heap->held > heap->peak) heap->peak = heap->held;
    if (bytes >= HUGE_PAGE) return take_huge(heap, *size_class);
    void **block = heap->spare[*size_class];
    if (!block) return allocate(bytes);
    heap->spare[*size_class] = *block;
    heap->spare_bytes -= bytes;
    return block;
}

void heap_give(Heap *heap, void *block, uint8_t size_class) {
    size_t bytes = class_bytes(size_class);
    heap->held -= bytes;
    if (bytes >= HUGE_PAGE) {
        size_class = own_class(block, size_class);
        bytes = class_bytes(size_class);
    }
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
    size_t bytes = HEADER_BYTES + length * width * sizeof(double);
    Value *value = heap_take(heap, bytes, &size_class);
    ASAN_POISON_MEMORY_REGION((char *)value + bytes, class_bytes(size_class) - bytes);
    value->type = type;
    value->references = 1;
    value->length = length;
    value->width = width;
    value->numbers = (double *)((char *)value + HEADER_BYTES);
    value->heap = heap;
    memset(value->attributes, 0, sizeof value->attributes);
    value->narrowed = NULL;
    value->inner_items = 0;
    value->nesting = 0;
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
    copy->inner_items = value->inner_items;
    copy->nesting = value->nesting;
    value_copy_attributes(copy, value);
    return copy;
}

bool value_make_room(Value *value, size_t length) {
    size_t bytes = HEADER_BYTES + length * value->width * sizeof(double);
    if (bytes > class_bytes(value->size_class)) return false;
    ASAN_UNPOISON_MEMORY_REGION(value, bytes);
    return true;
}

static void release_parts(Value *value) {
    if (value->has_attributes)
        for (size_t i = 0; i < ATTRIBUTE_COUNT; i++) value_release(value->attributes[i]);
    if (holds_values(value))
        for (size_t i = 0; i < value->length; i++) value_release(value->items[i]);
    else if (value->type == TYPE_CLOSURE)
        frame_release(value->heap, value->frame);
}

/* Dead values wait their turn, so that no chain of closures and their frames overflows the stack. */
void value_destroy(Value *value) {
    Heap *heap = value->heap;
    value_release(value->narrowed);
    if (value->type < TYPE_LIST && !value->has_attributes) {
        heap_give(heap, value, value->size_class);
        return;
    }
    value->narrowed = heap->dead;
    heap->dead = value;
    if (heap->destroying) return;
    heap->destroying = true;
    while ((value = heap->dead)) {
        heap->dead = value->narrowed;
        release_parts(value);
        heap_give(heap, value, value->size_class);
    }
    heap->destroying = false;
}
