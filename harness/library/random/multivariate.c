#include "estimators/random/multivariate.h"
#include "harness/library/random/family.h"

#include <math.h>

/* Where a function has the parameters of a multivariate normal or t; df at 0 means that it has none. */
typedef struct {
    size_t centre, sigma, df, log;
} Positions;

static Value *identity_matrix(Call *call, size_t d) {
    if (!call_room(call, (double)d * (double)d)) return NULL;
    Value *identity = new_vector(call, TYPE_NUMBER, d * d);
    for (size_t i = 0; i < d * d; i++) identity->numbers[i] = i % (d + 1) == 0;
    return identity;
}

/* The root of a d by d covariance matrix, at its width. Fails the lanes in which it is none. */
static Value *arg_root(Call *call, size_t position, size_t d, bool invertible) {
    if (!call->args[position]) return identity_matrix(call, d);
    const Value *sigma = arg_numbers(call, position);
    if (!sigma) return NULL;
    if (d == 0 || value_rows(sigma) != d || value_columns(sigma) != d)
        return call_fail(call, "'%s' must be a square matrix with a row for each of the %zu variables",
                         arg_name(call, position), d);
    Value *root = new_copy(call, sigma);
    FOR_EACH_LANE (lane, call->lanes.active) {
        size_t column = lane_column(sigma->width, lane);
        Status problem = covariance_root(sigma->numbers + column, d, sigma->width, root->numbers + column);
        for (size_t k = 0; k < d && invertible && !problem; k++)
            if (value_number(root, k * (d + 1), lane) == 0) problem = "is singular";
        if (problem)
            lanes_fail(&call->lanes, sigma->width == 1 ? call->lanes.active : lane_bit(lane), "'%s' %s",
                       arg_name(call, position), problem);
        if (sigma->width == 1) break;
    }
    return call->lanes.active ? root : NULL;
}

/* A dimension of 0 in the law is taken from the centre or else the matrix. */
static bool read_elliptical(Call *call, bool for_density, Elliptical *law) {
    const Positions *at = call->builtin->detail;
    Value *centre = call->args[at->centre];
    const Value *sigma = call->args[at->sigma];
    law->df = INFINITY;
    if (at->df && !arg_number(call, at->df, &law->df)) return false;
    if (law->df < 0) return call_fail(call, "'df' must not be negative");
    if (law->df == 0) law->df = INFINITY; /* as in the mvtnorm package */
    if (centre && !(for_density ? arg_numbers(call, at->centre) != NULL
                                : arg_within(call, at->centre, SIZE_MAX, &domain_finite)))
        return false;
    if (!law->dimension) law->dimension = centre ? centre->length : sigma ? value_rows(sigma) : 0;
    if (!law->dimension)
        return call_fail(call, "give '%s' or '%s'", arg_name(call, at->centre), arg_name(call, at->sigma));
    if (centre && centre->length != law->dimension)
        return call_fail(call, "'%s' must have an element for each of the %zu variables",
                         arg_name(call, at->centre), law->dimension);

    Value *root = arg_root(call, at->sigma, law->dimension, for_density);
    if (!root) return false;
    if (for_density) root = call_widen(call, root);
    if (!centre) {
        centre = new_wide(call, TYPE_NUMBER, law->dimension);
        memset(centre->numbers, 0, centre->length * centre->width * sizeof(double));
    }
    law->centre = call_widen(call, centre)->numbers;
    law->root = root->numbers;
    law->root_width = root->width;
    return true;
}

static Value *builtin_elliptical_draw(Call *call) {
    size_t n;
    Elliptical law = {0};
    if (!arg_length(call, 0, &n) || !read_elliptical(call, false, &law) ||
        !call_room(call, (double)n * (double)law.dimension))
        return NULL;
    Value *draws = new_matrix(call, n, law.dimension);
    elliptical_draw(&call->lanes, &law, n, draws->numbers,
                    call_scratch(call, (draws->length + n + 1) * draws->width, sizeof(double)));
    const Positions *at = call->builtin->detail;
    Value *names = call->args[at->centre] && !at->df ? value_names(call->args[at->centre]) : NULL;
    if (names) set_dimnames(call, draws, NULL, names);
    return draws;
}

static Value *builtin_elliptical_density(Call *call) {
    const Positions *at = call->builtin->detail;
    bool logarithm;
    Value *x = arg_numbers(call, 0);
    if (!x || !arg_flag(call, at->log, &logarithm)) return NULL;
    if (x->length == 0) return call_fail(call, "'x' is empty");
    Elliptical law = {value_is_matrix(x) ? value_columns(x) : x->length};
    if (!read_elliptical(call, true, &law)) return NULL;
    Value *density = new_wide(call, TYPE_NUMBER, x->length / law.dimension);
    elliptical_log_density(&call->lanes, &law, call_widen(call, x)->numbers, density->length,
                           density->numbers,
                           call_scratch(call, law.dimension * density->width, sizeof(double)));
    if (!logarithm)
        call->lanes.kernels->unary[UNARY_EXP](density->numbers, density->numbers,
                                              density->length * density->width);
    return density;
}

static Value *builtin_rdirichlet(Call *call) {
    size_t n;
    if (!arg_length(call, 0, &n) || !arg_within(call, 1, SIZE_MAX, &domain_positive)) return NULL;
    const Value *alpha = call_widen(call, call->args[1]);
    if (value_is_matrix(alpha) && value_rows(alpha) > 1 && value_columns(alpha) > 1)
        return call_fail(call, "'alpha' must be a vector");
    if (!call_room(call, (double)n * (double)alpha->length)) return NULL;
    Value *draws = new_matrix(call, n, alpha->length);
    dirichlet_draw(&call->lanes, alpha->numbers, alpha->length, n, draws->numbers,
                   call_scratch(call, (n + 1) * draws->width, sizeof(double)));
    return draws;
}

static Value *builtin_rwishart(Call *call) {
    enum { DRAWS, DF, SIGMA };
    size_t n, d = value_rows(call->args[SIGMA]);
    double df;
    if (!arg_length(call, DRAWS, &n) || !arg_number(call, DF, &df)) return NULL;
    const Value *root = arg_root(call, SIGMA, d, true);
    if (!root || !call_room(call, (double)n * (double)root->length)) return NULL;
    if (!(df > (double)d - 1 && isfinite(df)))
        return call_fail(call, "'df' must be finite and above %zu, the dimension less 1", d - 1);
    Value *draws = new_vector(call, TYPE_NUMBER, n * d * d);
    double *work = call_scratch(call, 2 * d * d, sizeof *work);
    for (size_t i = 0; i < n; i++)
        wishart_draw(call_stream(call), df, root->numbers, d, draws->numbers + i * d * d, work);
    value_set_attribute(draws, ATTRIBUTE_DIM,
                        new_numbers(call, (double[]){(double)d, (double)d, (double)n}, 3));
    return draws;
}

static const Positions normal = {.centre = 1, .sigma = 2, .log = 3};
static const Positions t_draws = {.sigma = 1, .df = 2, .centre = 3};
static const Positions t_density = {.centre = 1, .sigma = 2, .df = 3, .log = 4};

static const Builtin builtins[] = {
    {"rmvnorm", "n, mean = NULL, sigma = NULL", builtin_elliptical_draw, .detail = &normal, .varies = true,
     .wide = ARG(1) | ARG(2),
     .help = "Multivariate normal draws, a row for each, as in the mvtnorm package. The mean is zero and "
             "sigma the identity unless given; sigma may be singular.",
     .example = "rmvnorm(3, c(0, 1), matrix(c(1, 0.5, 0.5, 1), 2))"},
    {"dmvnorm", "x, mean = NULL, sigma = NULL, log = FALSE", builtin_elliptical_density, .detail = &normal,
     .wide = ARG(0) | ARG(1) | ARG(2),
     .help = "The multivariate normal density of a vector, or of each row of a matrix.",
     .example = "dmvnorm(c(0, 1), sigma = matrix(c(1, 0.5, 0.5, 1), 2))"},
    {"mvrnorm", "n = 1, mu, Sigma, tol = 1e-6, empirical = FALSE",
     .body = "if (tol != 1e-6) stop('only the default tol is supported')\n"
             "if (empirical) {\n"
             "  if (n <= length(mu)) stop('empirical = TRUE needs more draws than variables')\n"
             "  z <- matrix(rnorm(n * length(mu)), n)\n"
             "  z <- z - rep(colMeans(z), each = n)\n"
             "  x <- z %*% solve(chol(cov(z)), chol(Sigma)) + rep(mu, each = n)\n"
             "} else x <- rmvnorm(n, mu, Sigma)\n"
             "colnames(x) <- if (is.null(names(mu))) rownames(Sigma) else names(mu)\n"
             "if (n == 1) x[1, ] else x",
     .help = "Multivariate normal draws as in the MASS package: a row for each, or a vector when n is 1. "
             "With empirical, mu and Sigma are the sample's own mean and covariance.",
     .example = "mvrnorm(3, c(0, 1), matrix(c(1, 0.5, 0.5, 1), 2))"},
    {"rmvt", "n, sigma = NULL, df = 1, delta = NULL", builtin_elliptical_draw, .detail = &t_draws,
     .varies = true, .wide = ARG(1) | ARG(3),
     .help = "Multivariate t draws, a row for each, with centre delta and scale matrix sigma; the covariance "
             "is sigma * df / (df - 2). df = 0 or Inf gives the normal.",
     .example = "rmvt(3, matrix(c(1, 0.5, 0.5, 1), 2), df = 5)"},
    {"dmvt", "x, delta = NULL, sigma = NULL, df = 1, log = TRUE", builtin_elliptical_density,
     .detail = &t_density, .wide = ARG(0) | ARG(1) | ARG(2),
     .help = "The multivariate t density of a vector, or of each row of a matrix. As in the mvtnorm package, "
             "it gives the logarithm by default.",
     .example = "dmvt(c(0, 1), df = 5)"},
    {"rdirichlet", "n, alpha", builtin_rdirichlet, .varies = true, .wide = ARG(1),
     .help = "Dirichlet draws, a row for each.", .example = "rdirichlet(3, c(1, 2, 3))"},
    {"ddirichlet", "x, alpha, log = FALSE",
     .body = "x <- if (is.matrix(x)) t(x) else matrix(x)\n"
             "if (nrow(x) != length(alpha)) stop('x must have an element or a column for each alpha')\n"
             "if (!all(is.finite(alpha) & alpha > 0)) stop('alpha must be positive and finite')\n"
             "terms <- (alpha - 1) * log(abs(x) + (alpha == 1))\n"
             "inside <- colSums(x < 0) == 0 & abs(colSums(x) - 1) < 1e-8\n"
             "density <- ifelse(inside, colSums(terms) + lgamma(sum(alpha)) - sum(lgamma(alpha)), -Inf)\n"
             "if (log) density else exp(density)",
     .help = "The Dirichlet density of a vector, or of each row of a matrix; 0 outside the simplex.",
     .example = "ddirichlet(c(0.2, 0.3, 0.5), c(1, 2, 3))"},
    {"rWishart", "n, df, Sigma", builtin_rwishart, .varies = true,
     .help = "Wishart draws with mean df * Sigma, as an array whose last dimension counts the n draws.",
     .example = "matrix(rWishart(1, 5, diag(2)), 2)"},
};

TOPIC(multivariate, "Multivariate distributions", builtins);
