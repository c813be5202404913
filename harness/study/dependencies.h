/* What each piece of a study's code may read, directly or through other code. Streams and the hashes of work
 * are keyed by it. A name that several places set counts as coming from all of them. */
#pragma once

#include "harness/study/study.h"

/* What differs between cells: bit i stands for factor i, and two more for the stages. */
typedef uint64_t Inputs;
#define INPUT_FACTOR(factor) ((Inputs)1 << (factor))
#define INPUT_POPULATION INPUT_FACTOR(FACTORS_MAX)
#define INPUT_GENERATE INPUT_FACTOR(FACTORS_MAX + 1)
#define INPUT_FACTORS (INPUT_POPULATION - 1)

typedef struct {
    uint8_t byte[32];
} Digest;

/* Call once, when all definitions, levels, stages and methods are compiled. */
void study_trace_dependencies(Study *study);

/* What any code of the study's program reads in this cell. NULL reads nothing. */
Inputs study_inputs(const Study *study, size_t cell, const Code *code);
/* The factors that `population` reads. */
Inputs study_population_inputs(const Study *study, size_t cell);
/* The factors whose levels all see the same data, because `generate` reads them in no cell. */
Inputs study_shared_factors(const Study *study);

/* The stream of the study's population, generate or truth, or of a method. It depends on the seed, the
 * stage's name and the labels of the levels that the stage reads, and on nothing else. */
StreamKey study_stream_key(const Study *study, size_t cell, const Code *stage);

/* Of all that determines the method's stored values, given a name for the program's build. */
Digest study_work_hash(const Study *study, size_t cell, size_t method, const char *build);
/* Of what determines the data that the method sees, whatever the build. */
Digest study_data_hash(const Study *study, size_t cell, size_t method);

/* Whether a measure may name this field, which is then stored even if it is a vector. */
bool study_measures_field(const Study *study, const char *field);
/* The set of all such names. */
GHashTable *study_measured_fields(const Study *study);
