/* Loops that can be seen never to end, and so need not use up the limit on steps. */
#pragma once

#include "harness/language/machine.h"

/* For a while or repeat loop that is about to take another turn. Halts the run, as at a limit, and returns
 * false if only a failure could end the loop. */
bool loop_may_end(Interpreter *in, const Node *loop);
