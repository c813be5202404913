/* Measures written as code, with MCSEs from resampling replicates on a fixed stream. */
#pragma once

#include "harness/language/interpreter.h"
#include "harness/measures/sample.h"
#include "harness/store/summaries.h"

/* The fields that some code reads, over all the replicates of a task. */
typedef struct CodedFields CodedFields;

/* `codes` may hold null pointers. */
CodedFields *coded_fields_new(const Code *const *codes, size_t code_count, uint64_t replicates);
void coded_fields_free(CodedFields *fields);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CodedFields, coded_fields_free)
/* Give it each block, and then that block's sample for each estimand. */
void coded_fields_add_block(CodedFields *fields, const Chunk *block);
void coded_fields_add_sample(CodedFields *fields, Sample *sample, const char *estimand, uint64_t first);

typedef struct {
    Interpreter *interpreter;
    const Code *code;
    const GPtrArray *estimands;
    const CodedFields *own;
    const CodedFields *other; /* for a paired difference; or NULL */
} CodedMeasure;

/* Adds a copy of `row` with the results filled in for each estimand; or for each element, when the code gives
 * a vector. False when it was interrupted. */
bool coded_summarise(const CodedMeasure *measure, Summary row, Summaries *summaries);
