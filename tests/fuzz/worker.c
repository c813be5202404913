/* Reads an outside program's reply for replicate 1. It gives either a sound value or a message in UTF-8. */
#include "harness/cli/print.h"
#include "harness/language/interpreter.h"
#include "harness/library/library.h"
#include "harness/outside/protocol.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Program *program = program_new(library_topics());
    Interpreter *in = interpreter_new(program, kernels_select(NULL), LIMITS_DEFAULT, NULL);
    Reply reply = protocol_read_reply(interpreter_host(in), size ? (const char *)data : "", size, 1);
    if (!reply.value == !reply.message) abort();
    g_autoptr(GString) text = g_string_new(reply.message);
    if (reply.value) print_json(text, reply.value);
    if (!g_utf8_validate(text->str, (gssize)text->len, NULL)) abort();
    interpreter_free(in);
    program_free(program);
    return 0;
}
