#include "tests/unit/chance.h"

#include <glib.h>
#include <math.h>

#define BOWL "function(x) sum((x - 1)^2)"
#define SWAP "function(p) { i <- sample(length(p), 2); p[i] <- p[rev(i)]; p }"

static void check_chance(const char *code, double chance) {
    CHECK_CHANCE(code, 8192, chance);
}

TEST(annealing, schedules_follow_their_formulas) {
#define TEMPERATURES(arguments) "t <- simulated_annealing(" BOWL ", 0, 4, " arguments ")$trace$temperature; "
    CHECK_TRUE(TEMPERATURES("temperature = 8, final_temperature = 1") "max(abs(t - c(8, 4, 2, 1))) < 1e-14");
    CHECK_TRUE(TEMPERATURES("temperature = 1000") "max(abs(t / c(1000, 100, 10, 1) - 1)) < 1e-14");
    CHECK_TRUE(TEMPERATURES(
        "temperature = 3, final_temperature = 0, cooling = 'linear'") "max(abs(t - 3:0)) < 1e-14");
    CHECK_TRUE(TEMPERATURES("temperature = 3, cooling = 'log'") "max(abs(t - 3 / log2(2:5))) < 1e-14");
    CHECK_TRUE(TEMPERATURES("temperature = function(k) 1 / k") "all(t == 1 / 1:4)");
    CHECK_TRUE("simulated_annealing(" BOWL ", 0, 1, temperature = 2)$trace$temperature == 2");
}

/* Two states, one unit apart, and every proposal is the other: the chance of the upper one has a recursion.
 */
TEST(annealing, each_step_uses_its_own_temperature) {
    double upper = 0;
    for (int k = 0; k < 3; k++) upper = (1 - upper) * exp(-1 / ldexp(4, -k));
    check_chance("simulated_annealing(function(x) x, 0, 3, propose = function(x) 1 - x, temperature = 4, "
                 "final_temperature = 1)$path[3, 1]",
                 upper);
    check_chance(
        "simulated_annealing(function(x) 1e9 - x, 0, 3, propose = function(x) 1 - x, temperature = 4, "
        "final_temperature = 1, maximum = TRUE)$path[3, 1]",
        upper);
}

TEST(annealing, a_constant_temperature_keeps_the_boltzmann_law) {
    /* exp(-x / 2) above a bound of 0 is the exponential law of mean 2. */
    check_chance(
        "simulated_annealing(function(x) x, 2 * rexp(1), 30, 3, temperature = 2, final_temperature = 2, "
        "lower = 0)$path[30, 1] > 1",
        exp(-0.5));
}

TEST(annealing, random_search_hits_a_region_as_often_as_its_volume_says) {
    check_chance("random_search(function(x) sum((x - c(1, 12))^2), c(0, 10), 10, lower = c(0, 10), "
                 "upper = c(2, 15))$value < 0.25",
                 1 - pow(1 - G_PI / 40, 10));
    check_chance("random_search(function(x) x, 0, 5, function() rexp(1), maximum = TRUE)$value < 2",
                 pow(1 - exp(-2), 5));
}

TEST(annealing, finds_the_shortest_tour_of_a_regular_polygon) {
    CHECK_TRUE(
        "length_of <- function(p) sum(2 * abs(sin(pi * (p - p[c(2:7, 1)]) / 7)));"
        "fit <- simulated_annealing(length_of, c(1, 4, 7, 3, 6, 2, 5), 3000, propose = " SWAP
        ", final_temperature = 0.2); abs(fit$value - 14 * sin(pi / 7)) < 1e-12 && all(sort(fit$par) == 1:7)");
}

TEST(annealing, the_result_agrees_with_the_path) {
    CHECK_TRUE(
        "f <- " BOWL "; calls <- 0; start <- c(a = 0, b = 0);"
        "fit <- simulated_annealing(function(x) { calls <<- calls + 1; stopifnot(all(abs(x) <= 2)); f(x) }, "
        "start, 200, lower = -2, upper = 2); values <- apply(fit$path, 1, f);"
        "stopifnot(fit$trace$value == values, fit$trace$best == pmin(cummin(values), 2), "
        "fit$value == f(fit$par), fit$value == min(values), names(fit$par) == c('a', 'b'), "
        "colnames(fit$path) == c('a', 'b'), fit$evaluations == calls, calls < 201);"
        "fit$acceptance == sum(diff(c(0, fit$path[, 1])) != 0) / 200");
    CHECK_TRUE("fit <- simulated_annealing(" BOWL ", 5, 2500, temperature = 0); "
               "all(fit$trace$iteration == 3 * 1:833) && all(fit$trace$value == fit$trace$best)");
    CHECK_TRUE(
        "fit <- simulated_annealing(function(s) sum(s$m^2) + s$k^2, list(m = diag(2), k = 1), 20, thin = 7);"
        "all(dim(fit$par$m) == 2) && all(dim(fit$path) == c(2, 5)) && fit$value == sum(fit$par$m^2) + "
        "fit$par$k^2");
    CHECK_TRUE("fit <- random_search(function(x) 1, 0, 9, lower = 0, upper = 1); fit$par == 0 && "
               "fit$evaluations == 10");
}

TEST(annealing, infinity_rules_a_point_out_and_nothing_overflows) {
    CHECK_TRUE("all(simulated_annealing(function(x) if (x < 0) Inf else x, 1, 100)$path >= 0)");
    CHECK_TRUE(
        "all(simulated_annealing(function(x) if (x > 0) -Inf else x, -1, 100, maximum = TRUE)$path <= 0)");
    CHECK_TRUE("simulated_annealing(function(x) 1e300 * x^2, 3, 100, temperature = 1e-300)$value < 9e300");
    CHECK_TRUE("simulated_annealing(function(x) 0, 0, 50, temperature = 0)$acceptance == 1");
}

TEST(annealing, has_the_same_bits_at_every_width) {
    CHECK_SAME_BITS("unlist(simulated_annealing(" BOWL
                    ", runif(2), 40, runif(1), lower = -runif(2), upper = 1))");
    CHECK_SAME_BITS("unlist(simulated_annealing(" BOWL ", 0, 40, temperature = runif(1), cooling = 'log'))");
    CHECK_SAME_BITS("u <- runif(1); unlist(simulated_annealing(" BOWL
                    ", 0, 40, temperature = function(k) u - k / 80))");
    CHECK_SAME_BITS("unlist(simulated_annealing(function(p) sum(p * 1:5), sample(5), 40, propose = " SWAP
                    "))");
    CHECK_SAME_BITS("unlist(simulated_annealing(function(x) sqrt(x + 2), 0, 10))");
    CHECK_SAME_BITS("unlist(random_search(function(s) s$a + rnorm(1), list(a = runif(1)), 40, lower = 0, "
                    "upper = 1 + runif(1)))");
}

TEST(annealing, misuse_gets_a_message) {
#define ANNEAL(arguments) "simulated_annealing(" BOWL ", c(0, 0), 50, " arguments ")"
    CHECK_FAILS(ANNEAL("temperature = -1"), "not negative");
    CHECK_FAILS(ANNEAL("final_temperature = 2"), "between 0 and temperature");
    CHECK_FAILS(ANNEAL("final_temperature = 0"), "never reaches 0");
    CHECK_FAILS(ANNEAL("final_temperature = 0.1, cooling = 'logarithmic'"), "takes no final_temperature");
    CHECK_FAILS(ANNEAL("cooling = 'fast'"), "geometric");
    CHECK_FAILS(ANNEAL("temperature = function(k) 5 - k"), "iteration 6 is negative");
    CHECK_FAILS(ANNEAL("temperature = function(k) 1, cooling = 'linear'"), "whole schedule");
    CHECK_FAILS(ANNEAL("scale = 2, propose = function(x) x"), "not both");
    CHECK_FAILS(ANNEAL("propose = function(x) 1"), "the proposal");
    CHECK_FAILS(ANNEAL("propose = function(x) x / 0"), "missing or infinite");
    CHECK_FAILS(ANNEAL("lower = 1"), "outside the bounds");
    CHECK_FAILS(ANNEAL("lower = c(0, 1), upper = 0"), "coordinate 2");
    CHECK_FAILS(ANNEAL("upper = NA"), "missing");
    CHECK_FAILS(ANNEAL("lower = -(1:3)"), "one for each coordinate");
    CHECK_FAILS(ANNEAL("thin = 51"), "thin must not exceed");
    CHECK_FAILS("simulated_annealing(function(x) if (x == 0) 0 else NaN, 0, 5)", "the objective is NaN at (");
    CHECK_FAILS("simulated_annealing(function(x) if (x == 0) 0 else -Inf, 0, 5)", "the objective is -Inf");
    CHECK_FAILS("simulated_annealing(function(x) Inf, 0, 5, maximum = TRUE)", "the objective is +Inf");
    CHECK_FAILS("simulated_annealing(function(x) Inf, 0, 5)", "the start is ruled out");
    CHECK_FAILS("simulated_annealing(function(x) x, c(0, 0), 5)", "the objective");
    CHECK_FAILS("random_search(" BOWL ", 0, 5, lower = 0)", "finite lower and upper");
}
