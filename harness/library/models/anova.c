/* Analysis of variance and of deviance. */
#include "harness/language/builtin.h"

/* A data frame that also knows the names of its rows. */
static Value *anova_table(Call *call) {
    if (call->args[0]->type != TYPE_LIST) return call_by_lane(call);
    Value *table = new_copy(call, call->args[0]);
    value_set_attribute(table, ATTRIBUTE_CLASS, NEW_STRINGS(call, "anova", "data.frame"));
    set_dimnames(call, table, call->args[1], table->attributes[ATTRIBUTE_NAMES]);
    return table;
}

static const Builtin builtins[] = {
    {"anova", "object, ..., test = NULL",
     .body = "fits <- list(object, ...)\n"
             "linear <- !inherits(.fit(object, 'anova'), 'glm')\n"
             "for (fit in fits) {\n"
             "  if (inherits(.fit(fit, 'anova'), 'glm') == linear) stop('anova: the fits must be all from lm "
             "or all from glm')\n"
             "  if (fit$terms$variables[1] != object$terms$variables[1]) stop('anova: the models have "
             "different responses')\n"
             "  if (length(fit$residuals) != length(object$residuals)) stop('anova: the models were not all "
             "fitted to the same number of rows')\n"
             "}\n"
             "if (!is.null(test)) test <- match.arg(test, c('Chisq', 'LRT', 'F'))\n"
             "if (length(fits) > 1) .anova.nested(fits, linear, if (linear && is.null(test)) 'F' else test)\n"
             "else if (linear) .anova.lm(object) else .anova.glm(object, test)",
     .help = "The sequential analysis of variance or deviance of one fit, or the comparison of nested fits, "
             "as a data frame with "
             "R's columns. For glm, `test` is 'Chisq', 'LRT' or 'F'.",
     .example = "x <- 1:20; y <- x + rnorm(20); fit <- lm(y ~ x); anova(lm(y ~ 1), fit)[2, 'Pr(>F)']"},
    {".anova.lm", "object",
     .body = "labels <- object$terms$term.labels\n"
             "df <- squares <- numeric(length(labels))\n"
             "for (j in seq_along(labels)) {\n"
             "  columns <- which(object$assign == j)\n"
             "  df[j] <- length(columns)\n"
             "  squares[j] <- sum(object$effects[columns]^2)\n"
             "}\n"
             "left <- deviance(object)\n"
             "variance <- left / object$df.residual\n"
             "f <- squares / df / variance\n"
             ".anova.table(list(Df = c(df, object$df.residual), `Sum Sq` = c(squares, left), `Mean Sq` = "
             "c(squares / df, variance),\n"
             "  `F value` = c(f, NA), `Pr(>F)` = c(pf(f, df, object$df.residual, lower.tail = FALSE), NA)), "
             "c(labels, 'Residuals'))"},
    {".anova.glm", "object, test",
     .body =
         "labels <- object$terms$term.labels\n"
         "df <- object$df.null\n"
         "left <- object$null.deviance\n"
         "for (j in seq_along(labels)) {\n"
         "  fit <- if (j == length(labels)) object else glm.fit(object$x[, object$assign <= j, drop = "
         "FALSE], object$y,\n"
         "    object$prior.weights, offset = object$offset, family = object$family, control = "
         "object$control)\n"
         "  df <- c(df, fit$df.residual)\n"
         "  left <- c(left, fit$deviance)\n"
         "}\n"
         "table <- list(Df = c(NA, -diff(df)), Deviance = c(NA, pmax(0, -diff(left))), `Resid. Df` = df, "
         "`Resid. Dev` = left)\n"
         ".anova.table(c(table, .anova.test(table$Df, table$Deviance, object, test)), c('NULL', labels))"},
    {".anova.nested", "fits, linear, test",
     .body = "df <- left <- numeric(length(fits))\n"
             "for (i in seq_along(fits)) {\n"
             "  df[i] <- fits[[i]]$df.residual\n"
             "  left[i] <- deviance(fits[[i]])\n"
             "}\n"
             "table <- list(df, left, c(NA, -diff(df)), c(NA, -diff(left)))\n"
             "names(table) <- if (linear) c('Res.Df', 'RSS', 'Df', 'Sum of Sq') else c('Resid. Df', 'Resid. "
             "Dev', 'Df', 'Deviance')\n"
             "largest <- 1\n"
             "for (i in seq_along(fits)) if (df[i] < df[largest]) largest <- i\n"
             ".anova.table(c(table, .anova.test(table[[3]], table[[4]], fits[[largest]], test)), "
             "as.character(seq_along(fits)))"},
    {".anova.test", "df, gain, largest, test",
     .body = "if (is.null(test)) return(list())\n"
             "known <- inherits(largest, 'glm') && any(largest$family$family == c('binomial', 'poisson'))\n"
             "f <- gain / df / (if (known) 1 else .predict(largest, NULL, TRUE)$dispersion)\n"
             "f <- ifelse(df == 0 | f < 0, NA_real_, f)\n"
             "if (test != 'F') return(list(`Pr(>Chi)` = pchisq(f * abs(df), abs(df), lower.tail = FALSE)))\n"
             "list(F = f, `Pr(>F)` = pf(f, abs(df), if (known) Inf else largest$df.residual, lower.tail = "
             "FALSE))"},
    {".anova.table", "columns, labels", anova_table, .wide = WIDE_RESULT, .opaque = ARG(0)},
};

TOPIC(anova, "Analysis of variance", builtins);
