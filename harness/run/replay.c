#include "harness/run/replay.h"

#include "harness/study/engine.h"

static Value *run_stage(const Replay *replay, const Code *stage, char **message) {
    Interpreter *interpreter = session_interpreter(replay->session);
    StreamKey key = study_stream_key(session_study(replay->session), replay->cell, stage);
    interpreter_open_scope(interpreter);
    interpreter_set_streams(interpreter, key, replay->replicate);
    Outcome outcome = interpreter_run(interpreter, stage, 1);
    if (outcome.succeeded) return interpreter_lane(interpreter, outcome.value, 0);
    *message = g_strdup(outcome.halt == HALT_INTERRUPTED ? "interrupted" : outcome.messages[0]);
    return NULL;
}

Replay *replay_new(Session *session, size_t cell, uint64_t replicate, GError **error) {
    if (!session_enter(session, cell, error)) return NULL;
    g_autoptr(Replay) replay = g_new(Replay, 1);
    *replay = (Replay){session, cell, replicate};
    const Code *generate = session_study(session)->generate;
    if (generate)
        run_stage(replay, generate, &replay->error);
    else
        interpreter_open_scope(session_interpreter(session));
    return engine_may_continue(error) ? g_steal_pointer(&replay) : NULL;
}

static void leave_method(Replay *replay) {
    if (replay->in_method) interpreter_close_scope(session_interpreter(replay->session));
    replay->in_method = false;
    g_clear_pointer(&replay->method_error, g_free);
}

void replay_free(Replay *replay) {
    if (!replay) return;
    leave_method(replay);
    interpreter_close_scope(session_interpreter(replay->session));
    g_free(replay->error);
    g_free(replay);
}

Value *replay_method(Replay *replay, size_t method) {
    leave_method(replay);
    if (replay->error) {
        replay->method_error = g_strdup(replay->error);
        return NULL;
    }
    replay->in_method = true;
    return run_stage(replay, session_study(replay->session)->methods[method].code, &replay->method_error);
}
