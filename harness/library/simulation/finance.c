/* Option prices and price paths. */
#include "estimators/finance/options.h"
#include "harness/language/builtin.h"

#include <math.h>

enum { SPOT, STRIKE, RATE, VOLATILITY, MATURITY, DATES, TERMS_MAX };

/* Prices options over `count` numeric arguments, recycled; the type follows them. */
static Value *price_options(Call *call, size_t count) {
    static const char *const types[] = {"call", "put", NULL};
    const Value *terms[TERMS_MAX];
    size_t length = 0;
    bool empty = false;
    int type = 0;
    for (size_t k = 0; k < count; k++) {
        terms[k] = arg_numbers(call, k);
        if (!terms[k]) return NULL;
        if (terms[k]->length > length) length = terms[k]->length;
        empty |= terms[k]->length == 0;
    }
    if (!arg_choice(call, count, types, &type)) return NULL;

    Value *prices = new_vector(call, TYPE_NUMBER, empty ? 0 : length);
    for (size_t i = 0; i < prices->length; i++) {
        double term[TERMS_MAX] = {0};
        bool missing = false;
        for (size_t k = 0; k < count; k++) {
            term[k] = terms[k]->numbers[i % terms[k]->length];
            missing |= isnan(term[k]) != 0;
        }
        prices->numbers[i] = number_na();
        if (missing) continue;
        const Market market = {term[SPOT], term[RATE], term[VOLATILITY], term[MATURITY]};
        const Status status =
            count > DATES
                ? option_geometric_asian(market, type, term[STRIKE], term[DATES], prices->numbers + i)
                : option_european(market, type, term[STRIKE], prices->numbers + i);
        if (status) return call_fail(call, "%s", status);
    }
    return prices;
}

static Value *black_scholes(Call *call) {
    return price_options(call, MATURITY + 1);
}

static Value *geometric_asian(Call *call) {
    return price_options(call, DATES + 1);
}

enum { PATH_SHOCKS, PATH_SPOT, PATH_RATE, PATH_VOLATILITY, PATH_MATURITY, PATH_SCHEME };

static Value *price_paths(Call *call) {
    static const char *const schemes[] = {"exact", "euler", NULL};
    Value *shocks = arg_numbers(call, PATH_SHOCKS);
    Market market;
    int scheme = 0;
    if (!shocks || !arg_number(call, PATH_SPOT, &market.spot) || !arg_number(call, PATH_RATE, &market.rate) ||
        !arg_number(call, PATH_VOLATILITY, &market.volatility) ||
        !arg_number(call, PATH_MATURITY, &market.maturity) ||
        !arg_choice(call, PATH_SCHEME, schemes, &scheme))
        return NULL;
    const Status status = market_check(market);
    if (status) return call_fail(call, "%s", status);

    const size_t paths = value_rows(shocks), steps = value_columns(shocks);
    Value *prices = new_numbers(call, call_widen(call, shocks)->numbers, shocks->length);
    set_dim(call, prices, paths, steps);
    market_paths(call->lanes.kernels, market, scheme, steps, paths * call->lanes.width, prices->numbers);
    return prices;
}

static const Builtin builtins[] = {
    {"black_scholes", "spot, strike, rate, volatility, maturity, type = 'call'", black_scholes,
     .help =
         "The price of a European 'call' or 'put'. The rate is continuously compounded, and shares its unit "
         "of time with the volatility and the maturity. The numeric arguments are recycled.",
     .example = "black_scholes(100, c(90, 100, 110), 0.05, 0.2, 1)",
     .reference = "Black and Scholes (1973), The pricing of options and corporate liabilities, "
                  "Journal of Political Economy 81"},
    {"geometric_asian", "spot, strike, rate, volatility, maturity, dates, type = 'call'", geometric_asian,
     .help =
         "The price of a 'call' or 'put' on the geometric mean of the price at `dates` equally spaced times, "
         "of which the last is the maturity; dates = Inf averages continuously. It is the usual control "
         "variate for an option on the arithmetic mean. The numeric arguments are recycled.",
     .example = "geometric_asian(100, 100, 0.05, 0.2, 1, dates = 12)",
     .reference = "Kemna and Vorst (1990), A pricing method for options based on average asset values, "
                  "Journal of Banking and Finance 14"},
    {"price_paths", "shocks, spot, rate, volatility, maturity, scheme = 'exact'", price_paths,
     .wide = ARG(PATH_SHOCKS),
     .help =
         "Paths of geometric Brownian motion with drift `rate`. `shocks` is a matrix of standard normals "
         "with a row for each path and a column for each equal step; a vector is one step of many paths. "
         "They may be random, antithetic or quasi-random. Returns the matrix of prices after each step, by "
         "the 'exact' lognormal step or by the 'euler' step X (1 + rate h + volatility sqrt(h) Z).",
     .example = "paths <- price_paths(matrix(rnorm(1000 * 12), 1000), 100, 0.05, 0.2, 1)\n"
                "exp(-0.05) * mean(pmax(paths[, 12] - 100, 0))",
     .reference = "Glasserman (2004), Monte Carlo Methods in Financial Engineering, sections 3.2 and 6.1"},
};

TOPIC(finance, "Option pricing", builtins);
