# The workloads as R users write them. Prints the mean result, its standard error and the seconds spent
# computing. A slow one runs a share of the replicates, and its time is scaled up to the whole.

loop <- function() {
  g <- function(y) if (y < 0 || y > 1) 0 else y^3 * sin(y^4) * cos(y^5)
  x <- 0.8
  kept <- numeric(10000)
  for (i in 1:10000) {
    y <- x + rnorm(1)
    if (runif(1) < g(y) / g(x)) x <- y
    kept[i] <- x
  }
  mean(kept^2)
}

regression <- function() {
  x1 <- rnorm(50)
  x2 <- 0.5 * x1 + rnorm(50)
  y <- 1 + 0.3 * x1 - x2 + rnorm(50)
  summary(lm(y ~ x1 + x2))$coefficients["x1", 4] <= 0.05
}

diverging <- function() {
  x <- rnorm(50)
  y <- x + rnorm(50)
  y[runif(50) < plogis(x - 1)] <- NA
  seen <- y[!is.na(y)]
  if (length(seen) < 5) stop("too few complete cases")
  list(estimate = mean(seen), se = sd(seen) / sqrt(length(seen)))$estimate
}

# Each batch's acceptance rate is one result, which gives the single chain a standard error.
chain <- function() {
  mcmc::metrop(function(x) -sum(x^2) / 2, rep(0, 5), nbatch = 100, blen = 2500)$accept.batch
}

workloads <- list(
  loop = list(share = 1 / 4, run = function() replicate(50, loop())),
  regression = list(share = 1 / 10, run = function() replicate(5000, regression())),
  diverging = list(share = 1 / 4, run = function() replicate(50000, diverging())),
  chain = list(share = 1 / 4, run = chain)
)

workload <- workloads[[commandArgs(TRUE)[1]]]
set.seed(1)
invisible(loadNamespace("mcmc"))
seconds <- system.time(results <- workload$run())[["elapsed"]]
cat(mean(results), sd(results) / sqrt(length(results)), seconds / workload$share, "\n")
