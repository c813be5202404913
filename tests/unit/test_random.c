/* The language's generators: what the laws' own tests cannot see. */
#include "tests/unit/chance.h"

#include <glib.h>
#include <math.h>

enum { REPLICATES = 12800 };

/* Each check below has this chance of a false alarm, and there are fewer than 100 of them. */
static const double false_alarm = 1e-5;

/* The code gives a whole number from 1 to `count`, with these probabilities. */
static void check_frequencies(const char *code, const double *probabilities, size_t count) {
    double p = law_p_value(code, REPLICATES, probabilities, count);
    CHECK(p > false_alarm, "%s: p = %g", code, p);
}

#define CHECK_FREQUENCIES(code, ...)                                                                         \
    check_frequencies(code, (const double[]){__VA_ARGS__}, G_N_ELEMENTS(((const double[]){__VA_ARGS__})))

/* The code leaves in u a probability integral transform. */
static void check_uniform(const char *code) {
    g_autofree char *binned = g_strconcat(
        "S <- matrix(c(4, 1.5, -1, 1.5, 1, 0, -1, 0, 2), 3); a <- c(1, -2, 0.5); v <- sum(a * S %*% a)\n",
        code, "\nfloor(10 * u) + 1", NULL);
    CHECK_FREQUENCIES(binned, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1);
    CHECK_SAME_BITS(binned);
}

TEST(random, samples_have_the_right_chances) {
    const double sixth = 1.0 / 6;
    CHECK_FREQUENCIES("s <- sample(3); 2 * s[1] - (s[2] < s[3])", sixth, sixth, sixth, sixth, sixth, sixth);
    CHECK_FREQUENCIES("s <- sample(c(1, 2, 3), 2, TRUE); s[1] + s[2] - 1", 1 / 9.0, 2 / 9.0, 3 / 9.0, 2 / 9.0,
                      1 / 9.0);
    CHECK_FREQUENCIES("sample(5, 2, TRUE, c(0, 1, 0, 3, 4))[2]", 0, 0.125, 0, 0.375, 0.5);
    CHECK_FREQUENCIES("sample(4, 2, prob = c(0.5, 0, 0.3, 0.2))[2]", 0.3 * 5 / 7 + 0.2 * 5 / 8, 0,
                      0.5 * 3 / 5 + 0.2 * 3 / 8, 0.5 * 2 / 5 + 0.3 * 2 / 7);
    CHECK_FREQUENCIES("p <- runif(1); sample(2, 1, TRUE, c(p^2, 1 - p^2))", 1 / 3.0, 2 / 3.0);
    CHECK_FREQUENCIES("match(sample(c('a', 'b'), 1), c('a', 'b'))", 0.5, 0.5);
    check_uniform("u <- (sample.int(4e9, 3)[3] - 1) / 4e9");
    check_uniform("u <- (sample(100, 30)[30] - 1) / 100");
    CHECK_TRUE("all(replicate(20, !anyDuplicated(sample(70, 16)) && all(sort(sample(33)) == 1:33)))");
}

TEST(random, multivariate_draws_have_the_right_projections) {
    check_uniform("u <- pnorm(sum(a * rmvnorm(2, 1:3, S)[2, ]), sum(a * 1:3), sqrt(v))");
    check_uniform("s <- rexp(1); u <- pnorm(sum(a * mvrnorm(1, c(s, 0, 0), s * S)), s, sqrt(s * v))");
    check_uniform("u <- pt((sum(a * rmvt(2, S, 2.5, 1:3)[2, ]) - sum(a * 1:3)) / sqrt(v), 2.5)");
    check_uniform("x <- rmvt(1, S, 3)[1, ]; u <- pf(sum(x * solve(S, x)) / 3, 3, 3)");
    check_uniform("u <- pchisq(sum(a * matrix(rWishart(1, 2.5, S), 3) %*% a) / v, 2.5)");
    check_uniform("u <- pchisq(solve(S)[1, 1] / solve(matrix(rWishart(1, 6, S), 3))[1, 1], 4)");
    check_uniform("u <- pbeta(sum(rdirichlet(2, c(0.3, 2, 1))[2, -2]), 1.3, 2)");
    CHECK_FREQUENCIES("which.max(rdirichlet(1, c(1e-5, 3e-5)))", 0.25, 0.75);
    CHECK_FREQUENCIES("sum(rmultinom(2, 3, c(1, 2, 0, 1))[-2, 2]) + 1", 0.125, 0.375, 0.375, 0.125);
    CHECK_TRUE("x <- rmvnorm(5, sigma = outer(1:3 / 7, 1:3 / 7)); all(abs(x[, 3] - 3 * x[, 1]) < 1e-12)");
    CHECK_TRUE("S <- diag(2) + 1; x <- mvrnorm(9, 1:2, S, empirical = TRUE); all(abs(c(cov(x) - S, "
               "colMeans(x) - 1:2)) < 1e-12)");
    CHECK_TRUE("identical(names(mvrnorm(1, c(a = 0, b = 0), diag(2))), c('a', 'b'))");
}

TEST(random, multivariate_densities_factorise) {
    CHECK_TRUE(
        "x <- matrix(rnorm(6), 3); S <- matrix(c(4, 1, 1, 1), 2)\n"
        "all(abs(dmvnorm(x, 1:2, S) / dnorm(x[, 2], 2) / dnorm(x[, 1], x[, 2] - 1, sqrt(3)) - 1) < 1e-12)");
    CHECK_TRUE(
        "x <- rnorm(1); abs(dmvt(x, 1, matrix(4), 3.5) - dt((x - 1) / 2, 3.5, log = TRUE) + log(2)) < 1e-12");
    CHECK_TRUE("x <- rnorm(2); abs(dmvt(x, df = 4, log = FALSE) - (1 + sum(x^2) / 4)^-3 / (2 * pi)) < 1e-14");
    CHECK_TRUE("x <- runif(1); abs(ddirichlet(c(x, 1 - x), c(2, 0.5)) / dbeta(x, 2, 0.5) - 1) < 1e-12");
    CHECK_TRUE("all(abs(ddirichlet(rbind(c(0, 1), c(-1, 2), c(0.2, 0.2)), c(1, 2)) - c(2, 0, 0)) < 1e-14)");
    CHECK_TRUE("all(abs(c(dlaplace(3, 1, 2) - exp(-1) / 4, dslash(0) - dnorm(0) / 2, dinvgamma(2, 1, 3) - "
               "0.75 * exp(-1.5),\n"
               "          dtruncnorm(1, 0) - 2 * dnorm(1), qtruncnorm(0.5, b = 0) - qnorm(0.25))) < 1e-14)");
}

TEST(random, parameters_reach_their_laws) {
    check_uniform("r <- c(1, 9) * rexp(1); u <- pexp(rexp(5, r)[4] * r[2])");
    check_uniform("s <- runif(1, 0.2, 3); u <- pgamma(rgamma(1, s, 4), s, scale = 0.25)");
    check_uniform("u <- pchisq(rchisq(1, ncp = 30, df = 2), 2, 30)");
    check_uniform(
        "x <- rnbinom(1, 2, mu = 6); u <- pnbinom(x - 1, 2, 0.25) + runif(1) * dnbinom(x, 2, 0.25)");
    check_uniform("p <- runif(1); x <- rbinom(1, 99, p); u <- (x + runif(1)) / 100");
    check_uniform("m <- rnorm(1); u <- ptruncnorm(rtruncnorm(1, 0, mean = m), 0, mean = m)");
}

TEST(random, invalid_parameters_are_named) {
    CHECK_FAILS("rnorm(2, sd = c(1, -1))", "'sd' must be finite and not negative");
    CHECK_FAILS("rnorm(100, c(rnorm(99), NA))", "'mean' must be a finite number, but is missing");
    CHECK_FAILS("rnorm(1, numeric(0))", "'mean' is empty");
    CHECK_FAILS("rexp(1, 0)", "'rate' must be positive");
    CHECK_FAILS("runif(1, 1 + runif(1), 1)", "'min' must not exceed 'max'");
    CHECK_FAILS("rbinom(1, 2.5, 0.5)", "'size' must be a whole number");
    CHECK_FAILS("rbinom(1, 2, 1 + runif(1))", "'prob' must be between 0 and 1");
    CHECK_FAILS("rgamma(1, 2, rate = 1, scale = 3)", "give either 'rate' or 'scale'");
    CHECK_FAILS("rhyper(1, 2, 2, 5)", "'k' must not exceed");
    CHECK_FAILS("rtruncnorm(1, 1, 0)", "'a' must be below 'b'");
    CHECK_FAILS("psignrank(1, Inf)", "limited to n <= 1000");
    CHECK_FAILS("qwilcox(0.5, 500, 500)", "limited to m * n");
    CHECK_FAILS("sample(3, 1, prob = numeric(3))", "'prob' must have a positive, finite sum");
    CHECK_FAILS("rmvnorm(1, sigma = matrix(c(1, 2, 2, 1), 2))", "'sigma' is not positive semidefinite");
    CHECK_FAILS("rmvnorm(1, sigma = matrix(c(0, 1, 1, 1), 2))", "'sigma' is not positive semidefinite");
    CHECK_FAILS("rmvnorm(1, sigma = matrix(c(1, 0, 0.5, 1), 2))", "'sigma' must be symmetric");
    CHECK_FAILS("rmvnorm(1, 1:3, diag(2))", "'sigma' must be a square matrix");
    CHECK_FAILS("dmvnorm(1:2, sigma = matrix(1, 2, 2))", "'sigma' is singular");
    CHECK_FAILS("rdirichlet(1, 0:1)", "'alpha' must be positive");
    CHECK_FAILS("rWishart(1, 1, diag(3))", "'df' must be finite and above 2");
}

TEST(random, lanes_fail_and_draw_on_their_own) {
    CHECK_SAME_BITS("c(rnorm(3, 0, rnorm(1)), runif(1))");
    CHECK_SAME_BITS(
        "x <- if (runif(1) < 0.5) rpois(3, 60 * runif(1)) else rbeta(3, runif(3), 2); c(x, runif(1))");
    CHECK_SAME_BITS("x <- rnorm(5); c(sample(x), sample(x, 2, prob = pmax(x, 0)), sample(3 * runif(1), 1))");
    CHECK_SAME_BITS("rmvnorm(2, rnorm(2), matrix(c(1, rep(rnorm(1), 2), 1), 2))");
    CHECK_SAME_BITS(
        "x <- 4 * rnorm(3); c(pnorm(x, 1:2), dgamma(x, 2, x[1], log = TRUE), qt(runif(1), x), pt(x, x^2))");
    CHECK_SAME_BITS("tryCatch(dnorm(0, 0, rnorm(1)), warning = function(w) -1)");
}
