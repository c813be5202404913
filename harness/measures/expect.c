#include "harness/measures/expect.h"

#include "harness/measures/intervals.h"
#include "reports/output/text.h"

#include <Rmath.h>
#include <math.h>

static const double FALSE_ALARM = 0.001;
static const StreamKey EXPECT_KEY = {{0x657870656374, 1}}; /* "expect" */

static bool selects(const StoredRun *run, const Expectation *expectation, const Summary *row) {
    return g_str_equal(row->measure, expectation->measure) &&
           (!expectation->cells || expectation->cells[row->cell]) &&
           (!expectation->method || g_str_equal(run->methods[row->method], expectation->method)) &&
           (!expectation->estimand || g_str_equal(row->estimand, expectation->estimand));
}

/* ---- Expected values that are code ---- */

/* The place of the row's estimand among those that its task has for the same measure, and their number. */
static size_t estimand_place(const Summaries *summaries, const Summary *row, size_t *count) {
    const Summary *begin = summaries_row(summaries, 0), *end = begin + summaries->rows->len, *other = row;
    while (other > begin && other[-1].cell == row->cell && other[-1].method == row->method) other--;
    size_t place = 0;
    for (*count = 0; other < end && other->cell == row->cell && other->method == row->method; other++) {
        if (other == row) place = *count;
        *count += g_str_equal(other->measure, row->measure);
    }
    return place;
}

static const char *pick_number(const Value *value, const Summaries *summaries, const Summary *row,
                               double *number) {
    size_t count, place = estimand_place(summaries, row, &count);
    if (!value_is_numeric(value)) return "it does not give a number";
    bool named = false;
    for (size_t i = 0; *row->estimand && i < value->length && !named; i++)
        if (g_strcmp0(value_name(value, i), row->estimand) == 0) {
            named = true;
            place = i;
        }
    if (!named && value->length != 1 && value->length != count)
        return "it must give one number, or one for each estimand";
    *number = value->numbers[value->length == 1 ? 0 : place];
    return isnan(*number) ? "it gives a missing value" : NULL;
}

static void define_unless_taken(Interpreter *interpreter, const char *name, const char *text) {
    if (!interpreter_lookup(interpreter, name, lane_bit(0)))
        interpreter_define(interpreter, name, new_string(interpreter_host(interpreter), text));
}

static bool evaluate(const StoredRun *run, const Summaries *summaries, Interpreter *interpreter,
                     const Code *code, CheckVerdict *verdict, GError **error) {
    const Summary *row = verdict->result;
    interpreter_open_scope(interpreter);
    define_unless_taken(interpreter, "method", run->methods[row->method]);
    define_unless_taken(interpreter, "estimand", row->estimand);
    interpreter_set_streams(interpreter, EXPECT_KEY, 0);
    Outcome outcome = interpreter_run(interpreter, code, lane_bit(0));
    const char *mistake = "it was stopped";
    if (!halt_is_void(outcome.halt))
        mistake = outcome.succeeded ? pick_number(interpreter_lane(interpreter, outcome.value, 0), summaries,
                                                  row, &verdict->expected)
                                    : outcome.messages[0];
    if (mistake) {
        g_autofree char *cell = stored_cell_text(run, row->cell);
        g_set_error(error, STORE_ERROR, STORE_ERROR_INPUT, "expect entry %zu: the code fails%s%s: %s",
                    verdict->entry + 1, *cell ? " at " : "", cell, mistake);
    }
    interpreter_close_scope(interpreter);
    return !mistake;
}

/* The verdicts stand in order of cell, so each cell is entered once. */
static bool evaluate_all(const StoredRun *run, const Summaries *summaries, const MeasureScope *scope,
                         const Code *code, CheckVerdict *verdicts, size_t count, GError **error) {
    bool fine = true;
    for (size_t i = 0; fine && i < count;) {
        size_t cell = verdicts[i].result->cell;
        interpreter_open_scope(scope->interpreter);
        fine = scope->enter_cell(scope->context, cell, error);
        for (; fine && i < count && verdicts[i].result->cell == cell; i++)
            fine = evaluate(run, summaries, scope->interpreter, code, &verdicts[i], error);
        interpreter_close_scope(scope->interpreter);
    }
    return fine;
}

/* ---- Judging ---- */

/* The farthest value in this direction (1 or -1) that passes. */
static double bound(const CheckVerdict *verdict, const Expectation *expectation, double tail, int direction) {
    double centre = verdict->expected + direction * expectation->tolerance;
    if (isinf(centre)) return centre;
    double reach = summary_reach(verdict->result, centre, tail, direction);
    double rounding = verdict->expected == 0 ? 1e-12 : 1e-9 * fabs(verdict->expected);
    return centre + direction * (hypot(reach, qnorm(tail, 0, 1, false, false) * expectation->se) + rounding);
}

static void judge(CheckVerdict *verdict, const Expectation *expectation, double chance) {
    double tail = verdict->relation == RELATION_EQUALS ? chance / 2 : chance;
    verdict->lower = verdict->relation == RELATION_BELOW ? -INFINITY : bound(verdict, expectation, tail, -1);
    verdict->upper = verdict->relation == RELATION_ABOVE ? INFINITY : bound(verdict, expectation, tail, 1);
    verdict->passed = verdict->lower <= verdict->result->value && verdict->result->value <= verdict->upper;
}

GArray *expect_judge(const StoredRun *run, const Summaries *summaries, const MeasureScope *scope,
                     const Expectation *expectations, size_t count, GError **error) {
    g_autoptr(GArray) verdicts = g_array_new(FALSE, FALSE, sizeof(CheckVerdict));
    g_autofree size_t *ends = g_new(size_t, count + 1);
    for (size_t e = 0; e < count; e++) {
        const Expectation *expectation = &expectations[e];
        size_t start = verdicts->len;
        for (size_t i = 0; i < summaries->rows->len; i++) {
            CheckVerdict verdict = {expectation->entry, summaries_row(summaries, i), expectation->relation,
                                    expectation->value};
            if (selects(run, expectation, verdict.result)) g_array_append_val(verdicts, verdict);
        }
        ends[e] = verdicts->len;
        if (ends[e] == start) {
            g_set_error(
                error, STORE_ERROR, STORE_ERROR_INPUT,
                "expect entry %zu selects no result: no %s was computed for its cells, method and estimand",
                expectation->entry + 1, expectation->measure);
            return NULL;
        }
        if (expectation->code &&
            !evaluate_all(run, summaries, scope, expectation->code,
                          &g_array_index(verdicts, CheckVerdict, start), ends[e] - start, error))
            return NULL;
    }
    /* Bonferroni's bound holds however the results depend on each other. */
    for (size_t e = 0, i = 0; e < count; e++)
        for (; i < ends[e]; i++)
            judge(&g_array_index(verdicts, CheckVerdict, i), &expectations[e], FALSE_ALARM / verdicts->len);
    return g_steal_pointer(&verdicts);
}

char *expect_describe(const StoredRun *run, const CheckVerdict *verdict) {
    static const char *const relations[] = {"", "below ", "above "};
    const Summary *result = verdict->result;
    g_autofree char *cell = stored_cell_text(run, result->cell),
                    *found = text_estimate(result->value, result->mcse);
    g_autofree char *expected = text_number(verdict->expected, 6);
    g_autofree char *lower = text_number(verdict->lower, 6), *upper = text_number(verdict->upper, 6);
    GString *line = g_string_new("");
    g_string_append_printf(line, "%s of %s", result->measure, run->methods[result->method]);
    if (*result->estimand) g_string_append_printf(line, " for %s", result->estimand);
    if (*cell) g_string_append_printf(line, " at %s", cell);
    g_string_append_printf(line, " is %s, expected %s%s", found, relations[verdict->relation], expected);
    if (!isnan(result->value))
        g_string_append_printf(line, " (%s to %s would pass)", lower, upper);
    else if (result->note)
        g_string_append_printf(line, " (%s)", result->note);
    return g_string_free(line, FALSE);
}
