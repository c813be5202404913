#include "estimators/random/multivariate.h"

#include "estimators/random/draws.h"
#include "estimators/random/generators.h"
#include "estimators/regression/matrix.h"

#include <Rmath.h>
#include <math.h>
#include <string.h>

/* Cholesky's method. A variable that the earlier ones explain but for rounding error gets a row of zeros. */
Status covariance_root(const double *sigma, size_t d, size_t step, double *root) {
    const double explained = 1e-13, slack = 1e-6;
    const size_t diagonal = (d + 1) * step;
    for (size_t i = 0; i < d; i++)
        for (size_t j = i; j < d; j++) {
            double rest = sigma[(j * d + i) * step], mirror = sigma[(i * d + j) * step];
            if (!isfinite(rest) || !isfinite(mirror)) return "must be finite";
            double size = sqrt(fabs(sigma[i * diagonal])) * sqrt(fabs(sigma[j * diagonal]));
            if (fabs(rest - mirror) > slack * size) return "must be symmetric";
            for (size_t k = 0; k < i; k++) rest -= root[(i * d + k) * step] * root[(j * d + k) * step];
            double pivot = j > i ? root[i * diagonal] : rest > explained * size ? sqrt(rest) : 0;
            if (pivot == 0 && fabs(rest) > slack * size) return "is not positive semidefinite";
            root[(i * d + j) * step] = 0;
            root[(j * d + i) * step] = j == i || pivot == 0 ? pivot : rest / pivot;
        }
    return NULL;
}

void elliptical_draw(const Lanes *lanes, const Elliptical *law, size_t n, double *result, double *work) {
    size_t d = law->dimension, width = lanes->width, column = n * width;
    if (n == 0) return;
    lanes->kernels->normal(lanes, work, n * d);
    matrix_product(result, (MatrixView){work, n, d, width}, (MatrixView){law->root, d, d, law->root_width},
                   width);
    if (isfinite(law->df)) draw_t_factor(&(LawDraws){lanes, n, {{&law->df, 0}}, work, work + column});
    for (size_t k = 0; k < d; k++) {
        double *x = result + k * column;
        if (isfinite(law->df)) lanes->kernels->binary[BINARY_MULTIPLY](x, x, 1, work, 1, column);
        for (size_t i = 0; i < n; i++, x += width)
            lanes->kernels->binary[BINARY_ADD](x, x, 1, law->centre + k * width, 1, width);
    }
}

void elliptical_log_density(const Lanes *lanes, const Elliptical *law, const double *x, size_t n,
                            double *result, double *work) {
    const Kernels *kernels = lanes->kernels;
    size_t d = law->dimension, width = lanes->width;
    double log_determinant[LANES_MAX], half = (double)d / 2, nu = law->df;
    for (size_t k = 0; k < d; k++)
        kernels->unary[UNARY_LOG](work + k * width, law->root + k * (d + 1) * width, width);
    kernels->sum(log_determinant, work, d, width);
    double constant =
        isinf(nu) ? -half * M_LN_2PI : lgammafn(half) - lbeta(half, nu / 2) - half * log(nu * M_PI);
    double slope = isinf(nu) ? 0.5 : nu / 2 + half;
    for (size_t i = 0; i < n; i++, result += width) {
        for (size_t k = 0; k < d; k++)
            kernels->binary[BINARY_SUBTRACT](work + k * width, x + (k * n + i) * width, 1,
                                             law->centre + k * width, 1, width);
        matrix_solve_upper_transposed(law->root, d, d, work, width);
        vector_dot(result, work, work, d, width);
        if (isfinite(nu)) {
            kernels->binary[BINARY_DIVIDE](result, result, 1, &nu, 0, width);
            kernels->unary[UNARY_LOG1P](result, result, width);
        }
        for (size_t j = 0; j < width; j++) result[j] = constant - log_determinant[j] - slope * result[j];
    }
}

/* Folds the k columns of a matrix into `folded`, and then applies that to each column. */
static void sweep_columns(const Kernels *kernels, double *x, size_t k, size_t size, BinaryKernel fold,
                          BinaryKernel apply, double *folded) {
    memcpy(folded, x, size * sizeof *x);
    for (size_t c = 1; c < k; c++) kernels->binary[fold](folded, folded, 1, x + c * size, 1, size);
    for (size_t c = 0; c < k; c++) kernels->binary[apply](x + c * size, x + c * size, 1, folded, 1, size);
}

/* Normalised gamma draws, kept as logarithms until the largest is 1, since small shapes underflow. */
void dirichlet_draw(const Lanes *lanes, const double *alpha, size_t k, size_t n, double *result,
                    double *work) {
    const Kernels *kernels = lanes->kernels;
    size_t width = lanes->width;
    for (size_t c = 0; c < k; c++)
        for (size_t i = 0; i < n; i++)
            kernels->gamma(lanes, result + (c * n + i) * width, 1, (KernelInput){alpha + c * width, 1}, true);
    sweep_columns(kernels, result, k, n * width, BINARY_MAX, BINARY_SUBTRACT, work);
    kernels->unary[UNARY_EXP](result, result, k * n * width);
    sweep_columns(kernels, result, k, n * width, BINARY_ADD, BINARY_DIVIDE, work);
}

/* Bartlett's decomposition. */
void wishart_draw(Stream stream, double df, const double *root, size_t d, double *result, double *work) {
    double *standard = work, *scaled = work + d * d;
    for (size_t j = 0; j < d; j++)
        for (size_t i = 0; i < d; i++)
            standard[j * d + i] = i < j    ? stream_normal(stream)
                                  : i == j ? sqrt(stream_chi_square(stream, df - (double)j))
                                           : 0;
    matrix_product(scaled, (MatrixView){standard, d, d, 1}, (MatrixView){root, d, d, 1}, 1);
    matrix_product(result, (MatrixView){scaled, d, d, 1, true}, (MatrixView){scaled, d, d, 1}, 1);
}
