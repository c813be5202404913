/* Places in the text of code, and what the compiler reports about them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct Program Program;
typedef struct Code Code;

/* A stretch of code, in bytes from the start of the text that was compiled. */
typedef struct {
    size_t offset, length;
} Span;

typedef struct {
    Span span;
    char message[300];
} CodeError;

typedef struct {
    const char *name;
    Span span;   /* of the first use */
    bool called; /* used as a function */
    /* Nothing but a global or a builtin can supply it. Others may be a column, or a variable that the code
     * itself sets on some paths. */
    bool required;
} NameUse;
