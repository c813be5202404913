#include "harness/run/allocator.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, FIRST_HEAP_BYTES = 8 * HUGE_PAGE };

/* Chunks come and go by the megabyte, and memory that is handed back must be faulted in again. */
void allocator_tune(void) {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, HUGE_PAGE);
    mallopt(M_TRIM_THRESHOLD, 2 * FIRST_HEAP_BYTES);
    mallopt(M_TOP_PAD, FIRST_HEAP_BYTES);
#endif
}

/* glibc gives a thread an aligned heap, whose header has already put small pages under its first 2 MB. A
 * block that is never touched uses those up. With any other allocator the advice is merely wasted. */
void *allocator_prefer_huge_pages(void) {
    enum { HEADER_ROOM = 16 << 10 };
    char *filler = malloc(HUGE_PAGE - HEADER_ROOM);
    if (filler)
        madvise(filler + (HUGE_PAGE - (uintptr_t)filler % HUGE_PAGE), FIRST_HEAP_BYTES - HUGE_PAGE,
                MADV_HUGEPAGE);
    return filler;
}
