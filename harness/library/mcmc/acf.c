#include "estimators/diagnostics/autocorrelation.h"
#include "harness/language/builtin.h"

#include <math.h>

enum { X, LAG_MAX, TYPE, PLOT, DEMEAN };
typedef enum { ACF_CORRELATION, ACF_COVARIANCE, ACF_PARTIAL } AcfType;
static const char *const types[] = {"correlation", "covariance", "partial", NULL};

/* Lags down, then the two series. */
static Value *new_lag_array(Call *call, size_t lags, size_t series) {
    Value *array = new_vector(call, TYPE_NUMBER, lags * series * series);
    const double dim[] = {(double)lags, (double)series, (double)series};
    value_set_attribute(array, ATTRIBUTE_DIM, new_numbers(call, dim, 3));
    return array;
}

static void fill_partial(Draws centred, size_t lags, double *acf, double *lag) {
    Autocovariances autocovariances = autocovariances_new(centred);
    double *coefficients = arena_numbers(centred.arena, lags),
           variance = autocovariance_at(&autocovariances, 0);
    for (size_t order = 1; order <= lags; order++) {
        autoregression_extend(&autocovariances, order, coefficients, &variance);
        acf[order - 1] = coefficients[order - 1];
        lag[order - 1] = (double)order;
    }
}

/* Element [k, i, j] pairs series i, k steps later, with series j. */
static void fill_cross(Draws series, AcfType type, size_t lags, double *acf, double *lag) {
    size_t n = series.length;
    for (size_t j = 0; j < series.chains; j++)
        for (size_t i = 0; i < series.chains; i++) {
            const double *a = series.x + i * n, *b = series.x + j * n;
            double unit = type == ACF_COVARIANCE
                              ? 1
                              : sqrt(cross_covariance(a, a, n, 0) * cross_covariance(b, b, n, 0));
            for (size_t k = 0; k < lags; k++) {
                *acf++ = cross_covariance(a, b, n, k) / unit;
                *lag++ = i > j ? 0 - (double)k : (double)k;
            }
        }
}

static bool read_lag_max(Call *call, Draws series, size_t *lag_max) {
    double most = floor(10 * (log10((double)series.length) - log10((double)series.chains)));
    if (arg_present(call, LAG_MAX) && !arg_number(call, LAG_MAX, &most)) return false;
    if (most < 0) return call_fail(call, "lag.max must be at least 0");
    *lag_max = (size_t)fmin(most, (double)series.length - 1);
    return call_room(call, 2 * ((double)*lag_max + 1) * (double)series.chains * (double)series.chains);
}

static Value *builtin_acf(Call *call) {
    const Value *x = arg_numbers(call, X);
    int type = 0;
    bool demean = true;
    if (!x || !arg_choice(call, TYPE, types, &type) || !arg_flag(call, DEMEAN, &demean)) return NULL;
    if (x->length == 0) return call_fail(call, "x is empty");
    for (size_t i = 0; i < x->length; i++)
        if (isnan(x->numbers[i])) return call_fail(call, "x has missing values");
    Draws series = {x->numbers, value_rows(x), value_columns(x), call_arena(call), call->lanes.kernels};
    size_t lags = 0;
    if (!read_lag_max(call, series, &lags)) return NULL;
    if (type == ACF_PARTIAL && series.chains > 1)
        return call_fail(call, "type = 'partial' is supported for one series only");
    if (type == ACF_PARTIAL && lags == 0) return call_fail(call, "lag.max must be at least 1");
    if (type != ACF_PARTIAL) lags++;
    if (demean || type == ACF_PARTIAL) series = draws_centred(series);

    Value *acf = new_lag_array(call, lags, series.chains), *lag = new_lag_array(call, lags, series.chains);
    if (type == ACF_PARTIAL)
        fill_partial(series, lags, acf->numbers, lag->numbers);
    else
        fill_cross(series, type, lags, acf->numbers, lag->numbers);
    Value *result = NEW_LIST(call, {"acf", acf}, {"type", new_string(call, types[type])},
                             {"n.used", new_number(call, (double)series.length)}, {"lag", lag});
    set_class(call, result, "acf");
    return result;
}

static const Builtin builtins[] = {
    {"acf", "x, lag.max = NULL, type = 'correlation', plot = TRUE, demean = TRUE", builtin_acf,
     .help =
         "The autocorrelations of a series, or with type = 'covariance' or 'partial' its autocovariances or "
         "partial autocorrelations; of a matrix, those of each pair of columns. Returns acf and lag (arrays "
         "of lag "
         "by series by series, from lag 0), type and n.used. Nothing is plotted.",
     .example = "acf(cumsum(rnorm(100)), lag.max = 5, plot = FALSE)$acf[2]"},
    {"pacf", "x, lag.max = NULL, plot = TRUE", .body = "acf(x, lag.max, type = 'partial')",
     .help = "The partial autocorrelations of a series from lag 1, in the form that acf returns.",
     .example = "pacf(cumsum(rnorm(100)), lag.max = 5, plot = FALSE)$acf[1]"},
    {"Box.test", "x, lag = 1, type = c('Box-Pierce', 'Ljung-Box'), fitdf = 0",
     .body = "type <- match.arg(type)\n"
             "if (NCOL(x) > 1) stop('Box.test: x must be one series')\n"
             "n <- length(x)\n"
             "if (lag < 1 || lag >= n) stop('Box.test: lag must be from 1 to length(x) - 1')\n"
             "r <- acf(x, lag.max = lag, plot = FALSE)$acf[1 + 1:lag]\n"
             "q <- if (type == 'Box-Pierce') n * sum(r^2) else n * (n + 2) * sum(r^2 / (n - 1:lag))\n"
             "structure(list(statistic = c('X-squared' = q), parameter = c(df = lag - fitdf),\n"
             "  p.value = pchisq(q, lag - fitdf, lower.tail = FALSE), method = paste(sub('Ljung-Box', "
             "'Box-Ljung', type), 'test')), class = "
             "'htest')",
     .help = "The portmanteau test that a series has no autocorrelation up to this lag.",
     .example = "Box.test(rnorm(50), 5, 'Ljung-Box')$p.value"},
    /* As in R, acf(x)[k] picks lags, not fields. */
    {".acf_at", "x, lags",
     .body = "if (is.character(lags)) return(unclass(x)[lags])\n"
             "rows <- match(lags, x$lag[, 1, 1])\n"
             "x$acf <- x$acf[rows, , , drop = FALSE]\n"
             "x$lag <- x$lag[rows, , , drop = FALSE]\n"
             "x"},
};

TOPIC(acf, "Autocorrelation", builtins);
