#include "estimators/inference/correlation_tests.h"
#include "estimators/inference/fit_tests.h"
#include "estimators/inference/rank_tests.h"
#include "estimators/sorting/order.h"
#include "harness/library/inference/htest.h"

#include <math.h>

/* ---- Ranks ---- */

enum {
    W_X,
    W_Y,
    W_ALTERNATIVE,
    W_MU,
    W_PAIRED,
    W_EXACT,
    W_CORRECT,
    W_INTERVAL,
    W_LEVEL,
    W_TOLERANCE,
    W_DIGITS,
    W_DATA
};

static bool read_wilcoxon_options(Call *call, WilcoxonOptions *options) {
    Hypothesis *hypothesis = &options->hypothesis;
    bool interval;
    if (!arg_alternative(call, W_ALTERNATIVE, &hypothesis->alternative) ||
        !arg_number(call, W_MU, &hypothesis->null_value) ||
        !arg_exactness(call, W_EXACT, &hypothesis->exactness) ||
        !arg_flag(call, W_CORRECT, &hypothesis->correct) || !arg_flag(call, W_INTERVAL, &interval) ||
        (interval && !arg_share(call, W_LEVEL, &hypothesis->level)) ||
        !arg_number(call, W_TOLERANCE, &options->root_tolerance) ||
        !arg_number(call, W_DIGITS, &options->digits))
        return false;
    return isfinite(hypothesis->null_value) || call_fail(call, "'mu' must be finite");
}

static Value *builtin_wilcox_test(Call *call) {
    static const char *const methods[2][3] = {{"Wilcoxon signed rank test", "Wilcoxon signed rank exact test",
                                               "Wilcoxon signed rank test with continuity correction"},
                                              {"Wilcoxon rank sum test", "Wilcoxon rank sum exact test",
                                               "Wilcoxon rank sum test with continuity correction"}};
    WilcoxonOptions options = {0};
    const Hypothesis *hypothesis = &options.hypothesis;
    Groups groups;
    bool paired;
    if (!read_wilcoxon_options(call, &options) || !arg_flag(call, W_PAIRED, &paired) ||
        !arg_one_or_two_samples(call, W_DATA, &groups))
        return NULL;
    const Value *x = paired ? paired_differences(call, &groups) : groups.samples[0];
    if (!x) return NULL;
    bool two = groups.count == 2 && !paired, interval = hypothesis->level > 0;
    Verdict verdict;
    Status status =
        wilcoxon_test(present_numbers(call, x),
                      two ? present_numbers(call, groups.samples[1]) : (Observations){0}, &options, &verdict);
    if (status) return call_fail(call, "%s", status);
    Value *list =
        NEW_LIST(call, {"statistic", new_named(call, two ? "W" : "V", verdict.statistic)},
                 {"parameter", value_null()}, {"p.value", new_number(call, verdict.p_value)},
                 {"null.value",
                  new_named(call, groups.count == 2 ? "location shift" : "location", hypothesis->null_value)},
                 {"alternative", new_alternative(call, hypothesis->alternative)},
                 {"method", new_string(call, methods[two][verdict.exact + 2 * verdict.corrected])},
                 {"data.name", interval ? value_null() : NULL},
                 {"conf.int", interval ? new_numbers(call, verdict.interval, 2) : NULL},
                 {"estimate", interval ? new_named(call, two ? "difference in location" : "(pseudo)median",
                                                   verdict.estimate)
                                       : NULL});
    return as_htest(call, list, &verdict);
}

static Value *builtin_kruskal_test(Call *call) {
    return test_many_samples(call, kruskal_wallis_test, "Kruskal-Wallis chi-squared",
                             "Kruskal-Wallis rank sum test");
}

/* ---- Correlation ---- */

static const struct {
    Status (*test)(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict);
    const char *statistic[2]; /* approximate, exact */
    const char *estimate, *null_value, *method;
} correlations[] = {
    {pearson_test, {"t", "t"}, "cor", "correlation", "Pearson's product-moment correlation"},
    {kendall_test, {"z", "T"}, "tau", "tau", "Kendall's rank correlation tau"},
    {spearman_test, {"S", "S"}, "rho", "rho", "Spearman's rank correlation rho"},
};

static Value *builtin_cor_test(Call *call) {
    enum { X, Y, ALTERNATIVE, METHOD, EXACT, LEVEL, CONTINUITY };
    Hypothesis hypothesis = {0};
    int kind;
    Value *x = arg_numbers(call, X), *y = x ? arg_numbers(call, Y) : NULL;
    if (!y || !keep_complete_pairs(call, &x, &y) ||
        !arg_alternative(call, ALTERNATIVE, &hypothesis.alternative) ||
        !arg_choice(call, METHOD, (const char *const[]){"pearson", "kendall", "spearman", NULL}, &kind) ||
        !arg_exactness(call, EXACT, &hypothesis.exactness) || !arg_share(call, LEVEL, &hypothesis.level) ||
        !arg_flag(call, CONTINUITY, &hypothesis.correct))
        return NULL;
    if (correlations[kind].test == kendall_test && !call_steps(call, x->length * x->length / 64)) return NULL;
    Verdict verdict;
    Status status = correlations[kind].test((Observations){x->numbers, x->length},
                                            (Observations){y->numbers, y->length}, &hypothesis, &verdict);
    if (status) return call_fail(call, "%s", status);
    bool pearson = correlations[kind].test == pearson_test;
    Value *list = NEW_LIST(
        call, {"statistic", new_named(call, correlations[kind].statistic[verdict.exact], verdict.statistic)},
        {"parameter", pearson ? new_named(call, "df", verdict.df[0]) : value_null()},
        {"p.value", new_number(call, verdict.p_value)},
        {"estimate", new_named(call, correlations[kind].estimate, verdict.estimate)},
        {"null.value", new_named(call, correlations[kind].null_value, 0)},
        {"alternative", new_alternative(call, hypothesis.alternative)},
        {"method", new_string(call, correlations[kind].method)}, {"data.name", value_null()},
        {"conf.int", pearson && x->length > 3 ? new_numbers(call, verdict.interval, 2) : NULL});
    return as_htest(call, list, &verdict);
}

/* ---- Distributions ---- */

static Value *sorted_sample(Call *call, size_t position) {
    const Value *sample = arg_numbers(call, position);
    if (!sample) return NULL;
    Observations present = present_numbers(call, sample);
    Value *sorted = new_numbers(call, present.x, present.n);
    order_sort(sorted->numbers, sorted->length);
    return sorted;
}

static Observations observations_in(const Value *value) {
    return (Observations){value->numbers, value->length};
}

/* y(x, ...) */
static Value *hypothesised_probabilities(Call *call, Value *x) {
    Value *function = arg_function(call, 1);
    if (!function) return NULL;
    Argument *arguments = call_scratch(call, call->dot_count + 1, sizeof *arguments);
    arguments[0] = (Argument){x};
    for (size_t i = 0; i < call->dot_count; i++) arguments[i + 1] = call->dots[i];
    Value *probabilities = call_apply(call, function, arguments, call->dot_count + 1);
    if (!probabilities || (value_is_numeric(probabilities) && probabilities->length == x->length))
        return probabilities;
    return call_fail(call, "the distribution function must give a probability for each observation");
}

static Value *builtin_ks_test(Call *call) {
    enum { X, Y, ALTERNATIVE, EXACT };
    static const char *const statistics[] = {"D", "D^-", "D^+"};
    static const char *const alternatives[2][3] = {
        {"two-sided", "the CDF of x lies below the null hypothesis",
         "the CDF of x lies above the null hypothesis"},
        {"two-sided", "the CDF of x lies below that of y", "the CDF of x lies above that of y"}};
    static const char *const methods[2][2] = {
        {"Asymptotic one-sample Kolmogorov-Smirnov test", "Exact one-sample Kolmogorov-Smirnov test"},
        {"Asymptotic two-sample Kolmogorov-Smirnov test", "Exact two-sample Kolmogorov-Smirnov test"}};
    Hypothesis hypothesis = {0};
    Value *x = sorted_sample(call, X);
    if (!x || !arg_alternative(call, ALTERNATIVE, &hypothesis.alternative) ||
        !arg_exactness(call, EXACT, &hypothesis.exactness))
        return NULL;
    bool two = value_is_numeric(call->args[Y]);
    if (two && call->dot_count)
        return call_fail(call, "two samples take only 'alternative' and 'exact', by name");
    const Value *y = two ? sorted_sample(call, Y) : hypothesised_probabilities(call, x);
    if (!y) return NULL;
    Verdict verdict;
    Status status = two ? smirnov_test(observations_in(x), observations_in(y), &hypothesis, &verdict)
                        : kolmogorov_test(observations_in(x), y->numbers, &hypothesis, &verdict);
    if (status) return call_fail(call, "%s", status);
    Value *list =
        NEW_LIST(call, {"statistic", new_named(call, statistics[hypothesis.alternative], verdict.statistic)},
                 {"p.value", new_number(call, verdict.p_value)},
                 {"alternative", new_string(call, alternatives[two][hypothesis.alternative])},
                 {"method", new_string(call, methods[two][verdict.exact])},
                 {"exact", new_logical(call, verdict.exact)});
    return as_htest(call, list, &verdict);
}

static Value *builtin_shapiro_test(Call *call) {
    const Value *x = sorted_sample(call, 0);
    if (!x) return NULL;
    Verdict verdict;
    Status status = shapiro_wilk_test(observations_in(x), &verdict);
    if (status) return call_fail(call, "%s", status);
    Value *list = NEW_LIST(call, {"statistic", new_named(call, "W", verdict.statistic)},
                           {"p.value", new_number(call, verdict.p_value)},
                           {"method", new_string(call, "Shapiro-Wilk normality test")});
    return as_htest(call, list, &verdict);
}

static const Builtin builtins[] = {
    {"wilcox.test",
     "x, y = NULL, alternative = 'two.sided', mu = 0, paired = FALSE, exact = NULL, correct = TRUE, conf.int "
     "= FALSE, conf.level = 0.95, tol.root = 1e-4, digits.rank = Inf, data = NULL",
     builtin_wilcox_test, .varies = true,
     .help = "Wilcoxon's signed-rank test of one sample or of pairs, or his rank-sum (Mann-Whitney) test of "
             "two. x may be a formula. It is exact below 50 observations without ties. "
             "Returns statistic and p.value, and with conf.int the Hodges-Lehmann estimate and its conf.int.",
     .example = "wilcox.test(rnorm(10), rnorm(12), conf.int = TRUE)$conf.int"},
    {"kruskal.test", "x, g = NULL, data = NULL", builtin_kruskal_test, .varies = true,
     .help = "The Kruskal-Wallis test, for a list of samples, a vector and its groups, or a formula. Returns "
             "statistic, parameter and p.value.",
     .example = "kruskal.test(rnorm(12), rep(1:3, 4))$p.value"},
    {"cor.test",
     "x, y, alternative = 'two.sided', method = 'pearson', exact = NULL, conf.level = 0.95, continuity = "
     "FALSE",
     builtin_cor_test,
     .help = "Tests for correlation by the method 'pearson', 'kendall' or 'spearman'. Returns statistic, "
             "p.value and estimate, and for Pearson's also parameter and conf.int.",
     .example = "cor.test(rnorm(10), rnorm(10))$conf.int"},
    {"ks.test", "x, y, ..., alternative = 'two.sided', exact = NULL", builtin_ks_test, .varies = true,
     .help = "The Kolmogorov-Smirnov test of x against a second sample y, or against a distribution function "
             "y with the parameters that follow it. "
             "It is exact for one sample below 100, and for two whose sizes multiply to less than 10000. "
             "Returns statistic and p.value.",
     .example = "ks.test(rnorm(20), 'pnorm', mean = 0.5)$p.value"},
    {"shapiro.test", "x", builtin_shapiro_test,
     .help = "The Shapiro-Wilk test of normality, for 3 to 5000 observations. Returns statistic and p.value.",
     .example = "shapiro.test(rexp(20))$p.value"},
};

TOPIC(nonparametric_tests, "Tests of ranks, correlation and fit", builtins);
