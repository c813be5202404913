/* The linker puts these in place of the real functions, so that an input takes milliseconds: the library is
 * compiled once for many inputs, and no study can raise the limits. */
#include "harness/language/interpreter.h"

#include <glib.h>
#include <gsl/gsl_errno.h>

#define REAL(name) real_##name __asm__("__real_" #name)
#define STAND_IN(name) stand_in_##name __asm__("__wrap_" #name)

__typeof__(program_new) REAL(program_new), STAND_IN(program_new);
__typeof__(program_free) REAL(program_free), STAND_IN(program_free);
__typeof__(interpreter_new) REAL(interpreter_new), STAND_IN(interpreter_new);

enum { INPUTS_A_PROGRAM = 2000 };

static Program *shared;
static unsigned uses;

Program *stand_in_program_new(const Topic *const *topics) {
    gsl_set_error_handler_off();
    if (uses++ % INPUTS_A_PROGRAM == 0) {
        real_program_free(shared);
        shared = real_program_new(topics);
    }
    return shared;
}

void stand_in_program_free(Program *program) {
    (void)program;
}

Interpreter *stand_in_interpreter_new(const Program *program, const Kernels *kernels, Limits limits,
                                      const atomic_int *interrupt) {
    limits = (Limits){MIN(limits.memory, 4e5), MIN(limits.steps, 3000), MIN(limits.depth, 40)};
    return real_interpreter_new(program, kernels, limits, interrupt);
}
