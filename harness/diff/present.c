#include "harness/diff/present.h"

#include "harness/csv/writer.h"
#include "reports/output/text.h"
#include "reports/report.h"

#include <math.h>

enum { RESULTS_SHOWN = 40, PLOT_ROWS = 40 };

static const char *const VERDICTS[] = {"identical", "rounding", "compatible", "added", "changed", "removed"};
static const char *const VERDICTS_IN_FULL[] = {
    "identical", "equal to rounding", "compatible with Monte Carlo error", "added", "changed", "removed"};

static int side_of(const DiffResult *result) {
    return result->cells[NEW] == SIZE_MAX ? OLD : NEW;
}

static char *result_name(const Diff *diff, const DiffResult *result) {
    int side = side_of(result);
    g_autofree char *cell = stored_cell_text(diff->sides[side].run, result->cells[side]);
    g_autofree char *name = g_strconcat(result->method, *result->estimand ? " for " : "", result->estimand,
                                        *cell ? " at " : "", cell, NULL);
    return text_clean(name);
}

static const Contrast *leading_contrast(const DiffResult *result) {
    return result->contrasts->len ? &g_array_index(result->contrasts, Contrast, 0) : NULL;
}

/* ---- Text ---- */

/* The fewest digits, from four, that tell the two apart. */
static void append_old_and_new(GString *out, double old, double new) {
    for (int digits = 4;; digits++) {
        g_autofree char *before = text_number(old, digits), *after = text_number(new, digits);
        double step = fmax(fabs(old), fabs(new)) * pow(10, 2 - digits);
        if (digits < 17 && isfinite(step) && old != new &&fabs(new - old) < step) continue;
        g_string_append_printf(out, "from %s to %s", before, after);
        return;
    }
}

static void append_contrast(GString *out, const Contrast *contrast) {
    const Summary *difference = &contrast->difference;
    g_autofree char *name = text_clean(contrast->name);
    g_string_append_printf(out, "    %s %s ", name,
                           difference->value > 0   ? "rose"
                           : difference->value < 0 ? "fell"
                                                   : "went");
    append_old_and_new(out, contrast->sides[OLD].value, contrast->sides[NEW].value);
    if (contrast->kind == CONTRAST_CERTAIN) {
        g_string_append(out, " on the same replicates\n");
        return;
    }
    g_autofree char *value = text_number(difference->value, 3), *mcse = text_number(difference->mcse, 2);
    g_string_append_printf(out, ": %s%s (%s MCSE %s)\n", difference->value > 0 ? "+" : "", value,
                           contrast->paired ? "paired" : "independent", mcse);
}

static void append_details(GString *out, const DiffResult *result) {
    for (size_t c = 0; c < result->contrasts->len; c++) {
        const Contrast *contrast = &g_array_index(result->contrasts, Contrast, c);
        if (c == 0 || contrast->changed) append_contrast(out, contrast);
    }
    if (result->new_failure) {
        g_autofree char *message = text_clean(result->new_failure);
        g_string_append_printf(out, "    replicate %" G_GUINT64_FORMAT " now fails: %s\n",
                               result->new_failure_replicate + 1, message);
    }
    if (result->move.field) {
        g_autofree char *field = text_clean(result->move.field);
        g_string_append_printf(out, "    replicate %" G_GUINT64_FORMAT " moved most: %s ",
                               result->move.replicate + 1, field);
        append_old_and_new(out, result->move.values[OLD], result->move.values[NEW]);
        g_string_append_c(out, '\n');
    }
}

static void append_run(GString *out, const char *role, DiffSide side) {
    g_autofree char *label = text_clean(side.run->label ? side.run->label : "");
    g_string_append_printf(out, "%s: %s, run %" G_GINT64_FORMAT "%s%s%s\n", role, store_path(side.store),
                           side.run->id, *label ? " (" : "", label, *label ? ")" : "");
}

static void append_results(GString *out, const Diff *diff) {
    for (int verdict = DIFF_REMOVED; verdict > DIFF_IDENTICAL; verdict--) {
        size_t shown = 0;
        for (size_t i = 0; i < diff->results->len; i++) {
            const DiffResult *result = diff_result(diff, i);
            if ((int)result->verdict != verdict || !(result->fails || verdict == DIFF_ADDED) ||
                shown++ >= RESULTS_SHOWN)
                continue;
            g_autofree char *name = result_name(diff, result);
            g_string_append_printf(out, "%s%s: %s\n", shown == 1 ? "\n" : "", VERDICTS_IN_FULL[verdict],
                                   name);
            append_details(out, result);
        }
        if (shown > RESULTS_SHOWN)
            g_string_append_printf(out, "and %zu more; --format csv lists them all\n", shown - RESULTS_SHOWN);
    }
}

static void append_totals(GString *out, const Diff *diff) {
    g_string_append_printf(out, "\n%u result%s:", diff->results->len, diff->results->len == 1 ? "" : "s");
    const char *separator = " ";
    for (size_t verdict = 0; verdict < DIFF_VERDICT_COUNT; verdict++) {
        if (!diff->counts[verdict]) continue;
        g_string_append_printf(out, "%s%zu %s", separator, diff->counts[verdict], VERDICTS_IN_FULL[verdict]);
        separator = ", ";
    }
    g_string_append(out, ".\n");
    size_t independent = 0, unequal = 0;
    for (size_t i = 0; i < diff->results->len; i++) {
        const DiffResult *result = diff_result(diff, i);
        independent +=
            !result->paired && (result->verdict == DIFF_COMPATIBLE || result->verdict == DIFF_CHANGED);
        unequal += result->paired && result->replicates[OLD] != result->replicates[NEW];
    }
    if (independent)
        g_string_append_printf(
            out, "%zu saw different data in the two runs and were compared as independent.\n", independent);
    if (unequal)
        g_string_append_printf(out, "%zu were compared on the replicates that both runs have.\n", unequal);
}

void diff_append_text(GString *out, const Diff *diff, const char *changes) {
    append_run(out, "old", diff->sides[OLD]);
    append_run(out, "new", diff->sides[NEW]);
    if (*changes) g_string_append_printf(out, "\nThe studies differ in:\n%s", changes);
    append_results(out, diff);
    append_totals(out, diff);
}

/* ---- CSV ---- */

static const char *level_named(const StoredRun *run, size_t cell, const char *factor) {
    for (size_t f = 0; f < run->factor_count; f++)
        if (g_str_equal(run->factors[f].name, factor)) return stored_label(run, cell, f);
    return "";
}

static void append_csv_row(GString *out, const Diff *diff, const DiffResult *result,
                           const GPtrArray *factors) {
    int side = side_of(result);
    for (size_t f = 0; f < factors->len; f++)
        csv_append_cell(out, level_named(diff->sides[side].run, result->cells[side], factors->pdata[f]));
    const Contrast *contrast = leading_contrast(result);
    bool compared = result->verdict != DIFF_ADDED && result->verdict != DIFF_REMOVED;
    csv_append_cell(out, result->method);
    csv_append_cell(out, result->estimand);
    csv_append_cell(out, VERDICTS[result->verdict]);
    csv_append_cell(out, !compared ? "" : result->paired ? "paired" : "independent");
    csv_append_cell(out, contrast ? contrast->name : "");
    const Contrast none = {.sides = {{.value = NAN}, {.value = NAN}},
                           .difference = {.value = NAN, .mcse = NAN}};
    if (!contrast) contrast = &none;
    const double numbers[] = {contrast->sides[OLD].value, contrast->sides[NEW].value,
                              contrast->difference.value, contrast->difference.mcse};
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        csv_append_number(out, numbers[i]);
        g_string_append_c(out, ',');
    }
    csv_append_cell(out, result->move.field ? result->move.field : "");
    csv_append_number(out, result->move.field ? (double)result->move.replicate + 1 : NAN);
    g_string_append_c(out, '\n');
}

void diff_append_csv(GString *out, const Diff *diff) {
    g_autoptr(GPtrArray) factors = g_ptr_array_new();
    for (int side = NEW; side >= OLD; side--)
        for (size_t f = 0; f < diff->sides[side].run->factor_count; f++) {
            const char *name = diff->sides[side].run->factors[f].name;
            if (g_ptr_array_find_with_equal_func(factors, name, g_str_equal, NULL)) continue;
            g_ptr_array_add(factors, (char *)name);
            csv_append_cell(out, name);
        }
    g_string_append(
        out,
        "method,estimand,verdict,comparison,measure,old,new,difference,mcse,moved_field,moved_replicate\n");
    for (size_t i = 0; i < diff->results->len; i++) append_csv_row(out, diff, diff_result(diff, i), factors);
}

/* ---- JUnit ---- */

static void append_test_case(GString *out, const Diff *diff, const DiffResult *result, const char *suite) {
    g_autofree char *name = result_name(diff, result);
    g_autoptr(GString) details = g_string_new("");
    append_details(details, result);
    const char *verdict = VERDICTS_IN_FULL[result->verdict];
    g_autofree char *start =
        g_markup_printf_escaped("    <testcase classname=\"%s\" name=\"%s\">", suite, name);
    g_autofree char *body = result->fails
                                ? g_markup_printf_escaped("<failure type=\"%s\" message=\"%s\">%s</failure>",
                                                          VERDICTS[result->verdict], verdict, details->str)
                                : g_markup_printf_escaped("<system-out>%s</system-out>", verdict);
    g_string_append_printf(out, "%s%s</testcase>\n", start, body);
}

void diff_append_junit(GString *out, const Diff *diff, const char *changes) {
    g_autofree char *suite = text_clean(diff->sides[NEW].run->study);
    g_autofree char *escaped_suite = g_markup_escape_text(suite, -1),
                    *escaped_changes = g_markup_escape_text(changes, -1);
    g_string_append_printf(out,
                           "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
                           "  <testsuite name=\"%s\" tests=\"%u\" failures=\"%zu\" errors=\"0\">\n",
                           escaped_suite, diff->results->len, diff->failing);
    for (size_t i = 0; i < diff->results->len; i++) append_test_case(out, diff, diff_result(diff, i), suite);
    g_string_append_printf(out, "    <system-out>%s</system-out>\n  </testsuite>\n</testsuites>\n",
                           escaped_changes);
}

/* ---- The figure ---- */

/* Measures have scales of their own, so each difference is drawn in units of the measure's MCSE in one run.
 */
static double plot_unit(const Contrast *contrast) {
    double mcse = fmax(contrast->sides[OLD].mcse, contrast->sides[NEW].mcse);
    return mcse > 0 ? mcse : NAN;
}

static const Contrast *plotted_contrast(const DiffResult *result) {
    for (size_t c = 0; c < result->contrasts->len; c++) {
        const Contrast *contrast = &g_array_index(result->contrasts, Contrast, c);
        if (isfinite((contrast->difference.value + contrast->limit) / plot_unit(contrast))) return contrast;
    }
    return NULL;
}

bool diff_has_plot(const Diff *diff) {
    for (size_t i = 0; i < diff->results->len; i++)
        if (plotted_contrast(diff_result(diff, i))) return true;
    return false;
}

bool diff_plot(const Diff *diff, const char *folder, const char *stem, GError **error) {
    ForestRow rows[PLOT_ROWS];
    size_t count = 0, total = 0;
    for (int changed = true; changed >= false; changed--)
        for (size_t i = 0; i < diff->results->len; i++) {
            const Contrast *contrast = plotted_contrast(diff_result(diff, i));
            if (!contrast || contrast->changed != changed || total++ >= PLOT_ROWS) continue;
            g_autofree char *name = result_name(diff, diff_result(diff, i));
            g_autofree char *label = g_strconcat(name, ": ", contrast->name, NULL);
            double value = contrast->difference.value / plot_unit(contrast),
                   reach = contrast->limit / plot_unit(contrast);
            rows[count++] =
                (ForestRow){summaries_text(diff->texts, label), value, value - reach, value + reach, changed};
        }
    g_autofree char *part =
        total > count ? g_strdup_printf(" (%zu of %zu results)", count, total) : g_strdup("");
    g_autofree char *axis = g_strconcat("New minus old, in MCSEs of one run", part, NULL);
    return report_forest(rows, count, axis, 0, folder, stem, error);
}
