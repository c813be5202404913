# The problems of importance.json. Each is the mean of f under a normalised target, with its true value from a
# closed form or quadrature. Every function takes all the draws at once.

# E|T| for Student's t with 3 degrees of freedom, drawing from a t with nu.
absolute_t <- function(nu) list(
  f = abs,
  log_target = function(x) dt(x, 3, log = TRUE),
  propose = function(n) rt(n, nu),
  log_proposal = function(x) dt(x, nu, log = TRUE),
  value = 2 * sqrt(3) / pi)

# The integral of exp(-y^2) cos(sqrt(x y)) over 0 < x < 1 and y > 0. The target is uniform times half-normal.
exp_cos <- function(rate) list(
  f = function(p) sqrt(pi) / 2 * cos(sqrt(p[, 1] * p[, 2])),
  log_target = function(p) log(2 / sqrt(pi)) - p[, 2]^2,
  propose = function(n) cbind(runif(n), rexp(n, rate)),
  log_proposal = function(p) log(rate) - rate * p[, 2],
  value = 0.7672109195)

# E[Y^2] for the density proportional to y^3 sin(y^4) cos(y^5) on (0, 1), from uniform draws.
sin_cos <- function() list(
  f = function(y) y^2,
  log_target = function(y) log(y^3 * sin(y^4) * cos(y^5) / 0.09150320253),
  propose = runif,
  log_proposal = function(y) 0 * y,
  value = 0.7661154845)

# Standard normal pairs with correlation rho, and their squared Mahalanobis distance from the origin.
correlated <- function(n, rho) {
  z <- rnorm(n)
  cbind(z, rho * z + sqrt(1 - rho^2) * rnorm(n))
}
distance <- function(p, rho) (p[, 1]^2 - 2 * rho * p[, 1] * p[, 2] + p[, 2]^2) / (1 - rho^2)

# P(X > 4, Y > 4) at correlation 0.7, from the same normal moved to (shift, shift). The constants cancel.
corner <- function(shift) list(
  f = function(p) p[, 1] > 4 & p[, 2] > 4,
  log_target = function(p) -distance(p, 0.7) / 2,
  propose = function(n) correlated(n, 0.7) + shift,
  log_proposal = function(p) -distance(p - shift, 0.7) / 2,
  value = 2.439015889e-06)

# One observation, 0.6, from Beta(a, b), with a prior proportional to 0.4^(a + b) / B(a, b). The proposal is a
# bivariate t with 3 degrees of freedom. Some of its draws are negative: the target is -Inf there.
beta_problem <- function(f, log_density, value) list(
  f = f,
  log_target = function(p) ifelse(p[, 1] > 0 & p[, 2] > 0, log_density(abs(p[, 1]), abs(p[, 2])), -Inf),
  propose = function(n) 4.5 + 3 * correlated(n, 0.7) / sqrt(rchisq(n, 3) / 3),
  log_proposal = function(p) -2.5 * log1p(distance((p - 4.5) / 3, 0.7) / 3) - log(2 * pi * 9 * sqrt(1 - 0.7^2)),
  value = value)
log_prior <- function(a, b) (a + b) * log(0.4) - lbeta(a, b) - log(4.1274640177)

beta_marginal <- function()
  beta_problem(function(p) dbeta(0.6, abs(p[, 1]), abs(p[, 2])), log_prior, 1.507598476)

beta_posterior_mean <- function()
  beta_problem(function(p) p[, 1],
               function(a, b) log_prior(a, b) + dbeta(0.6, a, b, log = TRUE) - log(1.507598476), 6.181557185)
