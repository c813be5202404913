/* An interpreter that holds what a study sets before any replicate: source files, constants and data, then
 * one cell's factors and population. Compile all code into the study's program before making one. */
#pragma once

#include "harness/study/dependencies.h"

typedef struct Session Session;

/* Runs the source files and constants, and defines the data. */
Session *session_new(const Study *study, GError **error);
void session_free(Session *session);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Session, session_free)

const Study *session_study(const Session *session);
/* Close every scope that you open in it, and leave it at one lane, before you enter another cell. */
Interpreter *session_interpreter(const Session *session);

/* Sets the cell's factors and runs its population, unless the last cell had the same one. */
bool session_enter(Session *session, size_t cell, GError **error);
/* Outside any cell: sets only these inputs of one, in a scope that the caller has opened. */
bool session_define(Session *session, size_t cell, Inputs inputs, GError **error);

/* Runs `generate`, `truth` or a method in the cell that was entered. Lane j is replicate first + j of the
 * stream with this key. If a method's command cannot be started, it halts as if interrupted. */
Outcome session_run_stage(Session *session, const Code *stage, StreamKey key, uint64_t first, LaneMask lanes);
Outcome session_run_method(Session *session, size_t method, StreamKey key, uint64_t first, LaneMask lanes);
/* Starts every command now, so that the wait is no part of a trial's time. */
bool session_start_commands(Session *session, GError **error);
/* False, with an error, after an interrupt or a command that could not be started. */
bool session_may_continue(const Session *session, GError **error);

/* The level as a value; for a labelled one, its label. */
Value *session_level(Session *session, const Level *level);
/* Runs code that must not draw random numbers. Its value and assignments last until the scope closes. */
Value *session_evaluate(Session *session, const Code *code, GError **error);
