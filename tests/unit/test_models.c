/* Fits whose lanes part, and fits that must fail. */
#include "tests/unit/language.h"

#define DATA "n <- 24; x <- rnorm(n); z <- runif(n); y <- x + rnorm(n); "
#define READ_LM                                                                                              \
    "list(summary(fit), confint(fit), vcov(fit), residuals(fit), hatvalues(fit), AIC(fit), anova(fit), "     \
    "predict(fit, interval = 'confidence'))"
#define READ_GLM                                                                                             \
    "list(summary(fit), confint(fit), residuals(fit), fit$iter, predict(fit, se.fit = TRUE), anova(fit))"

TEST(models, linear_fits_have_the_same_bits_at_every_width) {
    CHECK_SAME_BITS(DATA "fit <- lm(y ~ x * z + I(x^2)); " READ_LM);
    CHECK_SAME_BITS(DATA "fit <- lm(y ~ x + offset(z), weights = rpois(n, 2)); " READ_LM);
    CHECK_SAME_BITS("list(binomial(link = sample(c('logit', 'probit'), 1))$link, runif(1))");
    CHECK_SAME_BITS(DATA "i <- 1:n; fit <- lm(y ~ i); " READ_LM);
    CHECK_SAME_BITS("fit <- lm(sin(1:9) ~ cos(1:9)); " READ_LM);
    CHECK_SAME_BITS(DATA "predict(lm(y ~ poly(x, 3) + scale(z)), data.frame(x = rnorm(2), z = 1:2))");
    CHECK_SAME_BITS(
        DATA "if (y[1] > 0) lm(y ~ x)$coef else if (y[2] > 1) summary(lm(y ~ z)) else vcov(lm(z ~ x))");
}

TEST(models, lanes_may_keep_different_rows_and_levels) {
    CHECK_SAME_BITS(DATA "y[z < 0.2] <- NA; fit <- lm(y ~ x); " READ_LM);
    CHECK_SAME_BITS(DATA "x[3] <- NA; fit <- lm(y ~ x + (z > 0.5)); " READ_LM);
    CHECK_SAME_BITS(DATA "fit <- lm(y ~ x, subset = z > 0.3); " READ_LM);
    CHECK_SAME_BITS(DATA "g <- factor(rpois(n, 1), 0:9); fit <- lm(y ~ g); " READ_LM);
    CHECK_SAME_BITS(DATA "g <- cut(z, 0:2 / 2); fit <- lm(y ~ g * x); " READ_LM);
    CHECK_SAME_BITS(DATA
                    "fit <- lm(y ~ ., data.frame(y, x, g = ifelse(z > 0.5, 'a', 'b'))[x > -1, ]); " READ_LM);
    CHECK_SAME_BITS(DATA "g <- cut(z, 0:3 / 3); predict(lm(y ~ g), data.frame(g = cut(runif(2), 0:3 / 3)))");
    CHECK_SAME_BITS(DATA "model.matrix(~ factor(rpois(n, 1), 0:9) + x)");
}

TEST(models, a_formula_that_draws_is_evaluated_once) {
    CHECK_SAME_BITS(DATA "y[z < 0.2] <- NA; c(coef(lm(y ~ sample(x), weights = runif(n))), runif(1))");
    CHECK_TRUE(DATA "y[z < 0.2] <- NA; calls <- 0; f <- function(v) { calls <<- calls + 1; v }; lm(y ~ "
                    "f(x)); calls == 1");
}

TEST(models, generalised_fits_have_the_same_bits_at_every_width) {
    CHECK_SAME_BITS(DATA "fit <- glm(y > 0 ~ x, binomial); " READ_GLM);
    CHECK_SAME_BITS(DATA "fit <- glm(x + y > 0 ~ x + z, binomial(probit), subset = 1:10); " READ_GLM);
    CHECK_SAME_BITS(DATA
                    "k <- rbinom(n, 5, z); fit <- glm(cbind(k, 5 - k) ~ z, binomial(cloglog)); " READ_GLM);
    CHECK_SAME_BITS(DATA "fit <- glm(rpois(n, 3) ~ x, quasipoisson, offset = z); " READ_GLM);
    CHECK_SAME_BITS(DATA "fit <- glm(runif(n) < z ~ z, binomial(log), start = c(-2, 1)); fit$coef");
    CHECK_SAME_BITS(DATA "y[z < 0.2] <- NA; fit <- glm(exp(y) ~ x, Gamma(log)); " READ_GLM);
}

TEST(models, degenerate_designs_fail_with_their_cause) {
    CHECK_FAILS(DATA "w <- 2 * x; lm(y ~ x + w + z)", "lm: the design is singular: 'w'");
    CHECK_FAILS(DATA "lm(y ~ rep(3, n))", "singular");
    CHECK_FAILS(DATA "glm(y > 0 ~ x + I(1 - x), binomial)", "glm: the design is singular: 'I(1 - x)'");
    CHECK_FAILS("x <- rnorm(1); y <- 2; lm(y ~ x)", "too few observations: 1 for 2");
    CHECK_FAILS(DATA "lm(y ~ x, weights = c(1, numeric(n - 1)))", "too few observations");
    CHECK_FAILS(DATA "summary(lm(rep(0.1, n) ~ x))", "the response is constant");
    CHECK_FAILS(DATA "vcov(lm(numeric(n) ~ x, weights = z))", "the response is constant");
    CHECK_FAILS(DATA "lm(y + NA ~ x)", "no complete observations");
    CHECK_FAILS(DATA "lm(y ~ rep('a', n))", "fewer than 2 levels");
    CHECK_FAILS(DATA "x[1] <- Inf; lm(y ~ x)", "a predictor is missing, infinite");
    CHECK_FAILS(DATA "lm(y ~ x, weights = -z)", "a weight is negative");
    CHECK_FAILS(DATA "poly(rep(1:2, 5), 2)", "unique points");
}

TEST(models, a_likelihood_without_a_maximum_fails) {
    CHECK_FAILS(DATA "glm(x > median(x) ~ x + z, binomial)", "separation");
    CHECK_FAILS(DATA "glm(x > median(x) ~ x, binomial(probit))", "separation");
    CHECK_FAILS(DATA "glm(x > median(x) ~ x, binomial(cloglog))", "separation");
    CHECK_FAILS(DATA "glm(rep(1, n) ~ x, binomial)", "separation");
    /* R converges on these without a word: only one group is separated, in the second by a single row. */
    CHECK_FAILS("g <- rep(0:1, each = 4); glm(c(0, 1, 0, 1, 1, 1, 1, 1) ~ g, binomial)", "separation");
    CHECK_FAILS("g <- c(1, numeric(3000)); glm(c(1, rbinom(3000, 1, 0.5)) ~ g, binomial)", "separation");
    CHECK_FAILS("g <- rep(0:1, each = 3); glm(c(0, 0, 0, 2, 5, 1) ~ g, poisson)", "zero counts");
    CHECK_FAILS(DATA "glm(rpois(n, 9) ~ x, poisson, maxit = 1)", "did not converge in 1");
}

/* With one predictor the maximum exists exactly when the two classes overlap. */
TEST(models, separation_is_reported_exactly_when_it_occurs) {
    CHECK_TRUE(
        "all(sapply(rep(c('logit', 'probit', 'cloglog'), 40), function(link) {\n"
        "  x <- rnorm(10); y <- c(0, 1, rbinom(8, 1, plogis(4 * x[3:10]))); x[1:2] <- c(-1, 1)\n"
        "  apart <- max(x[y == 0]) < min(x[y == 1])\n"
        "  said <- tryCatch({ glm(y ~ x, binomial(link)); '' }, error = function(e) conditionMessage(e))\n"
        "  grepl('separation', said) == apart\n"
        "}))");
}

/* Small samples with a strong effect, where interpolating the profile is not enough. The check maximises the
 * likelihood by other means. The limits promise 0.01 in the signed root. */
TEST(models, profile_limits_lie_where_the_likelihood_says) {
    CHECK_TRUE(
        "all(replicate(12, {\n"
        "  x <- c(-0.3, 0.3, rnorm(18)); y <- c(1, 0, rnorm(18) < 4 * x[-(1:2)])\n"
        "  fit <- tryCatch(glm(y ~ x, binomial(cloglog)), error = function(e) NULL)\n"
        "  at <- function(a, b) -2 * sum(ifelse(y == 1, log(-expm1(-exp(a + b * x))), -exp(a + b * x)))\n"
        "  rise <- function(b) optimize(at, c(-15, 15), b = b, tol = 1e-8)$objective - deviance(fit)\n"
        "  is.null(fit) || all(abs(sqrt(sapply(confint(fit, 'x'), rise)) - qnorm(0.975)) < 0.011)\n"
        "}))");
}

TEST(models, mistakes_are_named) {
    CHECK_FAILS(DATA "lm(y ~ x[-1])", "variable lengths differ");
    CHECK_FAILS(DATA "lm(~ x)", "no response");
    CHECK_FAILS(DATA "lm(y, x)", "needs a formula");
    CHECK_FAILS(DATA "lm(y ~ .)", "no 'data'");
    CHECK_FAILS(DATA "lm(y ~ x, cbind(x, y))", "not a matrix");
    CHECK_FAILS(DATA "lm(cbind(y, z) ~ x)", "one numeric vector");
    CHECK_FAILS(DATA "lm(y ~ x + (1 | z))", "random effects");
    CHECK_FAILS(DATA "lm(y ~ x^0.5)", "I()");
    CHECK_FAILS(DATA "lm(y ~ 1 / x)", "I()");
    CHECK_FAILS(DATA "lm(y ~ x + 2)", "0 and 1");
    CHECK_FAILS(DATA "lm(y ~ x, na.action = na.exclude)", "na.omit");
    CHECK_FAILS(DATA "lm('y ~ x')", "not a column of the data");
    CHECK_FAILS(DATA "lm('y ~ log(x)', data.frame(x, y))", "given as text");
    CHECK_FAILS(DATA "glm(y ~ x, binomial)", "between 0 and 1");
    CHECK_FAILS(DATA "glm(y ~ x, poisson)", "cannot be negative");
    CHECK_FAILS(DATA "glm(y ~ x, 'tweedie')", "the family must be");
    CHECK_FAILS(DATA "glm(y > 0 ~ x, binomial('cauchit'))", "the link must be");
    CHECK_FAILS(DATA "g <- rep(c('a', 'b'), 12); predict(lm(y ~ g), list(g = 'c'))", "new level 'c'");
    CHECK_FAILS(DATA "predict(lm(y ~ x), list(x = 'c'))", "another type");
    CHECK_FAILS(DATA "confint(lm(y ~ x), 'z')", "not a coefficient");
    CHECK_FAILS(DATA "anova(lm(y ~ x), lm(y ~ x, subset = -1))", "same number of rows");
    CHECK_FAILS("vcov(list(a = 1))", "needs a fit");
    CHECK_FAILS("x <- 1:9; y <- rexp(9); anova(lm(y ~ 1), lm(log(y) ~ x))", "different responses");
    CHECK_FAILS("residuals(lm(rnorm(9) ~ 1), 'studentised')", "working");
    CHECK_FAILS("glm.fit(cbind(1:3), 1:3, NULL, NULL, 1:3)", "'etastart'");
}

TEST(models, a_damaged_fit_is_refused_or_read_safely) {
    CHECK_TRUE(
        DATA
        "g <- gl(2, 12); new <- data.frame(x, g); whole <- glm(rpois(n, 5) ~ poly(x, 2) + g, poisson)\n"
        "readers <- list(summary, vcov, confint, residuals, hatvalues, function(f) predict(f, new))\n"
        "refused <- 0\n"
        "for (name in names(whole)) for (junk in list(NULL, 'a', 1:2, list(1))) {\n"
        "  fit <- whole\n"
        "  fit[[name]] <- junk\n"
        "  for (read in readers) refused <- refused + inherits(try(read(fit), silent = TRUE), 'try-error')\n"
        "}\n"
        "refused > 0");
}
