# The distributions of transformations.json, each with its exact mean and variance.

triangle <- list(
  quantile = function(u) 1 - sqrt(1 - u),
  cdf = function(x) 2 * x - x^2,
  log_density = function(x) log(2 - 2 * x),
  lower = 0, upper = 1, moments = c(1 / 3, 1 / 18))

exponential <- function(rate) list(
  quantile = function(u) -log(1 - u) / rate,
  cdf = function(x) 1 - exp(-rate * x),
  log_density = function(x) log(rate) - rate * x,
  lower = 0, upper = Inf, moments = c(1 / rate, 1 / rate^2))

laplace <- list(
  quantile = function(u) ifelse(u < 0.5, log(2 * u), -log(2 - 2 * u)),
  cdf = function(x) 0.5 + sign(x) * (1 - exp(-abs(x))) / 2,
  log_density = function(x) -abs(x) - log(2),
  lower = -Inf, upper = Inf, moments = c(0, 2))

# U^k has distribution function x^(1 / k). For k > 1 its density is infinite at 0.
power <- function(k) list(
  quantile = function(u) u^k,
  cdf = function(x) x^(1 / k),
  log_density = function(x) (1 / k - 1) * log(x) - log(k),
  lower = 0, upper = 1, moments = c(1 / (k + 1), 1 / (2 * k + 1) - 1 / (k + 1)^2))

# Its quantile function has no closed form, which is why Box and Muller work in two dimensions.
normal <- list(
  cdf = pnorm,
  log_density = function(x) dnorm(x, log = TRUE),
  lower = -Inf, upper = Inf, moments = c(0, 1))

binomial_counts <- function(size, p) list(
  values = 0:size, prob = dbinom(0:size, size, p),
  cdf = function(x) pbinom(x, size, p),
  moments = c(size * p, size * p * (1 - p)))

# A covariate z is uniform on (-3, 3), and the outcome is 1 with chance plogis(a + b z). Integrating out z
# gives the outcome's own chance, p.
logistic_model <- function(a, b) {
  p <- (log1p(exp(a + 3 * b)) - log1p(exp(a - 3 * b))) / (6 * b)
  list(chance = function(z) plogis(a + b * z), values = 0:1,
       cdf = function(x) pbinom(x, 1, p), moments = c(p, p * (1 - p)))
}

# Inversion backwards: F(X) is uniform. A count is first spread over its own step of F.
to_uniform <- function(x, law) {
  if (is.null(law$values)) return(law$cdf(x))
  below <- law$cdf(x - 1)
  below + runif(length(x)) * (law$cdf(x) - below)
}
