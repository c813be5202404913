#include "estimators/inference/count_tests.h"
#include "harness/library/inference/htest.h"

#include <math.h>

/* A copy of the counts, with those that are whole but for rounding error made whole. */
static Value *read_counts(Call *call, const Value *value, const char *name, bool whole) {
    if (!value_is_plain_numeric(value)) return call_fail(call, "'%s' must hold counts", name);
    Value *counts = new_numbers(call, value->numbers, value->length);
    value_copy_attributes(counts, value);
    for (double *x = counts->numbers; x < counts->numbers + counts->length; x++) {
        if (!(*x >= 0 && *x <= 1e15))
            return call_fail(call, "all entries of '%s' must be nonnegative and finite", name);
        if (whole && fabs(*x - round(*x)) > 1e-7)
            return call_fail(call, "'%s' must hold whole numbers", name);
        if (whole) *x = round(*x);
    }
    return counts;
}

static Value *arg_counts(Call *call, size_t position, bool whole) {
    if (!call->args[position]) return call_fail(call, "'%s' is missing", arg_name(call, position));
    return read_counts(call, call->args[position], arg_name(call, position), whole);
}

/* The counts in x, or those of x against y. */
static Value *arg_table(Call *call, bool drop_unused_levels, bool whole) {
    Value *x = call->args[0], *y = call->args[1];
    if (value_is_frame(x)) x = BUILTIN(call, "as.matrix", {x});
    if (x && y && (value_columns(x) == 1 || value_rows(x) == 1)) {
        if (!keep_complete_pairs(call, &x, &y)) return NULL;
        if (drop_unused_levels) x = BUILTIN(call, "factor", {x});
        if (x && drop_unused_levels) y = BUILTIN(call, "factor", {y});
        x = x && y ? BUILTIN(call, "table", {x}, {y}) : NULL;
        if (x && (value_rows(x) < 2 || value_columns(x) < 2))
            return call_fail(call, "'x' and 'y' must have at least 2 levels");
    }
    if (x && x->attributes[ATTRIBUTE_DIM] && x->attributes[ATTRIBUTE_DIM]->length > 2)
        return call_fail(call, "'x' has more than two dimensions");
    return x ? read_counts(call, x, "x", whole) : NULL;
}

/* ---- Exact tests ---- */

/* The names of the statistic, the parameter and the estimate, and the method. */
static Value *new_exact_htest(Call *call, const char *const labels[4], double parameter,
                              const Hypothesis *hypothesis, const Verdict *verdict) {
    Value *list = NEW_LIST(call, {"statistic", new_named(call, labels[0], verdict->statistic)},
                           {"parameter", new_named(call, labels[1], parameter)},
                           {"p.value", new_number(call, verdict->p_value)},
                           {"conf.int", new_numbers(call, verdict->interval, 2)},
                           {"estimate", new_named(call, labels[2], verdict->estimate)},
                           {"null.value", new_named(call, labels[2], hypothesis->null_value)},
                           {"alternative", new_alternative(call, hypothesis->alternative)},
                           {"method", new_string(call, labels[3])});
    return as_htest(call, list, verdict);
}

/* binom.test and poisson.test have these in the same places. */
static bool read_exact_hypothesis(Call *call, Hypothesis *hypothesis) {
    return arg_number(call, 2, &hypothesis->null_value) &&
           arg_alternative(call, 3, &hypothesis->alternative) && arg_share(call, 4, &hypothesis->level);
}

static Value *builtin_binom_test(Call *call) {
    Hypothesis hypothesis = {0};
    const Value *x = arg_counts(call, 0, true), *n = x && x->length == 1 ? arg_counts(call, 1, true) : x;
    if (!n || !read_exact_hypothesis(call, &hypothesis)) return NULL;
    if (x->length != 1 && x->length != 2)
        return call_fail(call, "'x' must be the successes, or the successes and failures");
    if (x->length == 1 && n->length != 1) return call_fail(call, "'n' must be one number");
    double successes = x->numbers[0], trials = x->length == 2 ? successes + x->numbers[1] : n->numbers[0];
    if (trials < 1 || trials < successes) return call_fail(call, "'n' must be a positive integer >= 'x'");
    if (!(hypothesis.null_value >= 0 && hypothesis.null_value <= 1))
        return call_fail(call, "'p' must be between 0 and 1");
    Verdict verdict;
    binomial_test(successes, trials, &hypothesis, &verdict);
    static const char *const labels[] = {"number of successes", "number of trials", "probability of success",
                                         "Exact binomial test"};
    return new_exact_htest(call, labels, trials, &hypothesis, &verdict);
}

/* Given their total, the first of two Poisson counts is binomial. */
static Value *compare_rates(Call *call, const double *x, const double exposure[2],
                            const Hypothesis *hypothesis) {
    double total = x[0] + x[1], first = hypothesis->null_value * exposure[0];
    if (total == 0) return call_fail(call, "there are no events to compare");
    Hypothesis share = *hypothesis;
    share.null_value = first / (first + exposure[1]);
    Verdict verdict;
    binomial_test(x[0], total, &share, &verdict);
    verdict.estimate = x[0] / exposure[0] / (x[1] / exposure[1]);
    for (int end = 0; end < 2; end++)
        verdict.interval[end] *= exposure[1] / exposure[0] / (1 - verdict.interval[end]);
    static const char *const labels[] = {"count1", "expected count1", "rate ratio",
                                         "Comparison of Poisson rates"};
    return new_exact_htest(call, labels, total * share.null_value, hypothesis, &verdict);
}

static Value *builtin_poisson_test(Call *call) {
    Hypothesis hypothesis = {0};
    const Value *x = arg_counts(call, 0, true), *time = x ? arg_counts(call, 1, false) : NULL;
    if (!time || !read_exact_hypothesis(call, &hypothesis)) return NULL;
    if (x->length != 1 && x->length != 2) return call_fail(call, "'x' must be one or two counts");
    if (time->length != 1 && time->length != x->length)
        return call_fail(call, "'x' and 'T' have incompatible length");
    const double exposure[2] = {time->numbers[0], time->numbers[time->length - 1]};
    if (exposure[0] == 0 || exposure[1] == 0) return call_fail(call, "'T' must be positive");
    if (!(hypothesis.null_value >= 0 && hypothesis.null_value * exposure[0] <= 1e15))
        return call_fail(call, "'r' must be nonnegative and finite");
    if (x->length == 2) return compare_rates(call, x->numbers, exposure, &hypothesis);
    Verdict verdict;
    poisson_test(x->numbers[0], exposure[0], &hypothesis, &verdict);
    static const char *const labels[] = {"number of events", "time base", "event rate", "Exact Poisson test"};
    return new_exact_htest(call, labels, exposure[0], &hypothesis, &verdict);
}

static Value *builtin_fisher_test(Call *call) {
    enum { X, Y, WORKSPACE, HYBRID, ODDS_RATIO, ALTERNATIVE, INTERVAL, LEVEL };
    Hypothesis hypothesis = {0};
    bool interval;
    const Value *table = arg_table(call, false, true);
    if (!table || !arg_number(call, ODDS_RATIO, &hypothesis.null_value) ||
        !arg_alternative(call, ALTERNATIVE, &hypothesis.alternative) ||
        !arg_flag(call, INTERVAL, &interval) || (interval && !arg_share(call, LEVEL, &hypothesis.level)))
        return NULL;
    if (value_rows(table) != 2 || value_columns(table) != 2)
        return call_fail(call,
                         "only 2 by 2 tables are supported; for others use chisq.test with simulate.p.value");
    if (hypothesis.null_value < 0) return call_fail(call, "'or' must not be negative");
    Verdict verdict;
    Status status = fisher_test(table->numbers, &hypothesis, &verdict);
    if (status) return call_fail(call, "%s", status);
    Value *list = NEW_LIST(call, {"p.value", new_number(call, verdict.p_value)},
                           {"conf.int", interval ? new_numbers(call, verdict.interval, 2) : value_null()},
                           {"estimate", new_named(call, "odds ratio", verdict.estimate)},
                           {"null.value", new_named(call, "odds ratio", hypothesis.null_value)},
                           {"alternative", new_alternative(call, hypothesis.alternative)},
                           {"method", new_string(call, "Fisher's Exact Test for Count Data")});
    return as_htest(call, list, &verdict);
}

/* ---- Chi-square tests ---- */

enum { PROP_X, PROP_N, PROP_P, PROP_ALTERNATIVE, PROP_LEVEL, PROP_CORRECT };

/* The trials of each group. A matrix, or a table of two, holds the successes and then the failures. */
static Value *arg_trials(Call *call, const Value *x) {
    Value *trials;
    if (x->attributes[ATTRIBUTE_DIM] && (value_is_matrix(x) || value_inherits(x, "table"))) {
        if ((value_is_matrix(x) ? value_columns(x) : x->length) != 2)
            return call_fail(call, "'x' must have 2 columns");
        trials = new_vector(call, TYPE_NUMBER, x->length / 2);
        for (size_t i = 0; i < trials->length; i++)
            trials->numbers[i] = x->numbers[i] + x->numbers[trials->length + i];
    } else {
        trials = arg_counts(call, PROP_N, false);
        if (!trials) return NULL;
        if (trials->length != x->length) return call_fail(call, "'x' and 'n' must have the same length");
    }
    for (size_t i = 0; i < trials->length; i++)
        if (trials->numbers[i] == 0 || x->numbers[i] > trials->numbers[i])
            return call_fail(call, "elements of 'n' must be positive, and at least those of 'x'");
    return trials->length ? trials : call_fail(call, "not enough data");
}

/* R's NULL when the proportions are compared with each other. */
static Value *arg_null_proportions(Call *call, size_t count) {
    if (!call->args[PROP_P]) return count == 1 ? new_numbers(call, &(double){0.5}, 1) : value_null();
    const Value *p = arg_numbers(call, PROP_P);
    if (!p) return NULL;
    if (p->length != count) return call_fail(call, "'p' must have the same length as 'x' and 'n'");
    for (size_t i = 0; i < count; i++)
        if (!(p->numbers[i] > 0 && p->numbers[i] < 1))
            return call_fail(call, "elements of 'p' must be in (0,1)");
    return new_numbers(call, p->numbers, count);
}

static Value *builtin_prop_test(Call *call) {
    Hypothesis hypothesis = {0};
    Value *x = arg_counts(call, PROP_X, false), *n = x ? arg_trials(call, x) : NULL,
          *p = n ? arg_null_proportions(call, n->length) : NULL;
    if (!p || !arg_alternative(call, PROP_ALTERNATIVE, &hypothesis.alternative) ||
        !arg_share(call, PROP_LEVEL, &hypothesis.level) || !arg_flag(call, PROP_CORRECT, &hypothesis.correct))
        return NULL;
    size_t count = n->length;
    Verdict verdict;
    proportions_test(x->numbers, n->numbers, p->length ? p->numbers : NULL, count, &hypothesis, &verdict);

    Value *estimate = new_vector(call, TYPE_NUMBER, count);
    const char **names = call_scratch(call, count, sizeof *names);
    for (size_t i = 0; i < count; i++) {
        estimate->numbers[i] = x->numbers[i] / n->numbers[i];
        names[i] = count == 1 ? "p" : call_text(call, "prop %zu", i + 1);
    }
    const char *kind = count == 1  ? "proportions test"
                       : p->length ? "test for given proportions"
                                   : "test for equality of proportions";
    bool one_df = verdict.df[0] == 1;
    Value *list = NEW_LIST(
        call, {"statistic", new_named(call, "X-squared", verdict.statistic)},
        {"parameter", new_named(call, "df", verdict.df[0])}, {"p.value", new_number(call, verdict.p_value)},
        {"estimate", with_names(call, estimate, names)},
        {"null.value", p->length ? with_names(call, p, names) : p},
        {"conf.int", one_df ? new_numbers(call, verdict.interval, 2) : value_null()},
        {"alternative", new_alternative(call, one_df ? hypothesis.alternative : ALTERNATIVE_TWO_SIDED)},
        {"method", new_string(call, call_text(call, "%zu-sample %s %s continuity correction", count, kind,
                                              verdict.corrected ? "with" : "without"))});
    return as_htest(call, list, &verdict);
}

enum { CHI_X, CHI_Y, CHI_CORRECT, CHI_P, CHI_RESCALE, CHI_SIMULATE, CHI_TABLES };

static bool arg_cell_probabilities(Call *call, CountTable *table) {
    bool rescale;
    const Value *given = call->args[CHI_P] ? arg_counts(call, CHI_P, false) : NULL;
    if ((call->args[CHI_P] && !given) || !arg_flag(call, CHI_RESCALE, &rescale)) return false;
    if (table->rows < 2) return call_fail(call, "'x' must at least have 2 elements");
    if (given && given->length != table->rows)
        return call_fail(call, "'x' and 'p' must have the same number of elements");
    double total = (double)table->rows, *p = call_scratch(call, table->rows, sizeof *p);
    if (given) call->lanes.kernels->sum(&total, given->numbers, given->length, 1);
    if (given && (rescale ? total == 0 : fabs(total - 1) > 0x1p-26))
        return call_fail(call, "probabilities must sum to 1");
    for (size_t i = 0; i < table->rows; i++) p[i] = (given ? given->numbers[i] : 1) / total;
    table->probabilities = p;
    return true;
}

static Value *standardised(Call *call, const Value *observed, const double *expected,
                           const double *variances) {
    Value *residuals = new_copy(call, observed);
    for (size_t k = 0; k < observed->length; k++)
        residuals->numbers[k] = (observed->numbers[k] - expected[k]) / sqrt(variances[k]);
    return residuals;
}

static Value *builtin_chisq_test(Call *call) {
    bool correct, simulate;
    size_t tables;
    Value *x = arg_table(call, true, false);
    if (!x || !arg_flag(call, CHI_CORRECT, &correct) || !arg_flag(call, CHI_SIMULATE, &simulate) ||
        !arg_count(call, CHI_TABLES, 1, &tables))
        return NULL;
    bool two_way = value_rows(x) > 1 && value_columns(x) > 1;
    CountTable table = {x->numbers, NULL, two_way ? value_rows(x) : x->length,
                        two_way ? value_columns(x) : 1};
    if ((!two_way && !arg_cell_probabilities(call, &table)) ||
        (simulate && !call_steps(call, (size_t)fmin((double)tables * (double)x->length, 0x1p53))))
        return NULL;

    Value *expected = new_vector(call, TYPE_NUMBER, x->length);
    if (two_way) value_copy_attributes(expected, x);
    value_set_attribute(expected, two_way ? ATTRIBUTE_CLASS : ATTRIBUTE_NAMES,
                        two_way ? NULL : value_names(x));
    double *variances = call_scratch(call, x->length, sizeof *variances);
    Verdict verdict;
    Status status = chi_square_test(&table, correct && !simulate, expected->numbers, variances, &verdict);
    if (!status && simulate)
        status = chi_square_simulate(&table, expected->numbers, tables, call_stream(call), &verdict);
    if (status) return call_fail(call, "%s", status);

    const char *method = !two_way            ? "Chi-squared test for given probabilities"
                         : verdict.corrected ? "Pearson's Chi-squared test with Yates' continuity correction"
                                             : "Pearson's Chi-squared test";
    if (simulate)
        method = call_text(call, "%s with simulated p-value\n\t (based on %zu replicates)", method, tables);
    Value *list =
        NEW_LIST(call, {"statistic", new_named(call, "X-squared", verdict.statistic)},
                 {"parameter", new_named(call, "df", simulate ? number_na() : verdict.df[0])},
                 {"p.value", new_number(call, verdict.p_value)}, {"method", new_string(call, method)},
                 {"data.name", value_null()}, {"observed", x}, {"expected", expected},
                 {"residuals", standardised(call, x, expected->numbers, expected->numbers)},
                 {"stdres", standardised(call, x, expected->numbers, variances)});
    return as_htest(call, list, &verdict);
}

static Value *builtin_mcnemar_test(Call *call) {
    bool correct;
    const Value *x = arg_table(call, false, false);
    if (!x || !arg_flag(call, 2, &correct)) return NULL;
    if (value_rows(x) < 2 || value_rows(x) != value_columns(x))
        return call_fail(call, "the table must be square with at least two rows and columns");
    Verdict verdict;
    mcnemar_test(&(CountTable){x->numbers, NULL, value_rows(x), value_rows(x)}, correct, &verdict);
    const char *method = verdict.corrected ? "McNemar's Chi-squared test with continuity correction"
                                           : "McNemar's Chi-squared test";
    return new_chi_square_htest(call, "McNemar's chi-squared", method, &verdict);
}

static const char power_prop_test[] =
    "unknown <- which(c(is.null(n), is.null(p1), is.null(p2), is.null(sig.level), is.null(power)))\n"
    "if (length(unknown) != 1) stop('exactly one of n, p1, p2, power and sig.level must be NULL')\n"
    "if (any(c(sig.level, power) < 0 | c(sig.level, power) > 1)) stop('sig.level and power must be in [0, "
    "1]')\n"
    "alternative <- match.arg(alternative, c('two.sided', 'one.sided'))\n"
    "sides <- 1 + (alternative == 'two.sided')\n"
    "power_at <- function(n, p1, p2, level) {\n"
    "  critical <- qnorm(level / sides, lower.tail = FALSE) * sqrt((p1 + p2) * (1 - (p1 + p2) / 2))\n"
    "  shift <- sqrt(n) * abs(p1 - p2)\n"
    "  spread <- sqrt(p1 * (1 - p1) + p2 * (1 - p2))\n"
    "  pnorm((shift - critical) / spread) + if (strict && sides == 2) pnorm((-shift - critical) / spread) "
    "else 0\n"
    "}\n"
    "reach <- function(f, range, extend) uniroot(function(v) f(v) - power, range, tol = tol, extendInt = "
    "extend)$root\n"
    "if (unknown == 1) n <- reach(function(v) power_at(v, p1, p2, sig.level), c(1, 1e7), 'upX')\n"
    "if (unknown == 2) p1 <- reach(function(v) power_at(n, v, p2, sig.level), c(0, p2), 'no')\n"
    "if (unknown == 3) p2 <- reach(function(v) power_at(n, p1, v, sig.level), c(p1, 1), 'no')\n"
    "if (unknown == 4) sig.level <- reach(function(v) power_at(n, p1, p2, v), c(1e-10, 1 - 1e-10), 'upX')\n"
    "if (unknown == 5) power <- power_at(n, p1, p2, sig.level)\n"
    "list(n = n, p1 = p1, p2 = p2, sig.level = sig.level, power = power, alternative = alternative)";

static const Builtin builtins[] = {
    {"power.prop.test",
     "n = NULL, p1 = NULL, p2 = NULL, sig.level = 0.05, power = NULL, alternative = 'two.sided', strict = "
     "FALSE, tol = 2^-13",
     .body = power_prop_test,
     .help = "The approximate power of the test that two proportions are equal, with n in each group, or "
             "whichever one of n, p1, p2 and sig.level is NULL. Returns all five.",
     .example = "power.prop.test(p1 = 0.5, p2 = 0.7, power = 0.8)$n"},
    {"binom.test", "x, n = NULL, p = 0.5, alternative = 'two.sided', conf.level = 0.95", builtin_binom_test,
     .help = "The exact test of a proportion, from x successes in n trials. Returns p.value, estimate and "
             "the Clopper-Pearson conf.int.",
     .example = "binom.test(7, 20)$conf.int"},
    {"poisson.test", "x, T = 1, r = 1, alternative = 'two.sided', conf.level = 0.95", builtin_poisson_test,
     .help = "The exact test of a rate from x events in time T, or of the ratio of two rates. Returns "
             "p.value, estimate and conf.int.",
     .example = "poisson.test(c(11, 23), c(800, 3011))$conf.int"},
    {"fisher.test",
     "x, y = NULL, workspace = 200000, hybrid = FALSE, or = 1, alternative = 'two.sided', conf.int = TRUE, "
     "conf.level = 0.95",
     builtin_fisher_test,
     .help = "Fisher's exact test of a 2 by 2 table, or of two vectors with two values each. Returns "
             "p.value, and the conditional odds ratio as estimate with its conf.int. As in R, `workspace` "
             "and `hybrid` do not matter to such a table.",
     .example = "fisher.test(matrix(c(8, 2, 3, 7), 2))$p.value"},
    {"prop.test", "x, n = NULL, p = NULL, alternative = 'two.sided', conf.level = 0.95, correct = TRUE",
     builtin_prop_test,
     .help = "The score test that proportions x / n equal p, or each other. Returns statistic, parameter, "
             "p.value and estimate, and conf.int for one proportion (Wilson's) or the difference of two.",
     .example = "prop.test(c(15, 25), c(50, 50))$p.value"},
    {"chisq.test",
     "x, y = NULL, correct = TRUE, p = NULL, rescale.p = FALSE, simulate.p.value = FALSE, B = 2000",
     builtin_chisq_test, .varies = true,
     .help = "Pearson's test of independence in a table or between two vectors, or of counts against the "
             "probabilities p (by default equal). Returns statistic, parameter, p.value, observed, expected, "
             "residuals and stdres.",
     .example = "chisq.test(matrix(c(12, 5, 7, 9), 2))$p.value"},
    {"mcnemar.test", "x, y = NULL, correct = TRUE", builtin_mcnemar_test,
     .help = "McNemar's test of symmetry in a square table, or between two paired vectors. Returns "
             "statistic, parameter and p.value.",
     .example = "mcnemar.test(matrix(c(40, 6, 15, 39), 2))$p.value"},
};

TOPIC(count_tests, "Tests of counts", builtins);
