/* Reads the parts of a study that run code from outside buffon. Each is refused unless the reader is trusted.
 */
#pragma once

#include "harness/study/reader.h"

/* Loads the plugins, and adds their functions to the program. Call it before any code is compiled. */
bool outside_read_plugins(Reader *reader, const cJSON *list);

/* A method that is an object. Its code is never run: it stands for the command in streams and hashes. */
bool outside_read_command(Reader *reader, const cJSON *node, Method *method);
