#include "harness/cli/interrupts.h"
#include "harness/cli/output.h"
#include "harness/cli/studies.h"
#include "harness/cli/wording.h"
#include "harness/run/pilot.h"
#include "harness/study/excerpt.h"
#include "reports/output/text.h"
#include "reports/tables/table.h"

#include <inttypes.h>
#include <math.h>

enum { LEVELS_SHOWN = 20, CELLS_SHOWN = 40, SITES_SHOWN = 3, BYTES_A_TASK = 1000, BYTES_EMPTY = 100000 };

static void show_factors(const Study *study) {
    Inputs shared = study_shared_factors(study);
    for (size_t i = 0; i < study->factor_count; i++) {
        const Factor *factor = &study->factors[i];
        cli_print("  %s:", factor->name);
        for (size_t j = 0; j < MIN(factor->count, LEVELS_SHOWN); j++)
            cli_print("%s %s", j ? "," : "", factor->levels[j].text);
        if (factor->count > LEVELS_SHOWN) cli_print(" and %zu more", factor->count - LEVELS_SHOWN);
        cli_print("%s\n",
                  shared & INPUT_FACTOR(i) ? " (all see the same data: \"generate\" does not read it)" : "");
    }
    cli_print("  methods:");
    for (size_t i = 0; i < study->method_count; i++) cli_print("%s %s", i ? "," : "", study->methods[i].name);
    cli_print("\n");
}

static void show_cells(const Study *study, bool all) {
    if (!study->factor_count) return;
    g_autoptr(Table) table = table_new();
    table_add_column(table, NULL, "cell");
    for (size_t i = 0; i < study->factor_count; i++) table_add_column(table, NULL, study->factors[i].name);
    size_t shown = all ? study->cell_count : MIN(study->cell_count, CELLS_SHOWN);
    for (size_t cell = 0; cell < shown; cell++) {
        g_autofree char *number = g_strdup_printf("%zu", cell + 1);
        table_add_label(table, number);
        for (size_t i = 0; i < study->factor_count; i++)
            table_add_label(table, study_level(study, cell, i)->text);
    }
    g_autofree char *text = table_format(table, TABLE_TEXT), *skipped = counted_text(study->skipped, "cell");
    cli_print("\n%s", text);
    if (shown < study->cell_count)
        cli_print("and %zu more, which --cells lists\n", study->cell_count - shown);
    if (study->skipped) cli_print("\"skip\" leaves out %s.\n", skipped);
}

static double replicates_for(const Precision *precision, double mcse) {
    return MAX(2, ceil(pow(precision->deviation / mcse, 2)));
}

/* For a target MCSE, what the hardest cell needs. */
static double expected_replicates(const Study *study, const Pilot *pilot) {
    const Replicates *target = &study->replicates;
    for (size_t i = 0; target->measure && i < pilot->precisions->len; i++) {
        const Precision *precision = &g_array_index(pilot->precisions, Precision, i);
        if (strcmp(precision->measure, target->measure) == 0 && !isnan(precision->deviation))
            return CLAMP(replicates_for(precision, target->mcse), (double)target->min, (double)target->max);
    }
    return (double)target->min;
}

static void show_cost(const Study *study, const Pilot *pilot, size_t cells, double replicates,
                      size_t threads) {
    double seconds = (double)cells * (pilot->setup_seconds + replicates * pilot->seconds / (double)threads);
    double bytes = BYTES_EMPTY +
                   (double)cells * (replicates * pilot->bytes + (double)study->method_count * BYTES_A_TASK);
    for (size_t i = 0; i < study->file_count; i++) bytes += (double)g_bytes_get_size(study->files[i].content);
    g_autofree char *tried = counted_text(pilot->cells, "cell"),
                    *fewest = counted_text(pilot->fewest, "replicate");
    g_autofree char *time = duration_text(seconds), *workers = counted_text(threads, "thread");
    g_autofree char *disk = g_format_size((guint64)MIN(bytes, 1e19));
    g_auto(GStrv) words = g_strsplit(disk, "\u00a0", 2);
    g_autofree char *size = g_strjoinv(" ", words);
    cli_print("\nFrom a pilot of %s with at least %s each, roughly%s:\n  time  %s on %s\n  disk  %s\n", tried,
              fewest, study->replicates.measure ? " at most" : "", time, workers, size);
}

static void show_precision(const Pilot *pilot, double replicates, double wanted) {
    g_autoptr(Table) table = table_new();
    g_autofree char *count = counted_text((uint64_t)replicates, "replicate");
    g_autofree char *at = g_strdup_printf("largest MCSE at %s", count),
                    *needed = g_strdup_printf("replicates for %g", wanted);
    table_add_column(table, NULL, "measure");
    table_add_column(table, NULL, at);
    if (wanted > 0) table_add_column(table, NULL, needed);
    for (size_t i = 0; i < pilot->precisions->len; i++) {
        const Precision *precision = &g_array_index(pilot->precisions, Precision, i);
        g_autofree char *mcse = text_number(precision->deviation / sqrt(replicates), 2);
        g_autofree char *enough = isnan(precision->deviation)
                                      ? g_strdup("NA")
                                      : g_strdup_printf("%.0f", replicates_for(precision, wanted));
        table_add_label(table, precision->measure);
        table_add_label(table, mcse);
        if (wanted > 0) table_add_label(table, enough);
    }
    g_autofree char *text = table_format(table, TABLE_TEXT);
    cli_print("\n%s%s", text, wanted > 0 ? "" : "--mcse E gives the replicates needed for an MCSE of E.\n");
}

static void show_failures(const Study *study, const Pilot *pilot) {
    g_autofree bool *shown = g_new0(bool, study->method_count);
    for (size_t i = 0; i < pilot->summaries->failures->len; i++) {
        const FailureCount *failure = &g_array_index(pilot->summaries->failures, FailureCount, i);
        g_autofree char *levels = study_cell_text(study, failure->cell),
                        *message = text_clean(failure->message);
        g_autofree char *count = counted_text(failure->count, "replicate");
        if (!shown[failure->method])
            cli_warn("in the pilot '%s' failed in %s%s%s: %s", study->methods[failure->method].name, count,
                     *levels ? " at " : "", levels, message);
        shown[failure->method] = true;
    }
}

static void show_narrow_sites(const Pilot *pilot) {
    for (size_t i = 0; i < MIN(pilot->site_count, SITES_SHOWN); i++) {
        const NarrowSite *site = &pilot->sites[i];
        double share = site->seconds / pilot->computing_seconds;
        if (share < 0.1 || !site->code) return;
        g_autofree char *excerpt = excerpt_new(code_text(site->code), site->span);
        cli_print("\n%s: %s runs one replicate at a time, which takes %.0f%% of the time\n%s\n",
                  code_origin(site->code), site->function ? site->function : "this", 100 * MIN(share, 1),
                  excerpt);
    }
}

static ExitStatus run_plan(const Invocation *invocation) {
    size_t threads;
    double wanted = 0;
    if (!cli_threads(invocation, &threads) || !option_number(invocation, "mcse", &wanted))
        return STATUS_BAD_INPUT;
    if (option_given(invocation, "mcse") && wanted <= 0)
        return cli_fail(STATUS_BAD_INPUT, "--mcse needs a number above 0");
    cli_output_drop_stray();
    ExitStatus status;
    g_autoptr(Study) study = cli_load_study(invocation, invocation->operands[0], &status);
    if (!study) return status;
    cli_introduce_study(study);
    show_factors(study);
    show_cells(study, option_given(invocation, "cells"));
    if (option_given(invocation, "no-pilot")) return STATUS_FINE;
    fflush(cli_output());

    cli_catch_interrupts();
    size_t cells = study->cell_count;
    g_autoptr(GError) error = NULL;
    g_autoptr(Pilot) pilot = pilot_run(study, &error);
    if (!pilot) return cli_fail_error(error);
    double replicates = expected_replicates(study, pilot);
    show_cost(study, pilot, cells, replicates, threads);
    show_precision(pilot, replicates, wanted > 0 ? wanted : study->replicates.mcse);
    show_narrow_sites(pilot);
    show_failures(study, pilot);
    return STATUS_FINE;
}

const Command plan_command = {
    .name = "plan",
    .operands = "STUDY",
    .least = 1,
    .most = 1,
    .summary = "Checks a study, lists its grid, and foresees time, disk and precision from a pilot.",
    .options = (const Option[]){{"mcse", "E", "say how many replicates each measure needs for this MCSE"},
                                {"cells", NULL, "list every cell"},
                                {"no-pilot", NULL, "only check and list"},
                                OPTION_REPLICATES,
                                OPTION_SEED,
                                OPTION_THREADS,
                                OPTION_WHERE,
                                OPTION_TRUST,
                                {0}},
    .run = run_plan,
};
