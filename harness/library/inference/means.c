#include "estimators/inference/t_test.h"
#include "estimators/inference/variance_tests.h"
#include "harness/library/inference/htest.h"
#include "harness/library/values/missing.h"

enum { T_X, T_Y, T_ALTERNATIVE, T_MU, T_PAIRED, T_EQUAL, T_LEVEL, T_DATA };

/* The sample at the call's width without its missing values; false where lanes would differ in length. */
static bool read_sample(Call *call, Value *sample, const double **numbers, size_t *count) {
    if (call->lanes.width == 1) {
        Observations present = present_numbers(call, sample);
        *numbers = present.x, *count = present.n;
        return true;
    }
    sample = call_widen(call, sample);
    *numbers = sample->numbers, *count = sample->length;
    return !any_lane_missing(call, sample);
}

static const char *t_method(const TTest *test, bool paired) {
    if (!test->y) return paired ? "Paired t-test" : "One Sample t-test";
    return test->equal_variances ? " Two Sample t-test" : "Welch Two Sample t-test"; /* R has that space */
}

static void name_estimates(Call *call, const Groups *groups, bool paired, Value *estimate,
                           Value *null_value) {
    if (estimate->length == 1) {
        WITH_NAMES(call, estimate, paired ? "mean difference" : "mean of x");
        WITH_NAMES(call, null_value, paired ? "mean difference" : "mean");
    } else if (!groups->labels) {
        WITH_NAMES(call, estimate, "mean of x", "mean of y");
        WITH_NAMES(call, null_value, "difference in means");
    } else {
        const char *first = groups->labels[0], *second = groups->labels[1];
        WITH_NAMES(call, estimate, call_text(call, "mean in group %s", first),
                   call_text(call, "mean in group %s", second));
        WITH_NAMES(call, null_value,
                   call_text(call, "difference in means between group %s and group %s", first, second));
    }
}

static Value *run_t_test(Call *call, TTest *test, const Groups *groups, bool paired) {
    Value *null_value = new_numbers(call, call_widen(call, call->args[T_MU])->numbers, 1);
    Value *statistic = new_wide(call, TYPE_NUMBER, 1), *df = new_wide(call, TYPE_NUMBER, 1);
    Value *p_value = new_wide(call, TYPE_NUMBER, 1),
          *interval = call_wants(call, "conf.int") ? new_wide(call, TYPE_NUMBER, 2) : NULL;
    Value *means = new_wide(call, TYPE_NUMBER, test->y ? 2 : 1), *error = new_wide(call, TYPE_NUMBER, 1);
    test->null_value = null_value->numbers;
    t_test(&call->lanes, test,
           &(TTestResult){statistic->numbers, df->numbers, p_value->numbers,
                          interval ? interval->numbers : NULL, means->numbers, error->numbers});
    if (!call->lanes.active) return NULL;
    name_estimates(call, groups, paired, means, null_value);
    Value *list = NEW_LIST(call, {"statistic", WITH_NAMES(call, statistic, "t")},
                           {"parameter", WITH_NAMES(call, df, "df")}, {"p.value", p_value},
                           {"conf.int", interval}, {"estimate", means}, {"null.value", null_value},
                           {"stderr", error}, {"alternative", new_alternative(call, test->alternative)},
                           {"method", new_string(call, t_method(test, paired))});
    return as_htest(call, list, NULL);
}

static Value *builtin_t_test(Call *call) {
    TTest test = {0};
    Groups groups;
    bool paired;
    const Value *mu = arg_numbers(call, T_MU);
    if (!mu || !arg_alternative(call, T_ALTERNATIVE, &test.alternative) ||
        !arg_flag(call, T_PAIRED, &paired) || !arg_flag(call, T_EQUAL, &test.equal_variances) ||
        !arg_share(call, T_LEVEL, &test.level))
        return NULL;
    if (mu->length != 1 || any_lane_missing(call, mu))
        return mu->width > 1 ? call_by_lane(call) : call_fail(call, "'mu' must be a single number");
    if (!arg_one_or_two_samples(call, T_DATA, &groups)) return NULL;
    if (groups.by_lane) return call_by_lane(call);

    Value *x = paired ? paired_differences(call, &groups) : groups.samples[0];
    if (!x) return NULL;
    if (!read_sample(call, x, &test.x, &test.x_count)) return call_by_lane(call);
    if (!paired && groups.count == 2 && !read_sample(call, groups.samples[1], &test.y, &test.y_count))
        return call_by_lane(call);
    return run_t_test(call, &test, &groups, paired);
}

static Value *builtin_oneway_test(Call *call) {
    enum { FORMULA, DATA, EQUAL };
    Groups groups;
    bool equal;
    if (!arg_flag(call, EQUAL, &equal) ||
        !formula_groups(call, call->args[FORMULA], call->args[DATA], &groups))
        return NULL;
    Observations *samples = present_groups(call, &groups);
    if (!samples) return NULL;
    Verdict verdict;
    Status status = one_way_test(samples, groups.count, equal, &verdict);
    if (status) return call_fail(call, "%s", status);
    const char *method =
        equal ? "One-way analysis of means" : "One-way analysis of means (not assuming equal variances)";
    Value *list =
        NEW_LIST(call, {"statistic", new_named(call, "F", verdict.statistic)},
                 {"parameter", WITH_NAMES(call, new_numbers(call, verdict.df, 2), "num df", "denom df")},
                 {"p.value", new_number(call, verdict.p_value)}, {"method", new_string(call, method)});
    return as_htest(call, list, &verdict);
}

static Value *builtin_var_test(Call *call) {
    enum { X, Y, RATIO, ALTERNATIVE, LEVEL, DATA };
    Hypothesis hypothesis = {0};
    Groups groups;
    if (!arg_number(call, RATIO, &hypothesis.null_value) ||
        !arg_alternative(call, ALTERNATIVE, &hypothesis.alternative) ||
        !arg_share(call, LEVEL, &hypothesis.level) || !arg_one_or_two_samples(call, DATA, &groups))
        return NULL;
    if (!(hypothesis.null_value > 0)) return call_fail(call, "'ratio' must be positive");
    if (groups.count != 2) return call_fail(call, "two samples are needed");
    Verdict verdict;
    Status status = variance_ratio_test(present_numbers(call, groups.samples[0]),
                                        present_numbers(call, groups.samples[1]), &hypothesis, &verdict);
    if (status) return call_fail(call, "%s", status);
    Value *list = NEW_LIST(
        call, {"statistic", new_named(call, "F", verdict.statistic)},
        {"parameter", WITH_NAMES(call, new_numbers(call, verdict.df, 2), "num df", "denom df")},
        {"p.value", new_number(call, verdict.p_value)}, {"conf.int", new_numbers(call, verdict.interval, 2)},
        {"estimate", new_named(call, "ratio of variances", verdict.estimate)},
        {"null.value", new_named(call, "ratio of variances", hypothesis.null_value)},
        {"alternative", new_alternative(call, hypothesis.alternative)},
        {"method", new_string(call, "F test to compare two variances")});
    return as_htest(call, list, &verdict);
}

static Value *builtin_bartlett_test(Call *call) {
    return test_many_samples(call, bartlett_test, "Bartlett's K-squared",
                             "Bartlett test of homogeneity of variances");
}

static const char power_t_test[] =
    "unknown <- which(c(is.null(n), is.null(delta), is.null(sd), is.null(sig.level), is.null(power)))\n"
    "if (length(unknown) != 1) stop('exactly one of n, delta, sd, power and sig.level must be NULL')\n"
    "if (any(c(sig.level, power) < 0 | c(sig.level, power) > 1)) stop('sig.level and power must be in [0, "
    "1]')\n"
    "type <- match.arg(type, c('two.sample', 'one.sample', 'paired'))\n"
    "alternative <- match.arg(alternative, c('two.sided', 'one.sided'))\n"
    "samples <- 1 + (type == 'two.sample')\n"
    "sides <- 1 + (alternative == 'two.sided')\n"
    "if (sides == 2 && unknown != 2) delta <- abs(delta)\n"
    "power_at <- function(n, delta, sd, level) {\n"
    "  nu <- samples * pmax(n - 1, 1e-7)\n"
    "  shift <- delta / sd * sqrt(n / samples)\n"
    "  critical <- qt(level / sides, nu, lower.tail = FALSE)\n"
    "  wrong_side <- if (strict && sides == 2) pt(-critical, nu, shift) else 0\n"
    "  pt(critical, nu, shift, lower.tail = FALSE) + wrong_side\n"
    "}\n"
    "reach <- function(f, range) uniroot(function(v) f(v) - power, range, tol = tol, extendInt = "
    "'yes')$root\n"
    "if (unknown == 1) n <- reach(function(v) power_at(v, delta, sd, sig.level), c(2, 1e7))\n"
    "if (unknown == 2) delta <- reach(function(v) power_at(n, v, sd, sig.level), sd * c(1e-7, 1e7))\n"
    "if (unknown == 3) sd <- reach(function(v) power_at(n, delta, v, sig.level), delta * c(1e-7, 1e7))\n"
    "if (unknown == 4) sig.level <- reach(function(v) power_at(n, delta, sd, v), c(1e-10, 1 - 1e-10))\n"
    "if (unknown == 5) power <- power_at(n, delta, sd, sig.level)\n"
    "list(n = n, delta = delta, sd = sd, sig.level = sig.level, power = power, alternative = alternative)";

static const Builtin builtins[] = {
    {"t.test",
     "x, y = NULL, alternative = 'two.sided', mu = 0, paired = FALSE, var.equal = FALSE, conf.level = 0.95, "
     "data = NULL",
     builtin_t_test, .varies = true, .only_calls = true, .wide = ARG(T_X) | ARG(T_Y) | ARG(T_MU),
     .opaque = ARG(T_DATA),
     .help = "The t-test of one sample, of pairs, or of two samples (Welch's unless var.equal). x may be a "
             "formula, response ~ group. "
             "Returns statistic, parameter, p.value, conf.int, estimate, null.value and stderr. Missing "
             "values are dropped; constant data fail.",
     .example = "t.test(rnorm(10), rnorm(12, mean = 1))$p.value"},
    {"oneway.test", "formula, data = NULL, var.equal = FALSE", builtin_oneway_test, .varies = true,
     .help = "The F test that the groups of response ~ group have one mean (Welch's unless var.equal). "
             "Returns statistic, parameter and p.value.",
     .example = "y <- rnorm(12); g <- rep(1:3, 4); oneway.test(y ~ g)$p.value"},
    {"var.test", "x, y = NULL, ratio = 1, alternative = 'two.sided', conf.level = 0.95, data = NULL",
     builtin_var_test, .varies = true,
     .help = "The F test of the ratio of two normal variances. x may be a formula. Returns statistic, "
             "parameter, p.value, conf.int and estimate.",
     .example = "var.test(rnorm(10), rnorm(12))$conf.int"},
    {"bartlett.test", "x, g = NULL, data = NULL", builtin_bartlett_test, .varies = true,
     .help = "Bartlett's test of equal variances, for a list of samples, a vector and its groups, or a "
             "formula. Returns statistic, parameter and p.value.",
     .example = "bartlett.test(rnorm(12), rep(1:3, 4))$p.value"},
    {"power.t.test",
     "n = NULL, delta = NULL, sd = 1, sig.level = 0.05, power = NULL, type = 'two.sample', alternative = "
     "'two.sided', strict = FALSE, tol = 2^-13",
     .body = power_t_test,
     .help = "The power of a t-test on normal data, or whichever one of n, delta, sd and sig.level is NULL. "
             "type is 'two.sample' (n in each group), 'one.sample' or 'paired'. Returns all five.",
     .example = "power.t.test(delta = 0.5, power = 0.8)$n"},
};

TOPIC(mean_tests, "Tests of means and variances", builtins);
