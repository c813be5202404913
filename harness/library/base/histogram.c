/* Round numbers, and the counts between them. */
#include "harness/language/builtin.h"

static const Builtin builtins[] = {
    {".round_breaks", "low, high, n",
     .body = "if (low == high) stop('hist: the data are constant, so give the breaks')\n"
             "cell <- (high - low) / n\n"
             "unit <- base <- 10^floor(log10(cell))\n"
             "if (2 * base - cell < 1.5 * (cell - unit)) unit <- 2 * base\n"
             "if (5 * base - cell < 2.75 * (cell - unit)) unit <- 5 * base\n"
             "if (10 * base - cell < 1.5 * (cell - unit)) unit <- 10 * base\n"
             "unit * floor(low / unit + 1e-10):ceiling(high / unit - 1e-10)"},
    {"hist",
     "x, breaks = NULL, freq = NULL, probability = NULL, include.lowest = TRUE, right = TRUE, plot = TRUE",
     .body =
         "x <- x[is.finite(x)]\n"
         "if (length(x) == 0) stop('hist: there are no finite numbers')\n"
         "if (is.null(breaks)) breaks <- ceiling(log2(length(x)) + 1)\n"
         "if (!is.numeric(breaks)) stop('hist: breaks must be a count or the break points')\n"
         "breaks <- if (length(breaks) == 1) .round_breaks(min(x), max(x), floor(breaks)) else sort(breaks)\n"
         "k <- length(breaks)\n"
         "widths <- diff(breaks)\n"
         "slack <- 1e-7 * if (k > 5) median(widths) else if (k <= 3) diff(range(x)) else min(widths[widths > "
         "0])\n"
         "nudge <- rep(if (right) slack else -slack, k)\n"
         "if (include.lowest) nudge[if (right) 1 else k] <- -nudge[1]\n"
         "bins <- cut(x, breaks + nudge, labels = FALSE, right = right, include.lowest = include.lowest)\n"
         "if (anyNA(bins)) stop('hist: the breaks do not span the range of x')\n"
         "counts <- tabulate(bins, k - 1)\n"
         "list(breaks = breaks, counts = counts, density = counts / (length(x) * widths),\n"
         "     mids = (breaks[-1] + breaks[-k]) / 2)",
     .help = "The `breaks`, `counts`, `density` and `mids` of a histogram; it draws nothing, so `freq` and "
             "`probability` change nothing. `breaks` gives "
             "the break points, or roughly how many bins; by default, Sturges's number.",
     .example = "hist(rnorm(100), plot = FALSE)$counts"},
};

TOPIC(histogram, "Histograms", builtins);
