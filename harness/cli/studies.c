#include "harness/cli/studies.h"

#include "harness/cli/output.h"
#include "harness/cli/progress.h"
#include "harness/run/build.h"
#include "harness/run/pool.h"
#include "harness/run/rehearse.h"
#include "harness/study/engine.h"
#include "harness/study/load.h"
#include "harness/study/selection.h"
#include "reports/output/text.h"
#include "reports/report.h"

#include <inttypes.h>
#include <signal.h>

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

bool cli_threads(const Invocation *invocation, size_t *threads) {
    uint64_t count = pool_default_threads();
    bool fine = option_count(invocation, "threads", 1, THREADS_MAX, &count);
    *threads = count;
    return fine;
}

static void on_signal(int number) {
    (void)number;
    engine_interrupt();
}

/* A second Ctrl-C ends the program at once, which the database survives. Under nohup, SIGHUP stays ignored.
 */
void cli_catch_interrupts(void) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, before;
    sigaction(SIGTERM, &action, NULL);
    if (sigaction(SIGHUP, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
    action.sa_flags |= SA_RESETHAND;
    sigaction(SIGINT, &action, NULL);
}

char *cli_study_size(const Study *study) {
    const Replicates *replicates = &study->replicates;
    g_autofree char *cells = counted_text(study->cell_count, "cell");
    g_autofree char *methods = counted_text(study->method_count, "method");
    g_autofree char *least = text_count((gint64)replicates->min),
                    *most = counted_text(replicates->max, "replicate");
    if (!replicates->measure) return g_strdup_printf("%s x %s x %s", cells, methods, most);
    return g_strdup_printf("%s x %s x %s to %s (until the MCSE of %s is %g)", cells, methods, least, most,
                           replicates->measure, replicates->mcse);
}

char *cli_shell_word(const char *text) {
    bool plain = *text && !text[strspn(text, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "@%+=:,./_-")];
    return plain ? g_strdup(text) : g_shell_quote(text);
}

char *cli_replay_command(const char *results, const Study *study, const StoredRun *run, size_t cell,
                         uint64_t replicate) {
    g_autofree char *folder = cli_shell_word(results);
    GString *command = g_string_new("buffon replay ");
    g_string_append(command, folder);
    for (size_t i = 0; i < run->factor_count; i++) {
        g_autofree char *condition = g_strconcat(run->factors[i].name, "=", stored_label(run, cell, i), NULL);
        g_autofree char *word = cli_shell_word(condition);
        g_string_append_printf(command, " --where %s", word);
    }
    g_string_append_printf(command, " --replicate %" PRIu64 "%s", replicate + 1,
                           study->needs_trust ? " --trust" : "");
    return g_string_free(command, FALSE);
}

char *cli_command_text(const Invocation *invocation) {
    GString *text = g_string_new("buffon ");
    g_string_append(text, invocation->command->name);
    for (const char **word = invocation->words; *word; word++) {
        g_autofree char *quoted = cli_shell_word(*word);
        g_string_append_printf(text, " %s", quoted);
    }
    return g_string_free(text, FALSE);
}

ExitStatus cli_render(const char *path, int64_t run, const char *folder) {
    g_autoptr(GError) error = NULL;
    g_autoptr(Store) store = store_open(path, STORE_READ, &error);
    bool fine = store && report_render(store_database(store), run, folder, NULL, &error);
    g_autofree char *page = g_build_filename(folder, "report.html", NULL), *word = cli_shell_word(folder);
    if (engine_interrupted())
        return cli_fail(STATUS_INTERRUPTED,
                        "interrupted. The results are complete; for the report, run:\n    buffon report %s",
                        word);
    if (!fine) return cli_fail(STATUS_UNFINISHED, "%s", error->message);
    cli_print("Report: %s\n", page);
    return STATUS_FINE;
}
