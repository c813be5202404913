#include "tests/unit/designs.h"

/* The discounted mean payoff, by quadrature, of a lognormal quantity with these moments of its log. */
#define BY_QUADRATURE                                                                                        \
    "price <- function(m, v, sign) { edge <- (log(40) - m) / sqrt(v)\n"                                      \
    "    exp(-0.1 * 0.5) * integrate(function(z) sign * (exp(m + sqrt(v) * z) - 40) * dnorm(z),\n"           \
    "        min(edge, 12 * sign), max(edge, 12 * sign), rel.tol = 1e-10)$value }\n"

TEST(finance, formulas_equal_the_integral_of_the_payoff) {
    CHECK_TRUE(NEAR BY_QUADRATURE
               "m <- log(42) + (0.1 - 0.3^2 / 2) * 0.5; v <- 0.3^2 * 0.5\n"
               "near(c(black_scholes(42, 40, 0.1, 0.3, 0.5), black_scholes(42, 40, 0.1, 0.3, 0.5, 'put')),\n"
               "    c(price(m, v, 1), price(m, v, -1)), 1e-9)");
    CHECK_TRUE(NEAR BY_QUADRATURE
               "t <- 1:5 / 10\n"
               "m <- log(42) + (0.1 - 0.3^2 / 2) * mean(t); v <- 0.3^2 * mean(outer(t, t, pmin))\n"
               "near(c(geometric_asian(42, 40, 0.1, 0.3, 0.5, 5), geometric_asian(42, 40, 0.1, 0.3, 0.5, 5, "
               "'put')),\n"
               "    c(price(m, v, 1), price(m, v, -1)), 1e-9)");
    CHECK_TRUE(NEAR
               "near(c(black_scholes(100, 100, 0.05, 0.2, 1), geometric_asian(100, 100, 0.05, 0.2, 1, 8)),\n"
               "    c(10.45058357, 6.137651562), 1e-9)");
}

TEST(finance, limits_have_their_values) {
    CHECK_TRUE(NEAR "near(black_scholes(100, c(90, 100, 110), 0.05, 0.2, 0), c(10, 0, 0))");
    CHECK_TRUE(NEAR "near(black_scholes(100, c(0, 90), 0.05, c(0.2, 0), 2), c(100, 100 - 90 * exp(-0.1)))");
    CHECK_TRUE(NEAR "near(geometric_asian(9, 8, 0.05, 0.2, 1, c(1, Inf)),\n"
                    "    c(black_scholes(9, 8, 0.05, 0.2, 1), geometric_asian(9, 8, 0.05, 0.2, 1, 1e12)))");
    CHECK_TRUE("is.na(black_scholes(NA, 1, 0, 1, 1)) && length(black_scholes(1, numeric(0), 0, 1, 1)) == 0");
}

TEST(finance, paths_follow_their_scheme) {
    CHECK_TRUE(NEAR "z <- matrix(rnorm(12), 3)\n"
                    "near(price_paths(z, 50, 0.1, 0.3, 2)[2, ], 50 * exp(cumsum((0.1 - 0.045) / 2 + 0.3 * "
                    "sqrt(0.5) * z[2, ]))) &&\n"
                    "    near(price_paths(z, 50, 0.1, 0.3, 2, 'euler')[3, ], 50 * cumprod(1.05 + 0.3 * "
                    "sqrt(0.5) * z[3, ]))");
    CHECK_SAME_BITS("price_paths(matrix(rnorm(15), 3), 50, 0.1, 0.3, 2)");
    CHECK_SAME_BITS("price_paths(rnorm(5), 50, 0.1, runif(1), 2, 'euler')");
}

TEST(finance, bad_terms_fail_with_their_cause) {
    CHECK_FAILS("black_scholes(0, 100, 0.05, 0.2, 1)", "spot");
    CHECK_FAILS("black_scholes(100, -1, 0.05, 0.2, 1)", "strike");
    CHECK_FAILS("black_scholes(100, 100, 0.05, -0.2, 1)", "volatility");
    CHECK_FAILS("geometric_asian(100, 100, 0.05, 0.2, 1, 2.5)", "dates");
    CHECK_FAILS("price_paths(rnorm(3), 100, 0.05, 0.2, -1)", "maturity");
}
