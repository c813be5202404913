/* What identifies this program and the machine that it runs on. The texts last as long as the process. */
#pragma once

const char *build_version(void);
/* The compiler and the libraries that compute, with their versions. */
const char *build_libraries(void);
/* A short hash of those and of the sources. It is part of the hash of all work. */
const char *build_id(void);
const char *build_machine(void);
