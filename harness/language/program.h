/* Compiled code. All the code of a study belongs to one program and shares one set of global variables, as
 * in an R session. Compile before threads start; after that they share the program freely. */
#pragma once

#include "harness/language/builtin.h"
#include "harness/language/source.h"

/* `topics` ends with NULL. The tables must outlive the program. */
Program *program_new(const Topic *const *topics);
void program_free(Program *program);
/* Adds a function before any code is compiled. False when its name is taken or its parameters are wrong. */
bool program_add_builtin(Program *program, const Builtin *builtin, CodeError *error);
const Builtin *program_builtin(const Program *program, const char *name);

/* The program owns the result. `origin` names the code in reports, such as "methods.t". */
const Code *program_compile(Program *program, const char *text, const char *origin, CodeError *error);

/* Checks what can be known before running: every required name is a builtin or one of `defined` (NULL ends
 * it), and calls of builtins have arguments that exist. The message suggests the nearest name. */
bool code_check(const Code *code, const char *const *defined, CodeError *error);

const char *code_text(const Code *code);
const char *code_origin(const Code *code);
/* The code without comments or layout: equal for texts that mean the same. */
const char *code_canonical(const Code *code);
/* The global names, builtins included, that the code or its functions may read before the code sets them. */
const NameUse *code_reads(const Code *code, size_t *count);
/* The global names that it may set. NULL ends the list. */
const char *const *code_writes(const Code *code);
/* Its top-level statements, each as code of its own over the same text. NULL ends the list. */
const Code *const *code_statements(const Code *code);
