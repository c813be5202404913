# The cases of randomised-tests.json. Each draws data, and tests them in three ways.

# Is a die fair? Nine throws are too few for the chi-squared approximation.
pearson <- function(counts) sum((counts - 1.5)^2 / 1.5)
throw <- function() rmultinom(1, 9, rep(1 / 6, 6))

# The exact p-value, adding up the multinomial chances of the outcomes face by face.
exact_p <- function(extreme, faces = numeric(0)) {
  left <- 9 - sum(faces)
  if (length(faces) < 5) return(sum(sapply(0:left, function(k) exact_p(extreme, c(faces, k)))))
  faces <- c(faces, left)
  extreme(pearson(faces)) * factorial(9) / prod(factorial(faces)) / 6^9
}

die <- function(counts, ties) {
  extreme <- function(statistic) statistic > pearson(counts) + if (ties) -1e-9 else 1e-9
  exact <- exact_p(extreme)
  list(draw = function() counts,
       simulated = function(d, B) {
         test <- monte_carlo_test(d, pearson, throw, B)
         if (!ties) test$p.value <- (1 + sum(extreme(test$replicates))) / (B + 1)
         test
       },
       enumerated = function(d) list(p.value = exact),
       approximate = chisq.test)
}

# Groups of 4 and 8, which can be divided in 495 ways. The alternative is that the first lies higher.
welch <- function(d) t.test(d$x, d$y, alternative = 'greater')

# The Monte Carlo test simulates from the null model, so it uses what a permutation test cannot: that the errors
# are standard Laplace. That buys it power.
laplace_groups <- function(shift) list(x = rexp(4) - rexp(4) + shift, y = rexp(8) - rexp(8))
median_gap <- function(x, y) median(x) - median(y)
laplace_medians <- function(shift) list(
  draw = function() laplace_groups(shift),
  simulated = function(d, B) monte_carlo_test(d, function(d) median_gap(d$x, d$y), function() laplace_groups(0), B),
  enumerated = function(d) permutation_test(d$x, d$y, median_gap, alternative = 'greater', exact = TRUE),
  approximate = welch)

normal_means <- function(shift, spread) list(
  draw = function() list(x = rnorm(4, shift, spread), y = rnorm(8)),
  simulated = function(d, B) permutation_test(d$x, d$y, B = B, alternative = 'greater', exact = FALSE),
  enumerated = function(d) permutation_test(d$x, d$y, alternative = 'greater', exact = TRUE),
  approximate = welch)
