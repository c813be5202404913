# The problems of annealing.json. Each is a function to minimise over a box, with its least value and where
# that is. A search has found the optimum once its value is `within` that much of the least. The `scale` of a
# step should reach towards the next hollow, and the first `temperature` be near the height of the ridge between.

# The maximum of (cos 50x + sin 20x)^2 is reached twice.
wiggle <- list(
  name = "Wiggle",
  f = function(x) -(cos(50 * x) + sin(20 * x))^2,
  start = 0, optima = c(0.3791384423, 0.5633393538), lower = 0, upper = 1,
  least = -3.8325442, within = 0.001, scale = 0.1, temperature = 1)

# The teeth measure the distance from 11.56 x^2 to the nearest even number. The minimum is 0, at 0; a needle
# at 1.9948 goes down to 0.000107, and does not count.
sawtooth <- list(
  name = "Sawtooth",
  f = function(x) ((x - 1)^2 - 1)^2 + 3 * abs((11.56 * x^2 + 1) %% 2 - 1),
  start = 2.5, optima = 0, lower = -1, upper = 3,
  least = 0, within = 0.0001, scale = 0.2, temperature = 2)

# Minus the log density of 0.3 N(0, 1) + 0.7 N(20, 1), starting in the lesser mode. The ridge is 50 high.
mixture <- list(
  name = "Mixture",
  f = function(x) -log(0.3 * dnorm(x) + 0.7 * dnorm(x, 20)),
  start = 0, optima = 20, lower = -10, upper = 30,
  least = -log(0.7 / sqrt(2 * pi)), within = 0.001, scale = 3, temperature = 50)

# Problem 4 of the SIAM hundred-digit challenge (Trefethen 2002). No other hollow comes within 0.09 of the least.
siam_surface <- function(x, y)
  exp(sin(50 * x)) + sin(60 * exp(y)) + sin(70 * sin(x)) + sin(sin(80 * y)) - sin(10 * (x + y)) + (x^2 + y^2) / 4
siam <- list(
  name = "SIAM",
  f = function(p) siam_surface(p[1], p[2]),
  start = c(0.8, -0.8), optima = c(-0.02440307969, 0.2106124272), lower = -1, upper = 1,
  least = -3.306868647, within = 0.09, scale = 0.1, temperature = 1)

# How far a point is from the nearest place of the optimum.
distance <- function(point, problem)
  min(sqrt(colSums((matrix(problem$optima, length(point)) - point)^2)))
