/* Advice to the C library's allocator. Page faults are a tenth of a short run, and more in a virtual machine.
 */
#pragma once

/* Once, before any thread starts. */
void allocator_tune(void);

/* Asks for huge pages under what the calling thread allocates next. Free the result when the thread ends. */
void *allocator_prefer_huge_pages(void);
