/* Linear algebra across lanes, and where it must fail. */
#include "estimators/regression/least_squares.h"
#include "tests/unit/language.h"

#define DATA "X <- matrix(rnorm(33), 11); b <- rnorm(3); S <- crossprod(X); K <- matrix(sin(1:33), 11); "

TEST(algebra, least_squares_recovers_a_line) {
    double x[] = {1, 1, 1, 1, 0, 1, 2, 3}, y[] = {2, 2, 4, 8}, b[2], v[4];
    CU_ASSERT_PTR_NULL(least_squares(x, y, 4, 2, b));
    CHECK_NEAR(b[0], 1, 1e-14);
    CHECK_NEAR(b[1], 2, 1e-14);
    CHECK_NEAR(y[2], -1, 1e-14);
    matrix_cholesky_inverse(v, x, 4, 2, 1);
    CHECK_NEAR(v[3], 1.0 / 5, 1e-14);
    double twice[] = {1, 2, 3, 2, 4, 6};
    CU_ASSERT_PTR_NOT_NULL(least_squares(twice, y, 3, 2, b));
}

TEST(algebra, results_have_the_same_bits_at_every_width) {
    CHECK_SAME_BITS(DATA
                    "list(X %*% b, K %*% b, X %*% 1:3, b %*% b, tcrossprod(X, K), crossprod(K, X), S %x% b)");
    CHECK_SAME_BITS(DATA "R <- chol(S); list(R, chol2inv(R), backsolve(R, b), forwardsolve(S, diag(3)))");
    CHECK_SAME_BITS(DATA "chol(S - diag(5, 3))");
    CHECK_SAME_BITS(DATA "list(solve(S, b), det(S), eigen(S), svd(X), qr.solve(X, K), mahalanobis(X, b, S))");
    CHECK_SAME_BITS(DATA "list(cov(X), cor(X, K), cor(X, method = 'spearman'), cor(b > 0, b))");
    CHECK_SAME_BITS(DATA "X[X > 2] <- NA; list(cor(X), cov(X, use = 'complete'), cor(X, use = 'pairwise'))");
}

#define HOLES                                                                                                \
    "holes <- function(n) sample(c(NA, NaN, Inf, -Inf, 1:8), n, TRUE); A <- matrix(holes(9), 3); "           \
    "B <- matrix(holes(9), 3); x <- holes(9); y <- holes(9); "

TEST(algebra, na_meets_nan_alike_at_every_width) {
    CHECK_SAME_BITS(HOLES "is.nan(c(A %*% B, crossprod(A), tcrossprod(x, c(NA, NaN)), cbind(x, y) %*% 1:2))");
    CHECK_SAME_BITS(HOLES "is.nan(c(backsolve(A, B), forwardsolve(A, B), chol2inv(A), A %x% B))");
    CHECK_SAME_BITS(HOLES "is.nan(c(x + y, x * y, NA + x, x * NaN, sum(x), prod(x), cumsum(x), rowSums(A)))");
    CHECK_SAME_BITS(HOLES "u <- rnorm(9); v <- rnorm(9); z <- rnorm(9); "
                          "is.nan(predict(lm(z ~ u + v), list(u = x, v = y), interval = 'confidence'))");
    CHECK_SAME_BITS(HOLES "is.nan(dmvnorm(A, x[1:3], diag(3) + 0.5))");
}

TEST(algebra, bad_matrices_fail_with_their_cause) {
    CHECK_FAILS(DATA "X %*% X", "non-conformable");
    CHECK_FAILS(DATA "b %*% 1:2", "non-conformable");
    CHECK_FAILS(DATA "solve(X)", "square");
    CHECK_FAILS(DATA "solve(S, 1:2)", "'b' has 2 rows");
    CHECK_FAILS("solve(matrix(0, 3, 3))", "exactly singular");
    CHECK_FAILS("solve(1 / outer(1:14, 0:13, '+'))", "computationally singular");
    CHECK_FAILS(DATA "chol(-S)", "not positive definite");
    CHECK_FAILS(DATA "backsolve(S * 0, b)", "singular");
    CHECK_FAILS(DATA "qr.solve(cbind(b, b), b)", "singular");
    CHECK_FAILS(DATA "eigen(S + NA)", "missing values");
    CHECK_FAILS("eigen(matrix(c(0, 1, -1, 0), 2))", "complex");
    CHECK_FAILS(DATA "cor(b)", "supply both");
    CHECK_FAILS(DATA "cor(X, b)", "incompatible dimensions");
    CHECK_FAILS(DATA "cov(c(b, NA), 1:4, use = 'all.obs')", "missing observations");
    CHECK_FAILS("cor(data.frame(a = 1:2, b = c('x', 'y')))", "mixes text");
    CHECK_FAILS("fft(1:4) * 2", "list");
    CHECK_TRUE("tryCatch(cor(rnorm(3), c(1, 1, 1)), warning = function(w) TRUE)");
    CHECK_FAILS("cor(rnorm(5) * 1e170, 1:5)", "too large to square");
    CHECK_FAILS("qr(diag(2) * 1e200)", "to square");
    CHECK_FAILS("qr(diag(2) * 1e-200)", "to square");
}
