#pragma once

#include "harness/language/compiler.h"

typedef enum {
    TOKEN_END,
    TOKEN_NEWLINE,
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_NAME,
    TOKEN_SYMBOL /* an operator, a bracket or a reserved word */
} TokenKind;

typedef struct {
    TokenKind kind;
    const char *text; /* interned */
    double number;
    Span span;
} Token;

/* An array of Token that ends with TOKEN_END, or NULL. */
GArray *lex_code(const Code *code, CodeError *error);
