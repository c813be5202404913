/* A batch must give each replicate exactly what it would get alone, however the lanes part. */
#include "tests/unit/language.h"

#include <glib.h>

TEST(lanes, branches_and_loops_that_diverge) {
    CHECK_SAME_BITS("if (runif(1) < 0.5) rnorm(2) else rexp(3)");
    CHECK_SAME_BITS("k <- 0; repeat { k <- k + 1; if (runif(1) < 0.2) break }; c(k, runif(1))");
    CHECK_SAME_BITS("x <- NULL; while (sum(x) < 3) x <- c(x, runif(1)); x");
    CHECK_SAME_BITS("s <- 0; for (i in 1:9) { if (runif(1) < 0.3) next; if (runif(1) < 0.2) break; s <- s + "
                    "i }; c(s, i)");
    CHECK_SAME_BITS("f <- function(d) if (d > 4 || runif(1) < 0.4) 1 else f(d + 1) + f(d + 1); f(0)");
    CHECK_SAME_BITS("f <- function() { for (i in 1:5) if (runif(1) < 0.3) return(list(i)); 'none' }; f()");
    CHECK_SAME_BITS("s <- 0; for (v in rnorm(1 + 5 * runif(1))) s <- s + v; s");
    CHECK_SAME_BITS("switch(ceiling(4 * runif(1)), rnorm(1), 'two', list(3))");
    CHECK_SAME_BITS("f <- if (runif(1) < 0.5) rnorm else function(n) rexp(n + 1); f(2)");
}

TEST(lanes, a_variable_set_in_some_lanes_falls_back_in_the_others) {
    CHECK_SAME_BITS("y <- 7; f <- function() { if (runif(1) < 0.5) y <- 1; y }; f()");
    CHECK_SAME_BITS("if (runif(1) < 0.5) y <- 1; y");
    CHECK_SAME_BITS("f <- function(a = runif(1)) { if (runif(1) < 0.5) b <- a; c(runif(1), a) }; f()");
    CHECK_SAME_BITS("if (runif(1) < 0.5) sum <- function(x) 0; sum(1:3)");
    CHECK_SAME_BITS("n <- 0; count <- function() n <<- n + 1; for (i in 1:5) if (runif(1) < 0.5) count(); n");
    CHECK_TRUE(
        "n <- 0; own <- runif(1) < 0.5; f <- function() { if (own) n <- 5; (function() n <<- 1)(); n }; "
        "f() == 1 && n == !own");
    CHECK_SAME_BITS(
        "x <- 1:3; f <- function() { if (runif(1) < 0.5) x[1] <- 0; local(x[2] <<- runif(1)); x }; "
        "list(f(), x)");
}

TEST(lanes, assignment_into_parts_under_a_mask) {
    CHECK_SAME_BITS("x <- numeric(4); y <- x; for (i in 1:4) if (runif(1) < 0.5) x[i] <- i; list(x, y)");
    CHECK_SAME_BITS("x <- rep(NA, 3); if (runif(1) < 0.5) x[2] <- 1.5; x");
    CHECK_SAME_BITS("x <- c(a = 1); if (runif(1) < 0.5) x['b'] <- rnorm(1); x");
    CHECK_SAME_BITS("k <- numeric(5); for (i in 1:9) { j <- ceiling(5 * runif(1)); k[j] <- k[j] + 1 }; k");
    CHECK_SAME_BITS(
        "s <- list(a = 1:3, b = 'x'); if (runif(1) < 0.5) s$a[2] <- rnorm(1) else s$b <- NULL; s");
    CHECK_SAME_BITS("m <- matrix(0, 3, 2); if (runif(1) < 0.7) m[ceiling(3 * runif(1)), ] <- rnorm(2); m");
    CHECK_SAME_BITS("x <- rnorm(6); if (runif(1) < 0.7) x[x < 0] <- NA; x[x > 1 & !is.na(x)] <- 1; x");
    CHECK_SAME_BITS("d <- data.frame(x = rnorm(4)); if (runif(1) < 0.5) d$y <- 1; d$x[d$x < 0] <- 0; d[d$x > "
                    "0, , drop = FALSE]");
    CHECK_SAME_BITS("d <- data.frame(a = 1:4, b = 0); d[] <- if (runif(1) < 0.5) 1:2 else 1:8; d");
    CHECK_SAME_BITS("x <- 1:2; if (runif(1) < 0.5) names(x)[2] <- 'b'; x");
}

TEST(lanes, a_failure_touches_its_own_lane_only) {
    CHECK_SAME_BITS("x <- runif(1); if (x < 0.4) stop('low: ', round(x, 2)); c(x, runif(1))");
    CHECK_SAME_BITS("x <- 1; r <- tryCatch({ x <- 2; if (runif(1) < 0.5) stop('a'); x <- 3; rnorm(1) }, "
                    "error = function(e) e$message); list(x, r, runif(1))");
    CHECK_SAME_BITS("tryCatch(sqrt(rnorm(1)), warning = function(w) -1)");
    CHECK_SAME_BITS("try((1:3)[[ceiling(6 * runif(1))]])");
    CHECK_SAME_BITS("x <- 1:3; try(x[[ceiling(2 * runif(1)) - 1]] <- 9); x");
    CHECK_SAME_BITS(
        "f <- function() { if (runif(1) < 0.3) stop('early'); l <- if (runif(1) < 0.5) list() else "
        "list(1); l$b[1] <- 2; l }; try(f())");
}

/* ---- Random programs ---- */

/* In a template, S is a scalar, V a vector, C a condition, B a block, I an index, s and v are variables. */
static const char *const scalars[] = {"s",
                                      "s",
                                      "runif(1)",
                                      "rnorm(1)",
                                      "2",
                                      "0.5",
                                      "(S + S)",
                                      "(S * S)",
                                      "(S - S)",
                                      "(S / S)",
                                      "(S %% 2)",
                                      "abs(S)^S",
                                      "exp(-abs(S))",
                                      "sum(V)",
                                      "mean(V)",
                                      "max(V, S)",
                                      "sd(V)",
                                      "length(V)",
                                      "v[I]",
                                      "v[[I]]",
                                      "(if (C) S else S)",
                                      "f(S)",
                                      "g(S, V)",
                                      "tryCatch(S, error = function(e) S)",
                                      "rexp(1, 1 + abs(S))",
                                      "l$p",
                                      "m[I, 2]",
                                      "sum(V, na.rm = TRUE)",
                                      "switch(I, S, S, S, 0)",
                                      "median(V)",
                                      "pnorm(S)",
                                      "rgamma(1, 0.5 + abs(S))"};
static const char *const vectors[] = {"v",
                                      "v",
                                      "rnorm(4)",
                                      "runif(4, S, 9)",
                                      "c(S, S)",
                                      "(V + S)",
                                      "(V * V)",
                                      "cumsum(V)",
                                      "v[v > S]",
                                      "v[-I]",
                                      "ifelse(V > S, V, S)",
                                      "pmin(V, S)",
                                      "seq_len(I)",
                                      "rev(V)",
                                      "sort(V)",
                                      "rep(S, I)",
                                      "c(V, S)",
                                      "replicate(3, S)",
                                      "sample(4)",
                                      "sapply(V, function(e) e + S)",
                                      "m[I, ]",
                                      "l$q",
                                      "c(a = S, b = S)",
                                      "which(V > 0)",
                                      "v[c(I, I)]",
                                      "(V > S)"};
static const char *const conditions[] = {"runif(1) < 0.5", "runif(1) < 0.8", "runif(1) < 0.2",
                                         "isTRUE(S < S)",  "S > 0",          "(C && C)",
                                         "(C || C)",       "!(C)",           "any(V > 1, na.rm = TRUE)"};
static const char *const indices[] = {"1", "2", "ceiling(2 * runif(1))", "ceiling(3 * runif(1))",
                                      "ceiling(3.1 * runif(1))"};
static const char *const statements[] = {"s <- S",
                                         "v <- V",
                                         "v[I] <- S",
                                         "s <- S",
                                         "v[v < S] <- S",
                                         "l$p <- S",
                                         "l$q[I] <- S",
                                         "m[I, ] <- S",
                                         "v[length(v) + 1] <- S",
                                         "if (C) B",
                                         "if (C) B else B",
                                         "for (i in 1:3) B",
                                         "for (e in V) { s <- e; if (C) next; B }",
                                         "while (runif(1) < 0.6) { B; if (C) break }",
                                         "if (runif(1) < 0.1) stop('stopped')",
                                         "try(B)",
                                         "if (runif(1) < 0.1) return(V)",
                                         "(function() s <<- S)()",
                                         "l[[I]] <- V",
                                         "local({ v[I] <<- S })",
                                         "(function() B)()",
                                         "(function() { B; local(s <<- S) })()",
                                         "local(l$q[I] <<- S)",
                                         "l <- list(p = S, q = V, r = 1)",
                                         "tryCatch(B, warning = function(w) B)"};

static void expand(GString *text, const char *template, GRand *random, int depth);

/* The simplest choices stand first, and only they remain at depth 0. */
static void choose(GString *text, const char *const *templates, int count, GRand *random, int depth) {
    expand(text, templates[g_rand_int_range(random, 0, depth > 0 ? count : 3)], random, depth - 1);
}

static void expand(GString *text, const char *template, GRand *random, int depth) {
    for (const char *at = template; *at; at++) {
        bool alone = (at == template || !g_ascii_isalpha(at[-1])) && !g_ascii_isalpha(at[1]);
        switch (alone ? *at : 0) {
        case 'S': choose(text, scalars, G_N_ELEMENTS(scalars), random, depth); break;
        case 'V': choose(text, vectors, G_N_ELEMENTS(vectors), random, depth); break;
        case 'C': choose(text, conditions, G_N_ELEMENTS(conditions), random, depth); break;
        case 'I': choose(text, indices, G_N_ELEMENTS(indices), random, 1); break;
        case 's': g_string_append_c(text, "ab"[g_rand_boolean(random)]); break;
        case 'v': g_string_append_c(text, "xy"[g_rand_boolean(random)]); break;
        case 'B':
            g_string_append(text, "{ ");
            for (int i = 0; i < 2; i++) {
                choose(text, statements, G_N_ELEMENTS(statements), random, depth);
                g_string_append(text, i ? " }" : "; ");
            }
            break;
        default: g_string_append_c(text, *at);
        }
    }
}

TEST(lanes, random_programs_give_the_same_bits_alone_and_in_a_batch) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 0; i < 1000; i++) {
        g_autoptr(GString) text = g_string_new(
            "a <- rnorm(1); b <- 1; x <- rnorm(4); y <- 1:4; m <- matrix(1:6, 3); l <- list(p = 1, q = 1:3)\n"
            "f <- function(z) { if (runif(1) < 0.3) return(-z); z + a }\n"
            "g <- function(z, w, u = runif(1)) { if (runif(1) < 0.5) w[1] <- u; z + length(w) + w[1] }\n");
        expand(text, "B\nB\nlist(a, b, x, y, m, l, runif(1))", random, 3);
        if (!CHECK_SAME_BITS(text->str)) break;
    }
}

/* Megabytes of draws go past the cache, into blocks that later and smaller results use again. */
TEST(lanes, long_chains_keep_their_draws) {
    CHECK_SAME_BITS("sapply(c(1500, 1000, 400, 1500), function(n) sum(metropolis(function(x) -sum(x^2), "
                    "numeric(70), n, 0.1)$draws))");
}
