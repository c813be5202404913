#include "estimators/mcmc/metropolis.h"
#include "estimators/mcmc/adaptive.h"
#include "harness/library/mcmc/sampler.h"

enum { SCALE = 3, BURN_IN, THIN, OPTION };

static bool read_scale(Sampler *sampler, Shape *shape) {
    return sampler_shape(sampler, sampler->call->args[SCALE], "scale", sampler->target.dimension, shape);
}

static MarkovKernel *make_random_walk(Sampler *sampler) {
    Shape shape;
    return read_scale(sampler, &shape) ? lockstep_walk_new(sampler->arena, sampler->lanes, shape) : NULL;
}

static MarkovKernel *make_hit_and_run(Sampler *sampler) {
    Shape shape;
    return read_scale(sampler, &shape) ? hit_and_run_new(sampler->arena, sampler->lanes, shape) : NULL;
}

static MarkovKernel *make_componentwise(Sampler *sampler) {
    Shape shape;
    Scan scan;
    if (!sampler_diagonal_shape(sampler, sampler->call->args[SCALE], "scale", sampler->target.dimension,
                                &shape) ||
        !sampler_scan(sampler, OPTION, &scan))
        return NULL;
    return componentwise_new(sampler->arena, sampler->lanes, shape, scan);
}

/* ---- The user's own proposal ---- */

enum { PROPOSE = 3, LOG_PROPOSAL, PROPOSAL_BURN_IN };

/* An independent proposal is one whose functions are not shown the current state. */
static MarkovKernel *make_with_proposal(Sampler *sampler, bool independent) {
    Call *call = sampler->call;
    size_t dimension = sampler->target.dimension, current = independent ? 0 : 1;
    Value *propose = arg_function(call, PROPOSE);
    if (!propose) return NULL;
    Proposal proposal = {sampler_function(sampler, propose, current, "the proposal", dimension)};
    if (independent || arg_present(sampler->call, LOG_PROPOSAL)) {
        Value *log_proposal = arg_function(call, LOG_PROPOSAL);
        if (!log_proposal) return NULL;
        proposal.log_density = sampler_function(sampler, log_proposal, 1 + current, "log_proposal", 1);
    }
    return hastings_new(sampler->arena, sampler->lanes, dimension, proposal);
}

static MarkovKernel *make_hastings(Sampler *sampler) {
    return make_with_proposal(sampler, false);
}

static MarkovKernel *make_independence(Sampler *sampler) {
    return make_with_proposal(sampler, true);
}

/* ---- Adaptive proposals ---- */

static bool read_adaptive(Sampler *sampler, Shape *shape, Adaptation *adaptation) {
    static const char *const choices[] = {[ADAPT_ALWAYS] = "always", [ADAPT_BURN_IN] = "burn_in", NULL};
    int choice = 0;
    double dimension = (double)sampler->target.dimension;
    if (!read_scale(sampler, shape) || !arg_choice(sampler->call, OPTION, choices, &choice)) return false;
    *adaptation = (Adaptation)choice;
    return call_room(sampler->call, 2 * dimension * dimension);
}

static MarkovKernel *make_adaptive_metropolis(Sampler *sampler) {
    Shape shape;
    Adaptation adaptation;
    if (!read_adaptive(sampler, &shape, &adaptation)) return NULL;
    return adaptive_metropolis_new(sampler->arena, sampler->lanes, shape, adaptation);
}

static MarkovKernel *make_adaptive_independence(Sampler *sampler) {
    Shape shape;
    Adaptation adaptation;
    if (!read_adaptive(sampler, &shape, &adaptation)) return NULL;
    return adaptive_independence_new(sampler->arena, sampler->lanes, sampler->chain->point.x, shape,
                                     adaptation);
}

static void report_scale(Sampler *sampler, const MarkovKernel *kernel) {
    Value *scale = new_matrix(sampler->call, sampler->target.dimension, sampler->target.dimension);
    Value *names = sampler_column_names(sampler);
    adaptive_covariance(kernel, sampler->lanes, scale->numbers);
    if (names) set_dimnames(sampler->call, scale, names, names);
    sampler_set_field(sampler, "scale", scale);
}

static void report_centre_and_scale(Sampler *sampler, const MarkovKernel *kernel) {
    Value *centre = new_numbers(sampler->call, adaptive_mean(kernel), sampler->target.dimension);
    value_set_attribute(centre, ATTRIBUTE_NAMES, sampler_column_names(sampler));
    sampler_set_field(sampler, "centre", centre);
    report_scale(sampler, kernel);
}

#define SCALED "log_density, init, iterations, scale = 1, burn_in = 0, thin = 1"
#define HASTINGS "Hastings (1970), Monte Carlo sampling methods using Markov chains and their applications"

static const Builtin builtins[] = {
    {"metropolis", SCALED, SAMPLER(ARG(SCALE), BURN_IN, make_random_walk),
     .help =
         "Random-walk Metropolis with normal steps. log_density(x) is known up to a constant: -Inf rejects a "
         "point, and NaN fails. init is a vector or matrix, or a named list of them, and x has its form. "
         "scale "
         "is the standard deviation of a step, one for each coordinate, or the covariance matrix. The first "
         "burn_in of the iterations are dropped, and every thin-th of the rest is kept. Returns draws (a "
         "matrix "
         "with a row for each kept iteration), acceptance (the share of proposals accepted after burn-in), "
         "and "
         "evaluations and gradient_evaluations (over the whole run).",
     .example = "fit <- metropolis(function(x) -sum(x^2) / 2, c(0, 0), 500, scale = 1.7); fit$acceptance",
     .reference =
         "Metropolis, Rosenbluth, Rosenbluth, Teller and Teller (1953), Equation of state calculations "
         "by fast computing machines"},
    {"metropolis_hastings",
     "log_density, init, iterations, propose, log_proposal = NULL, burn_in = 0, thin = 1",
     SAMPLER(0, PROPOSAL_BURN_IN, make_hastings),
     .help =
         "Metropolis-Hastings with any proposal, on continuous or discrete states. propose(x) draws the next "
         "point, as one vector. log_proposal(to, from) is the log density or probability of that move; leave "
         "it out only if the proposal is symmetric." SAMPLER_HELP,
     .example =
         "metropolis_hastings(function(x) dgamma(x, 3, log = TRUE), 1, 200, function(x) x * exp(rnorm(1)), "
         "function(to, from) dnorm(log(to / from), log = TRUE) - log(to))$acceptance",
     .reference = HASTINGS},
    {"independence_sampler", "log_density, init, iterations, propose, log_proposal, burn_in = 0, thin = 1",
     SAMPLER(0, PROPOSAL_BURN_IN, make_independence),
     .help = "Metropolis-Hastings whose proposal ignores the current point. propose() draws a point, and "
             "log_proposal(x) is its log density, up to a constant. Its tails should be no lighter than the "
             "target's." SAMPLER_HELP,
     .example = "independence_sampler(function(x) -x, 1, 200, function() rexp(1, 0.5), function(x) -x / "
                "2)$acceptance",
     .reference = "Tierney (1994), Markov chains for exploring posterior distributions"},
    {"hit_and_run", SCALED, SAMPLER(ARG(SCALE), BURN_IN, make_hit_and_run),
     .help = "Metropolis along a line in a uniformly random direction, by a normal distance whose standard "
             "deviation is scale. A vector or a covariance matrix stretches the directions." SAMPLER_HELP,
     .example = "hit_and_run(function(x) ifelse(sum(x^2) < 1, 0, -Inf), c(0, 0, 0), 200)$acceptance",
     .reference =
         "Chen and Schmeiser (1993), Performance of the Gibbs, hit-and-run, and Metropolis samplers"},
    {"componentwise_metropolis", SCALED ", scan = 'systematic'",
     SAMPLER(ARG(SCALE), BURN_IN, make_componentwise),
     .help =
         "Metropolis steps in one coordinate at a time, with standard deviations scale. An iteration makes "
         "as "
         "many steps as there are coordinates: in order, or with scan = 'random' each in a coordinate chosen "
         "afresh." SAMPLER_HELP,
     .example =
         "componentwise_metropolis(function(x) -sum(x^2) / 2, c(0, 0), 200, 2.4, scan = 'random')$acceptance",
     .reference = HASTINGS},
    {"adaptive_metropolis", SCALED ", adapt = 'always'",
     SAMPLER(ARG(SCALE), BURN_IN, make_adaptive_metropolis, report_scale),
     .help =
         "Random-walk Metropolis that learns its steps. They start as scale, and their covariance tends to "
         "2.38^2 / d times that of the chain so far; one step in twenty keeps the starting scale. Adaptation "
         "diminishes as 1 / n, or with adapt = 'burn_in' stops when burn-in ends. Also returns scale, the "
         "learnt covariance of a step, which metropolis accepts." SAMPLER_HELP,
     .example = "adaptive_metropolis(function(x) -sum((x / c(1, 5))^2) / 2, c(0, 0), 500)$scale",
     .reference =
         "Haario, Saksman and Tamminen (2001), An adaptive Metropolis algorithm; Roberts and Rosenthal "
         "(2009), Examples of adaptive MCMC"},
    {"adaptive_independence_sampler", SCALED ", adapt = 'always'",
     SAMPLER(ARG(SCALE), BURN_IN, make_adaptive_independence, report_centre_and_scale),
     .help =
         "An independence sampler that learns its proposal: a multivariate t on 4 degrees of freedom, which "
         "starts at init with this scale and moves to the mean and covariance of the chain so far. One "
         "proposal "
         "in ten keeps to the start, so make scale generous. adapt is as for adaptive_metropolis. Also "
         "returns "
         "the learnt centre and scale matrix." SAMPLER_HELP,
     .example = "adaptive_independence_sampler(function(x) -(x - 3)^2 / 2, 0, 500, scale = 5)$centre",
     .reference = "Andrieu and Thoms (2008), A tutorial on adaptive MCMC"},
    {"slow_down_factor", "proposal, target",
     .body = "{ root <- chol(target)\n"
             "  inverse <- 1 / eigen(root %*% solve(proposal, t(root)), symmetric = TRUE)$values\n"
             "  length(inverse) * sum(1 / inverse) / sum(1 / sqrt(inverse))^2 }",
     .help =
         "How far the shape of a random walk's covariance matrix is from that of the target: d sum(l^-2) / "
         "sum(l^-1)^2, where the l^2 are the d eigenvalues of proposal %*% solve(target). It is 1 when they "
         "are "
         "proportional, and otherwise greater.",
     .example = "slow_down_factor(diag(2), matrix(c(1, 0.9, 0.9, 1), 2))",
     .reference = "Roberts and Rosenthal (2009), Examples of adaptive MCMC"},
};

TOPIC(metropolis, "MCMC: Metropolis-Hastings", builtins);
