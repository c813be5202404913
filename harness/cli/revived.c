#include "harness/cli/revived.h"

#include "harness/cli/output.h"
#include "harness/run/build.h"
#include "harness/study/stored.h"
#include "reports/output/text.h"

bool revived_open(Revived *revived, const char *results, bool trusted, GError **error) {
    if (!opened_run_open(&revived->opened, results, error)) return false;
    revived->study = study_load_stored(revived->opened.store, revived->opened.run, trusted, error);
    return revived->study != NULL;
}

void revived_clear(Revived *revived) {
    g_clear_pointer(&revived->study, study_free);
    opened_run_clear(&revived->opened);
}

void revived_warn_of_build(const Revived *revived) {
    const StoredRun *run = revived->opened.run;
    if (g_strcmp0(run->build, build_id()) == 0) return;
    g_autofree char *then = g_strjoin(", ", "", run->version, run->build, run->libraries, NULL);
    g_autofree char *clean = text_clean(then);
    cli_warn("another build made this run.\n    then%s\n    now, %s, %s, %s", clean, build_version(),
             build_id(), build_libraries());
}
