/* Integrals, minima and roots whose lanes take different paths, or fail. */
#include "tests/unit/language.h"

#define DATA "x <- rnorm(9); f <- function(p) -sum(dt((x - p[1]) / exp(p[2]), 3, log = TRUE) - p[2]); "

TEST(searches, results_have_the_same_bits_at_every_width) {
    CHECK_SAME_BITS(DATA "optim(x[1:2], f, hessian = TRUE)");
    CHECK_SAME_BITS(DATA "optim(c(0, 0), f, method = 'BFGS')");
    CHECK_SAME_BITS(DATA "optim(c(0, 0), f, method = 'CG', control = list(maxit = 12))");
    CHECK_SAME_BITS(DATA "optim(c(0, 0), f, method = 'L-BFGS-B', lower = c(x[1], -1))");
    CHECK_SAME_BITS("optim(rnorm(3), function(p) sum(abs(round(p, 1))) + runif(1) / 100)");
    CHECK_SAME_BITS(DATA "optimize(function(m, v) sum(abs(v - m)), range(x), v = x[x > -1])");
    CHECK_SAME_BITS(DATA "uniroot(function(m) sum(atan(x - m)), c(0, 0.1), extendInt = 'yes')");
    CHECK_SAME_BITS(
        DATA "integrate(function(t) dt(t - x[1], 2), ifelse(x[2] > 0, -Inf, 0), ifelse(x[3] > 0, Inf, 4))");
}

TEST(searches, a_callback_that_fails_ends_only_its_own_search) {
    CHECK_SAME_BITS(DATA "optim(c(0, 0), function(p) if (p[1] > 0.2) stop('too far') else f(p))");
    CHECK_SAME_BITS(DATA "optim(c(0, 0), function(p) if (runif(1) < 0.02) stop('by chance') else f(p), "
                         "method = 'BFGS', hessian = TRUE)");
    CHECK_SAME_BITS(DATA "tryCatch(uniroot(function(m) m - x[1], c(0, 9))$root, error = function(e) -1)");
    CHECK_SAME_BITS(DATA
                    "integrate(function(t) { stopifnot(max(t) < 200 + 900 * abs(x[1])); dnorm(t) }, 0, Inf)");
    CHECK_FAILS("optimize(function(t) stop('mine'), 0:1)", "mine");
    CHECK_FAILS("optim(1:2, sum, function(p) stop('mine'), method = 'CG')", "mine");
}

TEST(searches, the_minimisers_agree_on_a_badly_scaled_quadratic) {
    CHECK_TRUE(
        "centre <- rnorm(5); f <- function(p) sum(10^(-2:2) * (p - centre)^2) + (sum(p) - sum(centre))^2\n"
        "all(sapply(c('BFGS', 'CG', 'L-BFGS-B'), function(method) {\n"
        "  fit <- optim(numeric(5), f, method = method, control = list(maxit = 2000))\n"
        "  fit$convergence == 0 && max(abs(fit$par - centre)) < 1e-3\n"
        "}))");
    CHECK_TRUE("centre <- rnorm(6); fit <- optim(numeric(6), function(p) sum(1:6 * (p - centre)^2), lower = "
               "-0.5, upper = 0.5)\n"
               "max(abs(fit$par - pmin(pmax(centre, -0.5), 0.5))) < 1e-5");
}

TEST(searches, failures_name_their_cause) {
    CHECK_FAILS("integrate(function(t) 1, 0, 1)", "must be vectorised");
    CHECK_FAILS("integrate(function(t) 1 / t, -1, 1)", "non-finite function value");
    CHECK_FAILS("integrate(function(t) sin(1 / t), 0, 1, subdivisions = 3)",
                "maximum number of subdivisions");
    CHECK_FAILS("integrate(function(t) 1 / t^2, 0, 1)", "divergent");
    CHECK_FAILS("integrate(dnorm, NA, 1)", "a limit is NA");
    CHECK_FAILS("uniroot(exp, 0:1)", "not of opposite sign");
    CHECK_FAILS("uniroot(log, c(-1, 2))", "NA at the lower");
    CHECK_FAILS("uniroot(function(t) t^2 + 1, 0:1, extendInt = 'yes', maxiter = 50)", "no sign change");
    CHECK_FAILS("uniroot(function(t) t^3 - 2, c(0, 99), maxiter = 2)", "did not converge");
    CHECK_TRUE("optimize(sqrt, c(2, 1.7e308), maximum = TRUE)$maximum > 1.69e308");
    CHECK_FAILS("optimize(sin, c(1, 1))", "lower below upper");
    CHECK_FAILS("optimize(function(t) NA, 0:1)", "not finite");
    CHECK_FAILS("optim(c(-1, 1), function(p) sum(log(p)))", "not finite at the initial parameters");
    CHECK_FAILS("optim(1e-4, function(p) p - log(p), method = 'BFGS')",
                "non-finite finite-difference value [1]");
    CHECK_FAILS("optim(1:2, function(p) p)", "gave 2 numbers, not 1");
    CHECK_FAILS("optim(1:2, sum, control = list(maxiter = 5))", "unknown name 'maxiter'");
    CHECK_FAILS("optim(1:2, sum, method = 'SANN')", "method");
    CHECK_FAILS("optim(1, sin, method = 'Brent')", "finite 'lower' and 'upper'");
    CHECK_FAILS("optim(1, sin, method = 'L-BFGS-B', lower = 2, upper = 1)", "'lower' is above 'upper'");
}

TEST(searches, the_bounded_search_crosses_a_concave_stretch) {
    CHECK_TRUE("x <- rnorm(50, 170, 15); best <- c(mean(x), sqrt(mean((x - mean(x))^2)))\n"
               "fit <- optim(c(0, 1), function(p) -sum(dnorm(x, p[1], p[2], log = TRUE)), method = "
               "'L-BFGS-B', lower = c(-Inf, 0.01))\n"
               "fit$convergence == 0 && max(abs(fit$par - best)) < 0.01");
    CHECK_TRUE("centre <- rnorm(1, 2000); abs(nlminb(0, function(p) log1p((p - centre)^2), lower = -1)$par - "
               "centre) < 1e-4");
    CHECK_SAME_BITS("x <- rcauchy(9, 50); optim(0, function(p) sum(log1p((x - p)^2)), method = 'L-BFGS-B', "
                    "upper = x[1])");
}

TEST(searches, nlminb_needs_no_bounds_to_come_back_from_a_steep_start) {
    CHECK_TRUE("x <- rnorm(50, 5); best <- c(mean(x), sqrt(mean((x - mean(x))^2)))\n"
               "fit <- nlminb(c(0, 1), function(p) -sum(dnorm(x, p[1], p[2], log = TRUE)))\n"
               "fit$convergence == 0 && max(abs(fit$par - best)) < 1e-4");
}

TEST(searches, the_simplex_never_prefers_a_missing_value) {
    CHECK_TRUE(
        "fit <- optim(c(1, 2), function(p) if (p[1] > 1.05) NA else 1e36 * (1 + sum((p - c(0, 3))^2)))\n"
        "max(abs(fit$par - c(0, 3))) < 0.01");
}
