#include "harness/run/build.h"

#include "harness/study/engine.h"

#include <Rmath.h>
#include <gsl/gsl_version.h>
#include <sleef.h>
#include <sys/utsname.h>
#include <unistd.h>

extern const char build_source_hash[];

const char *build_version(void) {
    return BUFFON_VERSION;
}

const char *build_libraries(void) {
    static char text[300];
    char library[100] = "libc";
#ifdef _CS_GNU_LIBC_VERSION
    confstr(_CS_GNU_LIBC_VERSION, library, sizeof library);
#endif
    if (!*text)
        g_snprintf(text, sizeof text, "Rmath %s, GSL %s, SLEEF %d.%d.%d, %s, compiler %s", R_VERSION_STRING,
                   gsl_version, SLEEF_VERSION_MAJOR, SLEEF_VERSION_MINOR, SLEEF_VERSION_PATCHLEVEL, library,
                   __VERSION__);
    return text;
}

const char *build_id(void) {
    static char text[17];
    if (*text) return text;
    g_autofree char *all = g_strconcat(build_source_hash, build_libraries(), NULL);
    g_autofree char *hash = g_compute_checksum_for_string(G_CHECKSUM_SHA256, all, -1);
    g_strlcpy(text, hash, sizeof text);
    return text;
}

const char *build_machine(void) {
    static char text[400];
    struct utsname system;
    if (!*text && uname(&system) == 0)
        g_snprintf(text, sizeof text, "%s %s, %s, %s", system.sysname, system.release, system.machine,
                   engine_kernels()->name);
    return text;
}
