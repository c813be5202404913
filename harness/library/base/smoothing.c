/* Linear filters, interpolation and kernel density estimates. */
#include "harness/library/values/missing.h"

#include <math.h>

/* sum += weights[k] * row, for one row of the call's width. */
static void add_weighted(Call *call, double *sum, const Value *weights, size_t k, const double *row) {
    size_t width = call->lanes.width;
    const double *weight = weights->numbers + k * weights->width;
    if (width == 1)
        *sum = *weight * *row + *sum;
    else
        call->lanes.kernels->multiply_add(sum, weight, weights->width > 1, row, 1, sum, 1, width);
}

/* A missing term gives NA, whichever NaN it was. */
static Value *with_plain_na(Value *result) {
    for (size_t i = 0; i < result->length * result->width; i++)
        if (isnan(result->numbers[i])) result->numbers[i] = number_na();
    return result;
}

static Value *convolve(Call *call, const Value *x, const Value *weights, size_t ahead, bool circular) {
    size_t n = x->length, width = x->width;
    if (weights->length > n) return call_fail(call, "'filter' is longer than the series");
    Value *result = new_wide(call, TYPE_NUMBER, n);
    memset(result->numbers, 0, n * width * sizeof(double));
    for (size_t i = 0; i < n; i++) {
        if (!call_steps(call, weights->length / 64)) return NULL;
        if (!circular && (i + ahead >= n || i + ahead + 1 < weights->length)) {
            value_clear_element(result, i);
            continue;
        }
        for (size_t k = 0; k < weights->length; k++)
            add_weighted(call, result->numbers + i * width, weights, k,
                         x->numbers + (i + ahead + n - k) % n * width);
    }
    return with_plain_na(result);
}

static Value *recurse(Call *call, const Value *x, const Value *weights, Value *init) {
    if (init && init->length != weights->length) return call_fail(call, "'init' must be as long as 'filter'");
    const double *before = init ? call_widen(call, init)->numbers : NULL;
    Value *result = new_numbers(call, x->numbers, x->length);
    size_t width = result->width;
    for (size_t i = 0; i < x->length; i++) {
        if (!call_steps(call, weights->length / 64)) return NULL;
        double *row = result->numbers + i * width;
        for (size_t k = 0; k < weights->length && (before || k < i); k++)
            add_weighted(call, row, weights, k, k < i ? row - (k + 1) * width : before + (k - i) * width);
    }
    return with_plain_na(result);
}

static Value *filter(Call *call) {
    static const char *const methods[] = {"convolution", "recursive", NULL};
    if (value_is_frame(call->args[0]))
        return call_fail(call, "this is the filter of time series; select rows with subset or x[rows, ]");
    Value *x = arg_numbers(call, 0), *weights = x ? arg_numbers(call, 1) : NULL;
    int recursive;
    size_t sides;
    bool circular;
    if (!weights || !arg_choice(call, 2, methods, &recursive) || !arg_count(call, 3, 1, &sides) ||
        !arg_flag(call, 4, &circular) || (call->args[5] && !arg_numbers(call, 5)))
        return NULL;
    if (weights->width > 1 && any_lane_missing(call, weights)) return call_by_lane(call);
    if (any_lane_missing(call, weights)) return call_fail(call, "'filter' has missing values");
    if (!x->length || !weights->length) return call_fail(call, "'x' and 'filter' must not be empty");
    if (value_columns(x) != 1) return call_fail(call, "'x' must be one series; use apply for a matrix");
    if (sides > 2) return call_fail(call, "'sides' must be 1 or 2");
    x = call_widen(call, x);
    if (recursive) return recurse(call, x, weights, call->args[5]);
    return convolve(call, x, weights, sides == 2 ? weights->length / 2 : 0, circular);
}

static const Builtin builtins[] = {
    {"filter", "x, filter, method = 'convolution', sides = 2, circular = FALSE, init = NULL", filter,
     .wide = ARG(0) | ARG(1) | ARG(5),
     .help = "A moving weighted sum of x or, with method = 'recursive', an autoregression driven by x; "
             "`init` holds the values before the start, latest first. The result is a plain vector.",
     .example = "filter(rnorm(10), 0.8, method = 'recursive')"},
    {".decay_rate", "ar",
     .body =
         "if (length(ar) == 1) return(abs(ar))\n"
         "# The spectral radius of the companion matrix, as the limit of the k-th root of its k-th power.\n"
         "power <- rbind(ar, diag(1, length(ar) - 1, length(ar)))\n"
         "rate <- 0\n"
         "for (i in 0:45) {\n"
         "  size <- max(abs(power))\n"
         "  if (size == 0) return(0)\n"
         "  rate <- rate + log(size) / 2^i\n"
         "  power <- (power / size) %*% (power / size)\n"
         "}\n"
         "exp(rate)"},
    {"arima.sim", "model, n, rand.gen = rnorm, innov = NULL, n.start = NA, start.innov = NULL, ...",
     .body = "if (!is.list(model)) stop('arima.sim: model must be a list')\n"
             "ar <- model$ar\n"
             "ma <- model$ma\n"
             "orders <- if (is.null(model$order)) c(length(ar), 0, length(ma)) else model$order\n"
             "if (length(orders) != 3 || orders[1] != length(ar) || orders[3] != length(ma))\n"
             "  stop('arima.sim: order does not agree with ar and ma')\n"
             "rate <- if (length(ar) > 0) .decay_rate(ar) else 0\n"
             "if (rate > 1 - 1e-7) stop('arima.sim: the ar part is not stationary')\n"
             "if (is.na(n.start)) n.start <- length(ar) + length(ma) + ceiling(-6 / log(rate))\n"
             "if (n.start < length(ar) + length(ma)) stop('arima.sim: n.start is shorter than ar and ma "
             "together')\n"
             "if (is.null(start.innov)) start.innov <- rand.gen(n.start, ...)\n"
             "if (is.null(innov)) innov <- rand.gen(n, ...)\n"
             "if (length(start.innov) < n.start) stop('arima.sim: start.innov needs ', n.start, ' values')\n"
             "x <- c(start.innov[seq_len(n.start)], innov[seq_len(n)])\n"
             "if (length(ma) > 0) x <- replace(filter(x, c(1, ma), sides = 1), seq_along(ma), 0)\n"
             "if (length(ar) > 0) x <- filter(x, ar, 'recursive')\n"
             "x <- tail(x, n)\n"
             "for (i in seq_len(orders[2])) x <- cumsum(c(0, x))\n"
             "x",
     .help = "A series from the ARIMA model list(ar, ma, order), after a burn-in, as a plain vector. The "
             "dots, such as sd, go to rand.gen.",
     .example = "arima.sim(list(ar = 0.7), n = 20, sd = 2)"},
    {"embed", "x, dimension = 1",
     .body = "if (!is.null(dim(x))) stop('embed: x must be a plain vector')\n"
             "if (dimension < 1 || dimension > length(x)) stop('embed: the dimension must be from 1 to "
             "length(x)')\n"
             "rows <- length(x) - dimension + 1\n"
             "matrix(x[seq_len(rows) + rep(dimension - seq_len(dimension), each = rows)], rows)",
     .help = "A matrix whose columns are x at lags 0 to dimension - 1.", .example = "embed(1:5, 2)"},
    {"approxfun", "x, y, method = 'linear', yleft = NULL, yright = NULL, rule = 1, f = 0, ties = mean",
     .body =
         "if (length(x) != length(y)) stop('approx: x and y differ in length')\n"
         "linear <- match.arg(method, c('linear', 'constant')) == 'linear'\n"
         "known <- !is.na(x) & !is.na(y)\n"
         "x <- as.numeric(x[known])\n"
         "y <- as.numeric(y[known])\n"
         "if (!identical(ties, 'ordered')) {\n"
         "  knots <- sort(unique(x))\n"
         "  y <- if (length(knots) == length(x)) y[order(x)] else as.vector(tapply(y, match(x, knots), "
         "ties))\n"
         "  x <- knots\n"
         "}\n"
         "n <- length(x)\n"
         "if (n < 1 + linear) stop('approx: there are too few points to interpolate')\n"
         "if (is.null(yleft)) yleft <- if (rule[1] == 1) NA else y[1]\n"
         "if (is.null(yright)) yright <- if (rule[length(rule)] == 1) NA else y[n]\n"
         "function(v) {\n"
         "  v <- as.numeric(v)\n"
         "  i <- pmax(findInterval(v, x), 1)\n"
         "  j <- pmin(i + 1, n)\n"
         "  inner <- if (linear) y[i] + (y[j] - y[i]) * ((v - x[i]) / (x[j] - x[i]))\n"
         "           else if (f == 0) y[i] else if (f == 1) y[j] else (1 - f) * y[i] + f * y[j]\n"
         "  as.numeric(ifelse(v < x[1], yleft, ifelse(v > x[n], yright, ifelse(v == x[i], y[i], inner))))\n"
         "}",
     .help = "A function that joins the points (x, y) by lines, or by steps with method = 'constant'. "
             "Outside them it gives NA, or the nearest y with rule = 2.",
     .example = "approxfun(1:3, c(2, 4, 8))(2.5)"},
    {"approx",
     "x, y, xout = NULL, method = 'linear', n = 50, yleft = NULL, yright = NULL, rule = 1, f = 0, ties = "
     "mean",
     .body = "curve <- approxfun(x, y, method, yleft, yright, rule, f, ties)\n"
             "if (is.null(xout)) {\n"
             "  ends <- range(x[!is.na(x) & !is.na(y)])\n"
             "  xout <- seq(ends[1], ends[2], length.out = n)\n"
             "}\n"
             "list(x = xout, y = curve(xout))",
     .help = "The values of approxfun at xout, or at n even points: a list of x and y.",
     .example = "approx(1:3, c(2, 4, 8), xout = 2.5)$y"},
    {"bw.nrd0", "x",
     .body = "if (length(x) < 2) stop('bw.nrd0: a bandwidth needs at least two values')\n"
             "spreads <- c(min(sd(x), IQR(x) / 1.34), sd(x), abs(x[[1]]), 1)\n"
             "0.9 * spreads[which.max(spreads > 0)] * length(x)^-0.2",
     .help = "Silverman's rule of thumb for the bandwidth of a Gaussian kernel.",
     .example = "bw.nrd0(rnorm(50))"},
    {"bw.nrd", "x",
     .body = "if (length(x) < 2) stop('bw.nrd: a bandwidth needs at least two values')\n"
             "1.06 * min(sd(x), IQR(x) / 1.34) * length(x)^-0.2",
     .help = "Scott's normal-reference bandwidth for a Gaussian kernel.", .example = "bw.nrd(rnorm(50))"},
    {"density",
     "x, bw = 'nrd0', adjust = 1, kernel = 'gaussian', weights = NULL, n = 512, from = NULL, to = NULL, cut "
     "= 3, na.rm = FALSE",
     .body =
         "if (is.null(weights)) weights <- rep(1 / sum(!is.na(x)), length(x))\n"
         "else if (na.rm && anyNA(x)) stop('density: remove the missing values and their weights first')\n"
         "if (length(weights) != length(x)) stop('density: x and weights differ in length')\n"
         "if (na.rm) { weights <- weights[!is.na(x)]; x <- x[!is.na(x)] }\n"
         "if (!all(is.finite(x))) stop('density: x has missing or infinite values')\n"
         "if (is.character(bw))\n"
         "  bw <- switch(bw, nrd0 = bw.nrd0(x), nrd = bw.nrd(x), stop('density: bw must be a number, nrd0 or "
         "nrd'))\n"
         "bw <- adjust * bw\n"
         "if (!(bw > 0)) stop('density: the bandwidth is not positive')\n"
         "if (is.null(from)) from <- min(x) - cut * bw\n"
         "if (is.null(to)) to <- max(x) + cut * bw\n"
         "size <- max(512, 2^ceiling(log2(n) - 1e-9))\n"
         "low <- from - 4 * bw\n"
         "span <- to + 4 * bw - low\n"
         "place <- (x - low) / span * (size - 1) + 1\n"
         "bins <- c(floor(place), floor(place) + 1, seq_len(size))\n"
         "shares <- c(weights * (1 - place %% 1), weights * (place %% 1), numeric(size))\n"
         "inside <- bins >= 1 & bins <= size\n"
         "mass <- as.vector(rowsum(shares * inside, pmin(pmax(bins, 1), size)))\n"
         "u <- abs((1 - size):(size - 1)) * span / (size - 0.5) / bw\n"
         "shape <- switch(match.arg(kernel, c('gaussian', 'rectangular', 'triangular', 'epanechnikov', "
         "'biweight')),\n"
         "  gaussian = exp(-u^2 / 2) / sqrt(2 * pi),\n"
         "  rectangular = (u < sqrt(3)) / sqrt(12),\n"
         "  triangular = pmax(1 - u / sqrt(6), 0) / sqrt(6),\n"
         "  epanechnikov = 0.75 * pmax(1 - u^2 / 5, 0) / sqrt(5),\n"
         "  biweight = 15 / 16 * pmax(1 - u^2 / 7, 0)^2 / sqrt(7))\n"
         "heights <- tail(filter(shape / bw, mass, sides = 1), size)\n"
         "at <- seq(from, to, length.out = n)\n"
         "y <- approx(seq(low, low + span, length.out = size), heights, at, ties = 'ordered')$y\n"
         "structure(list(x = at, y = y, bw = bw, n = length(x)), class = 'density')",
     .help = "A kernel density estimate on a grid: x, y, bw and n. It is the binned estimate of R 4.2, whose "
             "heights are about 0.1% above those of R 4.4. Kernels: gaussian, rectangular, triangular, "
             "epanechnikov, biweight.",
     .example = "d <- density(rnorm(50)); d$x[which.max(d$y)]"},
};

TOPIC(smoothing, "Filters, interpolation and densities", builtins);
