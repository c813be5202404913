/* Tests for data in blocks or strata, and comparisons of each pair of groups. */
#include "harness/language/builtin.h"

static const char friedman_test[] =
    "if (!is.matrix(y)) {\n"
    "  if (is.null(groups) || is.null(blocks) || any(table(blocks, groups) != 1))\n"
    "    stop('friedman.test: give a matrix, or groups and blocks with one observation for each pair')\n"
    "  y <- tapply(y, list(blocks, groups), sum)\n"
    "}\n"
    "y <- y[complete.cases(y), , drop = FALSE]\n"
    "k <- ncol(y)\n"
    "centred <- apply(y, 1, rank) - (k + 1) / 2\n"
    "if (all(centred == 0)) stop('friedman.test: every block is constant')\n"
    "statistic <- (k - 1) * sum(rowSums(centred)^2) / sum(centred^2)\n"
    "structure(list(statistic = c(`Friedman chi-squared` = statistic), parameter = c(df = k - 1),\n"
    "  p.value = pchisq(statistic, k - 1, lower.tail = FALSE), method = 'Friedman rank sum test'), class = "
    "'htest')";

/* The variance of the log odds ratio is that of Robins, Breslow and Greenland (1986). */
static const char mantel_haenszel_test[] =
    "if (!is.array(x)) x <- table(x, y, z)\n"
    "if (length(dim(x)) != 3 || any(dim(x)[1:2] != 2)) stop('mantelhaen.test: only 2 by 2 by K tables are "
    "supported')\n"
    "alternative <- match.arg(alternative, c('two.sided', 'less', 'greater'))\n"
    "if (!(conf.level > 0 && conf.level < 1)) stop('mantelhaen.test: conf.level must lie between 0 and 1')\n"
    "a <- x[1, 1, ]; b <- x[1, 2, ]; g <- x[2, 1, ]; d <- x[2, 2, ]\n"
    "n <- a + b + g + d\n"
    "if (anyNA(n) || any(n < 2)) stop('mantelhaen.test: each stratum needs two observations or more, and no "
    "NA')\n"
    "excess <- sum(a - (a + b) * (a + g) / n)\n"
    "variance <- sum((a + b) * (g + d) * (a + g) * (b + d) / (n^2 * (n - 1)))\n"
    "if (variance == 0) stop('mantelhaen.test: every stratum has an empty row or column')\n"
    "corrected <- correct && abs(excess) >= 0.5\n"
    "statistic <- (abs(excess) - corrected / 2)^2 / variance\n"
    "p <- if (alternative == 'two.sided') pchisq(statistic, 1, lower.tail = FALSE)\n"
    "  else pnorm(sign(excess) * sqrt(statistic), lower.tail = alternative == 'less')\n"
    "up <- a * d / n; down <- b * g / n; share <- (a + d) / n\n"
    "ratio <- sum(up) / sum(down)\n"
    "se <- sqrt(sum((share / sum(up) + (1 - share) / sum(down)) * (up / sum(up) + down / sum(down))) / 2)\n"
    "reach <- se * qnorm(if (alternative == 'two.sided') (1 + conf.level) / 2 else conf.level)\n"
    "structure(list(statistic = c(`Mantel-Haenszel X-squared` = statistic), parameter = c(df = 1), p.value = "
    "p,\n"
    "  conf.int = c(if (alternative == 'less') 0 else ratio * exp(-reach), if (alternative == 'greater') Inf "
    "else ratio * exp(reach)),\n"
    "  estimate = c(`common odds ratio` = ratio), null.value = c(`common odds ratio` = 1), alternative = "
    "alternative,\n"
    "  method = paste('Mantel-Haenszel chi-squared test', if (corrected) 'with' else 'without', 'continuity "
    "correction')),\n"
    "  class = 'htest')";

static const char pairwise_t_test[] =
    "if (paired && pool.sd) stop('pairwise.t.test: paired tests cannot pool their standard deviations')\n"
    "alternative <- match.arg(alternative, c('two.sided', 'less', 'greater'))\n"
    "if (length(x) != length(g)) stop('pairwise.t.test: x and g differ in length')\n"
    "samples <- split(x, factor(g))\n"
    "k <- length(samples)\n"
    "if (k < 2) stop('pairwise.t.test: there must be two groups or more')\n"
    "test <- function(i, j) t.test(samples[[i]], samples[[j]], paired = paired, alternative = alternative, "
    "...)$p.value\n"
    "if (pool.sd) {\n"
    "  n <- sapply(samples, function(s) sum(!is.na(s)))\n"
    "  means <- sapply(samples, mean, na.rm = TRUE)\n"
    "  variance <- sum((n - 1) * sapply(samples, var, na.rm = TRUE)) / sum(n - 1)\n"
    "  test <- function(i, j) {\n"
    "    t <- (means[i] - means[j]) / sqrt(variance * (1 / n[i] + 1 / n[j]))\n"
    "    if (alternative == 'two.sided') 2 * pt(-abs(t), sum(n - 1)) else pt(t, sum(n - 1), lower.tail = "
    "alternative == 'less')\n"
    "  }\n"
    "}\n"
    "p <- matrix(NA_real_, k - 1, k - 1, dimnames = list(names(samples)[-1], names(samples)[-k]))\n"
    "for (i in 2:k) for (j in 1:(i - 1)) p[i - 1, j] <- test(i, j)\n"
    "p[lower.tri(p, TRUE)] <- p.adjust(p[lower.tri(p, TRUE)], p.adjust.method)\n"
    "list(p.value = p, p.adjust.method = p.adjust.method)";

static const Builtin builtins[] = {
    {"friedman.test", "y, groups = NULL, blocks = NULL", .body = friedman_test,
     .help = "Friedman's rank test, of a matrix with a row for each block, or of a vector with its groups "
             "and blocks.",
     .example = "friedman.test(matrix(rnorm(18), 6))$p.value"},
    {"mantelhaen.test", "x, y = NULL, z = NULL, alternative = 'two.sided', correct = TRUE, conf.level = 0.95",
     .body = mantel_haenszel_test,
     .help = "The Mantel-Haenszel test and common odds ratio of a 2 by 2 by K table, or of x and y within "
             "the strata z. There is no exact test.",
     .example = "mantelhaen.test(array(c(8, 3, 4, 9, 6, 5, 2, 7), c(2, 2, 2)))$estimate"},
    {"pairwise.t.test",
     "x, g, p.adjust.method = 'holm', pool.sd = !paired, paired = FALSE, alternative = 'two.sided', ...",
     .body = pairwise_t_test,
     .help = "The adjusted p-values of t-tests between each pair of groups, as the lower triangle of the "
             "matrix `p.value`.",
     .example = "pairwise.t.test(rnorm(12), rep(1:3, 4))$p.value"},
};

TOPIC(block_tests, "Tests in blocks, strata and pairs", builtins);
