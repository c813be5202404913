/* From a method's value to the columns of a chunk. What is stored for a replicate is the same whether its
 * value came uniform, wide or split. */
#pragma once

#include "harness/store/chunk.h"
#include "harness/study/dependencies.h"

enum { ESTIMANDS_MAX = 10000, FIELD_LENGTH_MAX = 100000 };

/* Lane j of the batch is replicate offset + j of the chunk. */
typedef struct {
    const Study *study;
    Interpreter *interpreter;
    Value *truth; /* or NULL */
    Chunk *chunk;
    size_t offset;
} FieldTarget;

/* Stores the fields of the value, and the truth, in these lanes, or fails those in which that cannot be done.
 * Reading a fit runs code, which may halt. */
Halt fields_store(const FieldTarget *target, Value *value, LaneMask lanes);

/* Fails the lanes of a run that did not succeed. `prefix` goes before each message. */
void fields_store_failures(const FieldTarget *target, const Outcome *outcome, LaneMask lanes,
                           const char *prefix);
