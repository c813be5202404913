#include "tests/unit/designs.h"

/* A fit on R's resamples, and its five intervals at each level. */
#define SAME_AS_BOOT(statistic, answer)                                                                      \
    "statistic <- " statistic "\n"                                                                           \
    "both <- apply(index, 1, function(i) statistic(x[i]))\n"                                                 \
    "fit <- list(estimate = statistic(x)[1], se = sd(both[1, ], na.rm = TRUE), replicates = both[1, ],\n"    \
    "    estimate_se = statistic(x)[2], replicate_se = both[2, ], data = x,\n"                               \
    "    statistic = function(d) statistic(d)[1])\n"                                                         \
    "ends <- function(level) sapply(c('normal', 'basic', 'percentile', 'bca', 'studentized'),\n"             \
    "    function(type) { ci <- bootstrap_ci(fit, type, level); c(ci$lower, ci$upper) })\n"                  \
    "near(t(sapply(levels, function(level) c(ends(level)))), " answer ", 1e-12)"

#define MEAN_AND_SE "c(mean(d), sd(d) / sqrt(length(d)))"

TEST(bootstrap, intervals_equal_those_of_boot_ci) {
    CHECK_AGAINST("boot.txt", SAME_AS_BOOT("function(d) " MEAN_AND_SE, "mean_ci"));
    CHECK_AGAINST("boot.txt", SAME_AS_BOOT("function(d) sd(d) * c(1, 1 / sqrt(2 * length(d)))", "sd_ci"));
    CHECK_AGAINST(
        "boot.txt",
        SAME_AS_BOOT("function(d) if (sum(d == max(x)) > 2) c(NA, NA) else " MEAN_AND_SE, "gappy_ci"));
}

TEST(bootstrap, the_fit_holds_the_statistic_of_each_resample) {
    CHECK_TRUE(NEAR
               "x <- rexp(7); seen <- list()\n"
               "fit <- bootstrap(x, function(d, k) { seen[[length(seen) + 1]] <<- d\n"
               "    list(estimate = k * mean(d), se = max(d)) }, B = 20, k = 3)\n"
               "means <- 3 * sapply(seen[-1], mean)\n"
               "all(length(seen) == 21, unlist(seen) %in% x, near(fit$replicates, means),\n"
               "    near(fit$replicate_se, sapply(seen[-1], max)), fit$estimate_se == max(x),\n"
               "    near(fit$se, sd(means)), near(fit$bias, mean(means) - 3 * mean(x)), fit$dropped == 0)");
}

TEST(bootstrap, every_resample_is_equally_likely) {
    /* The digits name the 27 ordered resamples of three units. The false-alarm rate is 1e-6 a replicate. */
    CHECK_TRUE("codes <- bootstrap(0:2, function(d) sum(d * c(1, 3, 9)), B = 2700)$replicates\n"
               "sum((tabulate(codes + 1, 27) - 100)^2 / 100) < qchisq(1 - 1e-6, 26)");
}

TEST(bootstrap, rows_stay_together) {
    CHECK_TRUE(
        "x <- rnorm(6); m <- cbind(a = x, b = 2 * x)\n"
        "fit <- bootstrap(m, function(d) c(gap = max(abs(d[, 'b'] - 2 * d[, 'a'])), a = mean(d[, 1])), 30)\n"
        "fit$se['gap'] == 0 && fit$se['a'] > 0 && identical(colnames(fit$replicates), c('gap', 'a'))");
    CHECK_TRUE(
        "d <- data.frame(x = 1:6 + runif(6), g = factor(rep(c('u', 'v'), each = 3)))\n"
        "all(bootstrap(d, function(d) sum((d$x > 4) == (d$g == 'v')) + nrow(d), 30)$replicates == 12)");
    CHECK_TRUE("d <- data.frame(x = 1:6 + runif(6), g = rep(c('u', 'v'), each = 3))\n"
               "all(bootstrap(d, function(d) sum((d$x > 4) == (d$g == 'v')), 30)$replicates == 6)");
}

TEST(bootstrap, several_statistics_equal_each_alone) {
    CHECK_TRUE(
        NEAR
        "x <- rexp(12); fit <- bootstrap(x, function(d, k) c(m = mean(d), s = k * sd(d)), 99, k = 2)\n"
        "alone <- list(estimate = 2 * sd(x), se = fit$se[[2]], replicates = fit$replicates[, 2], data = x,\n"
        "    statistic = function(d) 2 * sd(d))\n"
        "near(bootstrap_ci(fit, 'bca')$upper[['s']], bootstrap_ci(alone, 'bca')$upper)");
}

TEST(bootstrap, a_standard_error_comes_in_any_of_three_forms) {
    CHECK_TRUE(NEAR
               "x <- rexp(9); se <- sd(x) / 3\n"
               "own <- function(f) { fit <- bootstrap(x, f, 5); c(fit$estimate, fit$estimate_se) }\n"
               "near(c(own(t.test), own(function(d) c(se = sd(d) / 3, estimate = mean(d))),\n"
               "    own(function(d) list(estimate = mean(d), se = sd(d) / 3))), rep(c(mean(x), se), 3))");
}

TEST(bootstrap, resamples_that_are_not_finite_are_counted) {
    CHECK_TRUE(NEAR "fit <- bootstrap(0:3, function(d) 1 / sum(d == 0), 200)\n"
                    "kept <- fit$replicates[is.finite(fit$replicates)]\n"
                    "all(fit$dropped > 0, fit$dropped == 200 - length(kept), near(fit$se, sd(kept)),\n"
                    "    bootstrap_ci(fit)$dropped == fit$dropped)");
    CHECK_TRUE("tryCatch(bootstrap_ci(bootstrap(rnorm(9), mean, 19)), warning = function(w) TRUE)");
}

/* The jackknife's standard error of a mean is sd / sqrt(n), so the interval is the usual one, whose coverage
 * for normal data is 95% to order 1 / n^2. 4.5 standard errors of 600 intervals are 0.04: a false alarm in
 * 1e5. */
TEST(bootstrap, a_plain_statistic_is_studentized_by_the_jackknife) {
    CHECK_TRUE("covers <- replicate(600, { ci <- bootstrap_ci(bootstrap(rnorm(7), mean, 79), 'studentized')\n"
               "    ci$lower < 0 && ci$upper > 0 }); abs(mean(covers) - 0.95) < 0.04");
    CHECK_SAME_BITS(
        "m <- cbind(a = rexp(6 + rpois(1, 0.3)), b = 1); m[, 2] <- rnorm(nrow(m))\n"
        "bootstrap_ci(bootstrap(m, function(d, k) k * colMeans(d), 19, k = runif(1)), 'studentized')");
}

TEST(bootstrap, lanes_that_part_give_the_same_bits) {
    CHECK_SAME_BITS("fit <- bootstrap(rexp(9), function(d) list(estimate = median(d), se = sd(d)), 49)\n"
                    "unlist(lapply(c('normal', 'basic', 'percentile', 'bca', 'studentized'),\n"
                    "    function(type) bootstrap_ci(fit, type)))");
    CHECK_SAME_BITS("bootstrap(rexp(2 + rpois(1, 3)), mean, 9)$replicates");
    CHECK_SAME_BITS("k <- 1 + rpois(1, 1); bootstrap(rexp(5), function(d) mean(d) + rnorm(k), 9)$replicates");
    CHECK_SAME_BITS("bootstrap(rexp(5), function(d) if (mean(d) > 2) stop('large') else mean(d), 9)$se");
    CHECK_SAME_BITS("bootstrap(rnorm(4), function(d) if (sum(d) > 0) 1 else c(1, 2), 3)$se");
    CHECK_SAME_BITS("bootstrap(rbinom(3, 1, 0.3), mean, 9)$se");
}

TEST(bootstrap, degenerate_input_fails_with_its_cause) {
    CHECK_FAILS("bootstrap(rnorm(1), mean)", "at least two observations");
    CHECK_FAILS("bootstrap(numeric(0), mean)", "at least two observations");
    CHECK_FAILS("bootstrap(rep(rnorm(1), 5), mean)", "data are constant");
    CHECK_FAILS("bootstrap(c(1, NA, 3), mean)", "statistic of the data is missing");
    CHECK_FAILS("bootstrap(list(1:3, 1:4), length)", "differ in length");
    CHECK_FAILS("bootstrap(mean, mean)", "a vector, a matrix or a data frame");
    CHECK_FAILS("bootstrap(1:9, mean, B = 1)", "B");
    CHECK_FAILS("bootstrap(1:9, function(d) 'a')", "must return numbers");
    CHECK_FAILS("bootstrap(1:9, unique)", "as many numbers");
    CHECK_FAILS("bootstrap(1:9, function(d) list(estimate = 1, se = 1:2))", "one standard error for each");
    CHECK_FAILS("bootstrap_ci(bootstrap(1:9, length, 9))", "statistic is constant");
    CHECK_FAILS("bootstrap_ci(bootstrap(1:8, median, 199), 'studentized')", "its own standard error");
    CHECK_FAILS("bootstrap_ci(bootstrap(1:9, min, 99), 'bca')", "one side of the estimate");
    CHECK_FAILS("bootstrap_ci(bootstrap(c(1:5, 5), max, 99), 'bca')", "acceleration is undefined");
    CHECK_FAILS("bootstrap_ci(bootstrap(1:9, mean, 9), conf.level = 95)", "between 0 and 1");
    CHECK_FAILS("bootstrap_ci(list(estimate = 1))", "result of bootstrap()");
}
