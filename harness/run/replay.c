#include "harness/run/replay.h"

#include "harness/study/engine.h"

/* Runs the method of this number or, for SIZE_MAX, `generate`. */
static Value *run_stage(const Replay *replay, size_t method, char **message) {
    Session *session = replay->session;
    const Study *study = session_study(session);
    const Code *stage = method == SIZE_MAX ? study->generate : study->methods[method].code;
    StreamKey key = study_stream_key(study, replay->cell, stage);
    interpreter_open_scope(session_interpreter(session));
    Outcome outcome = method == SIZE_MAX ? session_run_stage(session, stage, key, replay->replicate, 1)
                                         : session_run_method(session, method, key, replay->replicate, 1);
    if (outcome.succeeded) return interpreter_lane(session_interpreter(session), outcome.value, 0);
    g_autoptr(GError) cause = NULL;
    *message = g_strdup(session_may_continue(session, &cause) ? outcome.messages[0] : cause->message);
    return NULL;
}

Replay *replay_new(Session *session, size_t cell, uint64_t replicate, GError **error) {
    if (!session_enter(session, cell, error)) return NULL;
    g_autoptr(Replay) replay = g_new(Replay, 1);
    *replay = (Replay){session, cell, replicate};
    if (session_study(session)->generate)
        run_stage(replay, SIZE_MAX, &replay->error);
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
    return run_stage(replay, method, &replay->method_error);
}
