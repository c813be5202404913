# Huber's M-estimate of a slope, by the MASS package (Venables and Ripley 2002).
source(Sys.getenv("BUFFON_R"))
library(MASS)

buffon_serve(function(data) {
  fit <- rlm(cbind(1, data$x), data$y, maxit = 200)
  if (!fit$converged) stop("rlm did not converge")
  slope <- summary(fit)$coefficients[2, ]
  list(estimate = slope[["Value"]], se = slope[["Std. Error"]], df = data$n - 2)
})
