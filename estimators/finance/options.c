#include "estimators/finance/options.h"

#include <Rmath.h>
#include <math.h>

Status market_check(Market market) {
    if (!(market.spot > 0 && isfinite(market.spot))) return "the spot price must be positive and finite";
    if (!isfinite(market.rate)) return "the rate must be finite";
    if (!(market.volatility >= 0 && isfinite(market.volatility)))
        return "the volatility must be finite and not negative";
    if (!(market.maturity >= 0 && isfinite(market.maturity)))
        return "the maturity must be finite and not negative";
    return NULL;
}

/* The discounted mean payoff on a lognormal quantity whose log has the mean of the log price at the share
 * `mean_time` of the maturity, and its variance at the share `variance_time`. */
static Status lognormal_option(Market market, OptionType type, double strike, double mean_time,
                               double variance_time, double *price) {
    const Status status = market_check(market);
    if (status) return status;
    if (!(strike >= 0 && isfinite(strike))) return "the strike must be finite and not negative";

    const double interest = market.rate * market.maturity;
    const double variance = market.volatility * market.volatility * market.maturity;
    const double sd = sqrt(variance * variance_time), sign = type == OPTION_CALL ? 1 : -1;
    const double asset =
        market.spot * exp(interest * (mean_time - 1) + variance * (variance_time - mean_time) / 2);
    const double cash = strike * exp(-interest);
    double value = sign * (asset - cash);
    if (sd > 0) {
        const double d1 = log(asset / cash) / sd + sd / 2;
        value = sign * (asset * pnorm(sign * d1, 0, 1, 1, 0) - cash * pnorm(sign * (d1 - sd), 0, 1, 1, 0));
    }
    if (!isfinite(value)) return "the price overflows";
    *price = value > 0 ? value : 0;
    return NULL;
}

Status option_european(Market market, OptionType type, double strike, double *price) {
    return lognormal_option(market, type, strike, 1, 1, price);
}

Status option_geometric_asian(Market market, OptionType type, double strike, double dates, double *price) {
    if (!(dates >= 1 && dates == floor(dates))) return "the number of dates must be a positive whole number";
    const double gap = 1 / dates;
    return lognormal_option(market, type, strike, (1 + gap) / 2, (1 + gap) * (2 + gap) / 6, price);
}

void market_paths(const Kernels *kernels, Market market, PathScheme scheme, size_t steps, size_t paths,
                  double *shocks) {
    const double h = market.maturity / (double)steps, scale = market.volatility * sqrt(h);
    const double shift = scheme == SCHEME_EXACT ? market.rate * h - scale * scale / 2 : 1 + market.rate * h;
    for (size_t step = 0; step < steps; step++) {
        double *price = shocks + step * paths;
        kernels->multiply_add(price, price, 1, &scale, 0, &shift, 0, paths);
        if (scheme == SCHEME_EXACT) kernels->unary[UNARY_EXP](price, price, paths);
        kernels->binary[BINARY_MULTIPLY](price, price, 1, step ? price - paths : &market.spot, step > 0,
                                         paths);
    }
}
