/* What the runner relies on: the names that code reads, scopes, limits, and mistakes found before the run. */
#include "harness/language/interpreter.h"
#include "harness/library/library.h"
#include "tests/unit/language.h"

#include <glib.h>

static Program *program(void) {
    static Program *shared;
    if (!shared) shared = program_new(library_topics());
    return shared;
}

static const Code *compile(const char *text) {
    CodeError error = {0};
    const Code *code = program_compile(program(), text, "test", &error);
    if (!code) g_error("%s: %s", text, error.message);
    return code;
}

static bool reads_n(const char *text) {
    size_t count;
    const NameUse *uses = code_reads(compile(text), &count);
    for (size_t i = 0; i < count; i++)
        if (strcmp(uses[i].name, "n") == 0) return true;
    return false;
}

TEST(interpreter, a_name_is_read_unless_every_path_sets_it_first) {
    static const char *const reading[] = {"n",
                                          "n <- n + 1",
                                          "if (a) n <- 1; n",
                                          "for (i in x) n <- 1; n",
                                          "n[1] <- 0",
                                          "function() n",
                                          "function(m = n) m",
                                          "lm(y ~ n)",
                                          "with(d, n)",
                                          "replicate(2, n)",
                                          "n(1)",
                                          "a && { n <- 1 }; n",
                                          "function() n[1] <<- 2",
                                          "x[n] <- 1"};
    static const char *const not_reading[] = {"n <- 1; n",
                                              "function(n) n",
                                              "if (a) n <- 1 else n <- 2; n",
                                              "for (n in 1:2) n",
                                              "x$n",
                                              "list(n = 1)",
                                              "'n'",
                                              "function(x) { n <- length(x); sapply(x, function(v) v / n) }"};
    for (size_t i = 0; i < G_N_ELEMENTS(reading); i++) CHECK(reads_n(reading[i]), "%s reads n", reading[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(not_reading); i++)
        CHECK(!reads_n(not_reading[i]), "%s does not read n", not_reading[i]);
}

static bool same_meaning(const char *a, const char *b) {
    return strcmp(code_canonical(compile(a)), code_canonical(compile(b))) == 0;
}

TEST(interpreter, canonical_code_ignores_layout_and_nothing_else) {
    static const char *const different[][2] = {{"0.1", "0.10000000000000002"},
                                               {"(a + b) * c", "a + b * c"},
                                               {"f(a = 1)", "f(1)"},
                                               {"'a'", "a"},
                                               {"x[1]", "x[[1]]"},
                                               {"x[1, ]", "x[1]"},
                                               {"a <- 1", "a <<- 1"},
                                               {"NA", "NA_real_"},
                                               {"base::sum(x)", "sum(x)"},
                                               {"`*`(a + b, c)", "a + b * c"},
                                               {"if (a) { if (b) 1 } else 2", "if (a) if (b) 1 else 2"},
                                               {"a; -b", "a - b"},
                                               {"f(a <- 1)", "f(a = 1)"},
                                               {"a + b -> c", "c <- a; b"}};
    CHECK(same_meaning("x = f( 1,2 ) # note\n\ny <- 'a'", "x <- f(1, 2); y <- \"a\""), "layout matters");
    for (size_t i = 0; i < G_N_ELEMENTS(different); i++)
        CHECK(!same_meaning(different[i][0], different[i][1]), "%s and %s are confused", different[i][0],
              different[i][1]);
}

static void check_mistake(const char *text, const char *at, const char *part) {
    CodeError error = {0};
    const Code *code = program_compile(program(), text, "test", &error);
    if (!CHECK(!code || !code_check(code, (const char *const[]){"theta", NULL}, &error), "%.80s is accepted",
               text))
        return;
    CHECK(strstr(error.message, part), "%.80s: %s", text, error.message);
    CHECK(g_str_has_prefix(text + error.span.offset, at), "%.80s: the caret is at %.20s", text,
          text + error.span.offset);
}

TEST(interpreter, a_mistake_names_its_place_and_cause) {
    check_mistake("x <- 1\nmeen(x)", "meen", "did you mean 'mean'");
    check_mistake("1 + thetta", "thetta", "did you mean 'theta'");
    check_mistake("mean(1, na.mr = TRUE)", "na.mr", "did you mean 'na.rm'");
    check_mistake("sqrt(1, 2)", "2)", "too many");
    check_mistake("sd()", "sd", "'x' is missing");
    check_mistake("c(1 2)", "2)", "',' or ')'");
    check_mistake("x <- 2y", "2y", "needs its *");
    check_mistake("if (x = 1) 2", "x = 1", "==");
    check_mistake("1 < 2 < 3", "< 3", "chain");
    check_mistake("f <- function() { 1", "{", "never closed");
    check_mistake("x <- \xE2\x80\x9C"
                  "a\"",
                  "\xE2\x80\x9C", "curly quote");
    check_mistake("set.seed(1)", "set.seed", "not supported");
    check_mistake("function() break", "break", "outside any loop");
    check_mistake("1 <- 2", "1", "cannot be assigned");
    check_mistake("`+` <- function(a, b) 0", "`+`", "cannot be redefined");
    g_autofree char *brackets = g_strnfill(100000, '(');
    check_mistake(brackets, "(", "nests more than");
}

static Outcome run(Interpreter *in, const char *text, size_t lanes) {
    return interpreter_run(in, compile(text), lanes_below(lanes));
}

static bool holds(Interpreter *in, const char *text) {
    Outcome outcome = run(in, text, 1);
    return outcome.value && outcome.value->length == 1 && outcome.value->numbers[0] == 1;
}

TEST(interpreter, closing_a_scope_undoes_every_assignment) {
    Interpreter *in = interpreter_new(program(), kernels_select(NULL), LIMITS_DEFAULT, NULL);
    run(in, "x <- c(1, 2); l <- list(a = c(3, 4)); count <- local({ k <- 0; function() k <<- k + 1 })", 1);
    interpreter_open_scope(in);
    interpreter_set_lanes(in, 5, 1 << 20);
    CHECK(run(in, "x[1] <- runif(1); l$a[2] <- 0; count(); count(); fresh <- 1", 5).succeeded == 31,
          "the batch failed");
    interpreter_close_scope(in);
    interpreter_set_lanes(in, 1, 0);
    CHECK(holds(in, "all(x == 1:2, l$a == 3:4, count() == 1)"), "a change outlived its scope");
    CHECK(!interpreter_lookup(in, "fresh", 1), "a variable outlived its scope");
    interpreter_free(in);
}

TEST(interpreter, drawing_is_noticed_exactly) {
    Interpreter *in = interpreter_new(program(), kernels_select(NULL), LIMITS_DEFAULT, NULL);
    CHECK(!run(in, "replicate(2, 1)", 1).drew, "nothing was drawn");
    CHECK(run(in, "replicate(2, runif(1))", 1).drew, "a draw went unnoticed");
    CHECK(!run(in, "replicate(2, 1)", 1).drew, "an earlier draw was counted");
    interpreter_free(in);
}

TEST(interpreter, limits_fail_one_replicate_and_narrow_a_batch) {
    static const char *const cases[][2] = {
        {"repeat if (FALSE) break", "steps"},
        {"while (next) 1", "steps"},
        {"for (i in 1:3000) optimize(cos, c(0, 5))", "steps"},
        {"survey_mean(1:1000, list(weight = rep(2, 1000), stratum = rep(1, 1000)), NULL, 'jackknife')",
         "steps"},
        {"i <- 0; while (i >= 0) i <- i + 1", "steps"},
        {"x <- 0; repeat x <- x + rnorm(1)", "it has no break"},
        {"i <- 1; x <- list(a = 1:3); while ((i < length(x$a)) && TRUE) y <- i",
         "does not change the condition (i < length(x$a))"},
        {"x <- 1; for (i in 1:60) x <- list(x, x)", "memory"},
        {"x <- list(); for (i in 1:60) x[1:2] <- list(x)", "memory"},
        {"x <- list(list()); for (i in 1:60) x[[1]]$a <- x[[1]]$b <- x", "memory"},
        {"x <- rnorm(1); for (i in 1:60) x <- if (runif(1) < 0.5) list(x, x) else list(x, x, 1)", "memory"},
        {"tryCatch(while (TRUE) 1, error = function(e) 0)", "steps"},
        {"f <- function() f(); f()", "depth"},
        {"(function(x = x) x)()", "depth"},
        {"rnorm(1e12)", "elements"},
        {"x <- 1; repeat x <- c(x, x)", "memory"}};
    Interpreter *in = interpreter_new(program(), kernels_select(NULL),
                                      (Limits){.memory = 1e7, .steps = 1e4, .depth = 100}, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        for (size_t lanes = 1; lanes <= 2; lanes++) {
            interpreter_open_scope(in);
            interpreter_set_lanes(in, lanes, 1 << 20);
            Outcome outcome = run(in, cases[i][0], lanes);
            CHECK(outcome.halt == (lanes == 1 ? HALT_LIMIT : HALT_TOO_WIDE) && !outcome.succeeded,
                  "%s was not halted", cases[i][0]);
            if (outcome.halt == HALT_LIMIT)
                CHECK(strstr(outcome.messages[0], cases[i][1]), "%s: %s", cases[i][0], outcome.messages[0]);
            interpreter_close_scope(in);
        }
    }
    interpreter_free(in);
}

TEST(interpreter, loops_that_can_end_are_left_to_run) {
    CHECK_TRUE("n <- 0; count <- function() n <<- n + 1; while (n < 500) count(); n == 500");
    CHECK_TRUE("s <- list(n = 0); while (s$n < 500) s$n <- s$n + 1; s$n == 500");
    CHECK_TRUE("j <- k <- 0; while (j < 500) for (j in k <- k + 1) 0; j == 500");
    CHECK_TRUE("n <- 0; while (runif(1) > 1e-3) n <- n + 1; TRUE");
    CHECK_TRUE("n <- 0; while (sapply(1, function(i) n) < 500) n <- n + 1; n == 500");
    CHECK_TRUE("m <- 0; abs <- function(x) m; while (abs(1) < 500) m <- m + 1; m == 500");
    CHECK_TRUE("m <- 0; while (sign(1) > 0) if ((m <- m + 1) == 500) sign <- function(x) 0; m == 500");
    CHECK_TRUE("m <- 0; (function() repeat if ((m <<- m + 1) == 500) return(TRUE))()");
    CHECK_TRUE("m <- 0; try(repeat stopifnot((m <- m + 1) < 500), silent = TRUE); m == 500");
}

TEST(interpreter, a_list_is_not_charged_for_what_it_held_before) {
    CHECK_TRUE("big <- as.list(1:1e4); x <- list(a = list()); for (i in 1:2000) x$b <- x$a$c <- big; TRUE");
    CHECK_TRUE(
        "big <- as.list(1:1e4); x <- list(0); for (i in 1:2000) if (runif(1) < 0.9) x[[1]] <- big; TRUE");
}

TEST(interpreter, merging_lanes_keeps_within_memory) {
    static const char *const choices[] = {"rep(list(rnorm(8)), 1e4)", "1"};
    for (size_t i = 0; i < G_N_ELEMENTS(choices); i++) {
        Interpreter *in = interpreter_new(program(), kernels_select(NULL), LIMITS_DEFAULT, NULL);
        interpreter_set_lanes(in, LANES_MAX, 4 << 20);
        g_autofree char *code = g_strdup_printf(
            "x <- rep(list(rnorm(8)), 1e4); y <- %s; if (runif(1) < 0.5) x else y", choices[i]);
        CHECK(run(in, code, LANES_MAX).halt == HALT_TOO_WIDE, "%s was not halted", code);
        CHECK(interpreter_peak_memory(in) < 8 << 20, "%zu bytes were held", interpreter_peak_memory(in));
        interpreter_free(in);
    }
}

TEST(interpreter, messages_spell_numbers_as_r_does) {
    CHECK_FAILS("nuts(function(x) -sum(x^2) / 2, c(0, 0), 100, step = 1e308, gradient = function(x) -x)",
                "(NaN, NaN)");
    CHECK_FAILS("numeric(-Inf)", "is -Inf");
    CHECK_FAILS("bootstrap(1:5, mean, B = Inf)", "not Inf");
}

TEST(interpreter, an_empty_comparison_of_text_has_no_dimensions) {
    CHECK_TRUE(
        "identical(character(0) == diag(2), logical(0)) && identical(diag(2) < character(0), logical(0))");
}

TEST(interpreter, closures_in_a_loop_do_not_pile_up) {
    Interpreter *in = interpreter_new(program(), kernels_select(NULL), LIMITS_DEFAULT, NULL);
    CHECK(holds(in, "f <- function(x) { g <- function() x; g() }; for (i in 1:10000) f(i); TRUE"),
          "the loop failed");
    CHECK(interpreter_peak_memory(in) < 20000, "%zu bytes were held", interpreter_peak_memory(in));
    interpreter_free(in);
}
