#include "harness/cli/studies.h"

#include "harness/cli/output.h"
#include "harness/cli/wording.h"
#include "harness/run/pool.h"
#include "harness/run/rehearse.h"
#include "harness/study/load.h"
#include "harness/study/selection.h"
#include "reports/output/text.h"

#include <inttypes.h>

Study *cli_load_study(const Invocation *invocation, const char *path, ExitStatus *status) {
    uint64_t seed = 0, replicates = 0;
    *status = STATUS_BAD_INPUT;
    if (!option_count(invocation, "seed", 0, SEED_MAX, &seed) ||
        !option_count(invocation, "replicates", 1, REPLICATES_MAX, &replicates))
        return NULL;
    g_autoptr(GError) error = NULL;
    g_autoptr(Study) study = study_load(path, option_given(invocation, "trust"), &error);
    if (study && !rehearse_fields(study, &error)) g_clear_pointer(&study, study_free);
    for (size_t i = 0; study && i < study->warnings->len; i++)
        cli_warn("%s", (char *)study->warnings->pdata[i]);
    g_autofree const char **conditions = option_texts(invocation, "where");
    g_autofree bool *chosen = study && *conditions ? study_select_texts(study, conditions, &error) : NULL;
    if (!study || error) {
        *status = cli_fail_error(error);
        return NULL;
    }
    if (chosen) study_restrict(study, chosen);
    if (option_given(invocation, "seed")) study->seed = seed;
    if (replicates) study->replicates = (Replicates){replicates, replicates};
    *status = STATUS_FINE;
    return g_steal_pointer(&study);
}

bool cli_threads(const Invocation *invocation, size_t *threads) {
    uint64_t count = pool_default_threads();
    bool fine = option_count(invocation, "threads", 1, THREADS_MAX, &count);
    *threads = count;
    return fine;
}

static char *size_text(const Study *study) {
    const Replicates *replicates = &study->replicates;
    g_autofree char *cells = counted_text(study->cell_count, "cell");
    g_autofree char *methods = counted_text(study->method_count, "method");
    g_autofree char *least = text_count((gint64)replicates->min),
                    *most = counted_text(replicates->max, "replicate");
    if (!replicates->measure) return g_strdup_printf("%s x %s x %s", cells, methods, most);
    return g_strdup_printf("%s x %s x %s to %s (until the MCSE of %s is %g)", cells, methods, least, most,
                           replicates->measure, replicates->mcse);
}

void cli_introduce_study(const Study *study) {
    g_autofree char *size = size_text(study);
    cli_print("%s: %s, seed %" PRIu64 "\n", study->name, size, study->seed);
}
