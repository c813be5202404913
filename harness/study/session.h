/* An interpreter that holds what a study sets before any replicate: source files, constants and data, then
 * one cell's factors and population. Compile all code into the study's program before making one. */
#pragma once

#include "harness/study/study.h"

typedef struct Session Session;

/* Runs the source files and constants, and defines the data. */
Session *session_new(const Study *study, GError **error);
void session_free(Session *session);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Session, session_free)

/* Close every scope that you open in it, and leave it at one lane, before you enter another cell. */
Interpreter *session_interpreter(const Session *session);

/* Sets the cell's factors and runs its population, unless the last cell had the same one. */
bool session_enter(Session *session, size_t cell, GError **error);
/* The same for the sake of one piece of code: a population that it does not read is not computed. */
bool session_enter_for(Session *session, size_t cell, const Code *code, GError **error);
/* Sets the cell's factors only. */
bool session_enter_factors(Session *session, size_t cell, GError **error);

/* Runs code that must not draw random numbers. Its value and assignments last until the scope closes. */
Value *session_evaluate(Session *session, const Code *code, GError **error);
