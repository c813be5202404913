# The problems of rejection.json. Each has the target's exact mean and variance, and draw(n), which samples it.

# A target under `bound` times the proposal's density.
enveloped <- function(log_density, proposal, log_proposal, bound, moments, log_squeeze = NULL) list(
  draw = function(n, keep = 0) rejection_sample(n, log_density, proposal, log_proposal, log(bound), log_squeeze, keep),
  target = function(x) exp(log_density(x)),
  envelope = function(x) bound * exp(log_proposal(x)),
  moments = moments)

# Under a flat envelope, the smallest bound is the density at the mode.
beta_from_uniform <- function(a, b) enveloped(
  function(x) dbeta(x, a, b, log = TRUE), runif, function(x) 0 * x,
  bound = dbeta((a - 1) / (a + b - 2), a, b),
  moments = c(a / (a + b), a * b / ((a + b)^2 * (a + b + 1))))

log_normal <- function(x) dnorm(x, log = TRUE)
log_laplace <- function(x) -abs(x) - log(2)

# For both proposals the ratio of the densities peaks at 1 and -1.
normal_from <- function(proposal, log_proposal)
  enveloped(log_normal, proposal, log_proposal, exp(log_normal(1) - log_proposal(1)), c(0, 1))

# The constant of the target is not needed: the acceptance rate reveals it.
normal_kernel <- function(log_squeeze = NULL)
  enveloped(function(x) -x^2 / 2, rlaplace, log_laplace, 2 * exp(0.5), c(0, 1), log_squeeze)

# exp(-t) >= 1 - t, so a point under this parabola is accepted without the target.
parabola <- function(x) log(pmax(1 - x^2 / 2, 0))

# Gamma(4.85, 1) from a gamma with a whole shape and the same mean. The ratio peaks at that mean.
log_gamma <- function(x) dgamma(x, 4.85, log = TRUE)
log_whole_gamma <- function(x) dgamma(x, 4, 4 / 4.85, log = TRUE)
gamma_from_gamma <- function(bound = exp(log_gamma(4.85) - log_whole_gamma(4.85)), log_density = log_gamma)
  enveloped(log_density, function(n) rgamma(n, 4, 4 / 4.85), log_whole_gamma, bound, c(4.85, 4.85))

# What a loop with no check does with a bound of 1: it samples the smaller of the two densities.
unchecked_gamma <- function() {
  problem <- gamma_from_gamma(1, function(x) pmin(log_gamma(x), log_whole_gamma(x)))
  problem$target <- function(x) exp(log_gamma(x))
  problem
}

adaptive_normal <- function(points, derivative = NULL, max_points = 100) list(
  draw = function(n) adaptive_rejection(n, log_normal, points, derivative, max_points = max_points),
  target = dnorm, moments = c(0, 1))

# 0.7 N(0, 1) + 0.3 N(4, 1.5^2) has two modes, so it is not log-concave.
two_modes <- function(x) 0.7 * dnorm(x) + 0.3 * dnorm(x, 4, 1.5)
adaptive_mixture <- function(metropolis) list(
  draw = function(n) {
    log_density <- function(x) log(two_modes(x))
    points <- c(-4, -2, 2, 5, 9)
    if (!metropolis) return(adaptive_rejection(n, log_density, points))
    # An exact first state, so that no burn-in is needed.
    init <- if (runif(1) < 0.7) rnorm(1) else rnorm(1, 4, 1.5)
    adaptive_rejection_metropolis(n, log_density, points, init, lower = -10, upper = 16)
  },
  target = two_modes, moments = c(1.2, 4.735))

# The height at x of an adaptive sampler's envelope, on the log scale.
hull_at <- function(hull, x) {
  k <- findInterval(x, hull$from)
  hull$y[k] + hull$slope[k] * (x - hull$x[k])
}
