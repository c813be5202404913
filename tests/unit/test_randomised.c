#include "tests/unit/chance.h"
#include "tests/unit/designs.h"

#include <math.h>

/* The p-value from `count` draws, each extreme with chance p. */
static void check_p_value(const char *test, double count, double p) {
    g_autofree char *code = g_strconcat(test, "$p.value", NULL);
    CHECK_MEAN_SD(code, 64, (1 + count * p) / (count + 1), sqrt(count * p * (1 - p)) / (count + 1));
}

TEST(randomised, ties_count_as_extreme) {
    /* By enumeration the p-value of this die is 0.1883. Without ties it would be 0.1208, 40 standard errors
     * away; and ties summed in another order differ in their last bit. */
    check_p_value(
        "monte_carlo_test(c(0, 1, 0, 2, 2, 4), function(k) { s <- 0\n"
        "    for (count in k) s <- s + (count - 1.5)^2 / 1.5; s }, function() rmultinom(1, 9, rep(1, 6)))",
        999, 0.1883144719);
    check_p_value("monte_carlo_test(2, identity, function() rbinom(1, 6, 0.5), alternative = 'less')", 999,
                  22.0 / 64);
    /* 0.1 + 0.2 - 0.3 is not 0 in binary. Three of the six divisions lie at or above 0, and the tie makes
     * four. */
    CHECK_TRUE("permutation_test(c(0.1, 0.2), c(0.3, 0), alternative = 'greater')$p.value == 4 / 6 &&\n"
               "    permutation_test(c(0.1, 0.2), c(0.3, 0), alternative = 'less')$p.value == 4 / 6");
    CHECK_TRUE("permutation_test(1e9 + 4:6, 1e9 + 1:3, function(x, y) sum(x))$p.value == 2 / 20");
}

TEST(randomised, the_observed_value_joins_the_simulated_ones) {
    CHECK_TRUE("p <- function(side) monte_carlo_test(9, identity, function() runif(1), 19, side)$p.value\n"
               "all(c(p('greater'), p('less'), p('two.sided')) == c(0.05, 1, 0.1))");
    CHECK_MEAN_SD("monte_carlo_test(rexp(3), max, function() rexp(3), 9)$p.value <= 0.1", 6400, 0.1, 0.3);
}

TEST(randomised, enumeration_gives_the_exact_tests) {
    CHECK_TRUE(NEAR "x <- rnorm(4); y <- rnorm(6); ranks <- rank(c(x, y))\n"
                    "near(sapply(c('less', 'greater', 'two.sided'), function(side)\n"
                    "    permutation_test(ranks[1:4], ranks[5:10], alternative = side)$p.value -\n"
                    "        wilcox.test(x, y, alternative = side)$p.value), c(0, 0, 0))");
    CHECK_TRUE(NEAR
               "test <- permutation_test(c(1, 1, 1, 0), c(1, 0, 0, 0, 0), function(x, y, k) k * sum(x),\n"
               "    alternative = 'greater', k = 2)\n"
               "test$exact && length(test$replicates) == 126 && near(test$p.value, 21 / 126)");
}

TEST(randomised, every_division_is_equally_likely) {
    /* The false-alarm rate is 1e-6 a replicate. */
    CHECK_TRUE("test <- permutation_test(2^(0:1), 2^(2:4), function(x, y) sum(x), 2000, exact = FALSE)\n"
               "counts <- table(test$replicates)\n"
               "length(counts) == 10 && sum((counts - 200)^2 / 200) < qchisq(1 - 1e-6, 9)");
    check_p_value("permutation_test(c(1, 1, 1, 0), c(1, 0, 0, 0, 0), alternative = 'greater', exact = FALSE)",
                  999, 21.0 / 126);
}

TEST(randomised, lanes_give_the_same_bits) {
    CHECK_SAME_BITS("permutation_test(rnorm(4), 1:9, B = 30)");
    CHECK_SAME_BITS("permutation_test(rnorm(2), rnorm(1 + rpois(1, 2)), function(x, y) max(x) - median(y))");
    CHECK_SAME_BITS("monte_carlo_test(rnorm(1 + rpois(1, 2)), mean, function() rnorm(rpois(1, 4)), 9)");
}

TEST(randomised, misuse_fails_with_its_cause) {
    CHECK_FAILS("permutation_test(1:3, numeric(0))", "at least one observation");
    CHECK_FAILS("permutation_test(c(1, NA), 1:3)", "statistic of the data is missing");
    CHECK_FAILS("permutation_test(1:30, 1:30, exact = TRUE)", "exact = FALSE");
    CHECK_FAILS("permutation_test(1:3, 1:3, paired = TRUE)", "unused argument");
    CHECK_FAILS("permutation_test(1:3, 1:3, function(x, y) x - y)", "the statistic");
    CHECK_FAILS("monte_carlo_test(1, identity, function() NA, 9)", "missing in 9 of 9");
    CHECK_FAILS("monte_carlo_test(1, identity, function() 1, 0)", "B");
}
