/* What libFuzzer calls. Without it, replay.c calls the same function on the inputs that once found a fault.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Tries one input, and aborts on a fault. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);
