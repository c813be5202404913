#include "tests/unit/chance.h"
#include "tests/unit/designs.h"

TEST(processes, a_small_queue_equals_its_working_on_paper) {
    CHECK_TRUE(
        NEAR "q <- single_server_queue(c(1, 1, 1, 6), c(3, 2, 1, 1))\n"
             "near(q$wait, c(0, 2, 3, 0)) && near(q$departure, c(4, 6, 7, 10)) &&\n"
             "    near(q$time, c(1, 2, 3, 4, 6, 7, 9, 10)) && near(q$number, c(1, 2, 3, 2, 1, 0, 1, 0)) &&\n"
             "    near(q$occupancy, c(2, 2, 3, 1) / 8) && near(q$mean_number, 11 / 8)");
    CHECK_TRUE(NEAR "q <- single_server_queue(c(1, 1, 1, 6), c(3, 2, 1, 1), burn_in = 2)\n"
                    "near(q$mean_wait, 1.5) && near(q$occupancy, c(2, 1, 2, 1) / 6)");
    CHECK_TRUE("identical(single_server_queue(rep(1, 5), rep(1, 5))$occupancy, c(0, 1))");
    CHECK_TRUE("identical(single_server_queue(c(0, 0, 1), c(0, 0, 0))$occupancy, 1)");
}

TEST(processes, fixed_service_gives_the_pollaczek_khinchine_means) {
    CHECK_MEAN("single_server_queue(rexp(5000, 0.5), rep(1, 5000), 100)$mean_wait", 200, 0.5);
    CHECK_MEAN("single_server_queue(rexp(5000, 0.5), rep(1, 5000), 100)$mean_number", 200, 0.75);
}

TEST(processes, queues_refuse_impossible_times) {
    CHECK_FAILS("single_server_queue(c(1, -1), c(1, 1))", "negative");
    CHECK_FAILS("single_server_queue(c(1, NA), c(1, 1))", "missing");
    CHECK_FAILS("single_server_queue(1:3, 1)", "every customer");
    CHECK_FAILS("single_server_queue(1:3, 1:3, 2)", "after the burn-in");
    CHECK_FAILS("single_server_queue(c(1, 0), 1:2)", "no time passes");
}

#define WEATHER NEAR "p <- rbind(dry = c(0.9, 0.1), wet = c(0.4, 0.6))\n"

TEST(processes, two_states_follow_their_closed_form) {
    CHECK_TRUE(WEATHER "n <- c(7, 0, 1, 2^53); near(markov_law(p, n, 'wet')[, 'wet'], 0.2 + 0.8 * 0.5^n)");
    CHECK_TRUE(WEATHER "near(markov_law(p, 1, c(0.5, 0.5)), c(0.65, 0.35))");
    CHECK_TRUE(WEATHER "near(markov_stationary(p)[c('dry', 'wet')], c(0.8, 0.2))");
    CHECK_TRUE("abs(markov_stationary(rbind(c(1, 1e-20), c(3e-20, 1)))[1] - 0.75) < 1e-15");
    CHECK_MEAN(WEATHER "x <- markov_path(p, 2000, c(0.8, 0.2)); mean(x[-1] == 1 & x[-2001] == 2)", 200, 0.08);
    CHECK_MEAN(WEATHER "mean(replicate(50, markov_path(p, 0, c(0.3, 0.7))))", 200, 1.7);
}

TEST(processes, stationary_laws_balance) {
    CHECK_TRUE(NEAR "p <- matrix(rexp(49), 7); p <- p / rowSums(p); law <- markov_stationary(p)\n"
                    "near(law %*% p, law) && near(sum(law), 1)");
}

TEST(processes, classes_and_periods_are_found) {
    CHECK_TRUE(NEAR
               "p <- diag(6)[c(2, 4, 3, 5, 2, 6), ]; p[6, ] <- c(0.25, 0, 0.25, 0, 0, 0.5)\n"
               "k <- markov_classes(p)\n"
               "near(k$class, c(1, 2, 3, 2, 2, 4)) && identical(k$closed, c(FALSE, TRUE, TRUE, FALSE)) &&\n"
               "    identical(k$period, c(NA, 3, 1, 1)) &&\n"
               "    near(k$stationary, rbind(c(0, 1, 0, 1, 1, 0) / 3, c(0, 0, 1, 0, 0, 0)))");
    /* Cycles of two and of three steps, and none of one. */
    CHECK_TRUE("markov_classes(rbind(c(0, 1, 0), c(0.5, 0, 0.5), c(1, 0, 0)))$period == 1");
}

TEST(processes, chains_refuse_what_is_no_transition_matrix) {
    CHECK_FAILS("markov_stationary(diag(2))", "not unique");
    CHECK_FAILS("markov_path(rbind(c(1.5, -0.5), 0:1), 3)", "row 1 of 'transitions' has a negative");
    CHECK_FAILS("markov_law(cbind(c(0.9, 0.1), c(0.4, 0.6)), 3)", "does not sum to 1");
    CHECK_FAILS("markov_classes(matrix(0.5, 3, 2))", "square");
    CHECK_FAILS("markov_path(diag(2), 3, init = 3)", "'init' must be");
    CHECK_FAILS("markov_path(diag(2), 3, init = c(1, 1))", "'init' does not sum to 1");
    CHECK_FAILS("markov_law(diag(2), 1.5)", "whole numbers");
}
