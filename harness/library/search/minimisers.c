/* R's other minimisers, over optim. */
#include "harness/language/builtin.h"

static const Builtin builtins[] = {
    {"nlminb", "start, objective, gradient = NULL, ..., lower = -Inf, upper = Inf",
     .body = "f <- function(p) { value <- objective(p, ...); if (is.na(value)) Inf else value }\n"
             "slope <- if (!is.null(gradient)) function(p) gradient(p, ...)\n"
             "control <- list(maxit = 1000, ndeps = rep(1e-6, length(start)), factr = 10)\n"
             "fit <- optim(start, f, slope, method = 'L-BFGS-B', lower = lower, upper = upper, control = "
             "control)\n"
             "list(par = fit$par, objective = fit$value, convergence = sign(fit$convergence))",
     .help = "Minimises objective(p, ...), within bounds if given: `par`, `objective` and `convergence` (0 "
             "if it did). It steps as optim's 'L-BFGS-B' does, so with several minima it may find "
             "another than R.",
     .example = "nlminb(c(0, 0), function(p) sum((p - 2)^2), upper = c(1, 3))$par"},
    {"nlm", "f, p, ..., hessian = FALSE",
     .body = "objective <- function(p) f(p, ...)\n"
             "fit <- nlminb(unname(p), objective)\n"
             "result <- list(minimum = unname(fit$objective), estimate = fit$par)\n"
             "if (hessian) result$hessian <- optimHess(fit$par, objective, control = list(ndeps = 1e-4 * "
             "pmax(abs(fit$par), 1)))\n"
             "c(result, code = if (fit$convergence == 0) 1 else 4)",
     .help = "Minimises f(p, ...) as nlminb does: `minimum`, `estimate`, `code` (1 if it converged, else 4) "
             "and on request `hessian`.",
     .example = "nlm(function(p) sum((p - 1:2)^2), c(0, 0))$estimate"},
};

TOPIC(minimisers, "Other minimisers", builtins);
