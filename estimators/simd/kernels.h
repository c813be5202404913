/* The hot loops, built once for each instruction set. Each gives the same bits on every path and at every
 * width. Arrays need no alignment, and an elementwise result may overwrite an operand.
 * Logical values are the doubles 0 and 1, or NA. In arithmetic a NaN operand keeps its payload. */
#pragma once

#include "estimators/simd/lanes.h"

typedef enum {
    UNARY_NEGATE,
    UNARY_NOT,
    UNARY_IS_NAN,
    UNARY_ABS,
    UNARY_SQRT,
    UNARY_FLOOR,
    UNARY_CEILING,
    UNARY_EXP,
    UNARY_EXPM1,
    UNARY_LOG,
    UNARY_LOG1P,
    UNARY_SIN,
    UNARY_COS,
    UNARY_TAN,
    UNARY_NORMAL_QUANTILE, /* qnorm */
    UNARY_COUNT
} UnaryKernel;

/* As R's operators: %% and %/% floor, comparisons and MIN and MAX pass NaN on, AND and OR are three-valued.
 */
typedef enum {
    BINARY_ADD,
    BINARY_SUBTRACT,
    BINARY_MULTIPLY,
    BINARY_DIVIDE,
    BINARY_POWER,
    BINARY_MODULO,
    BINARY_QUOTIENT,
    BINARY_MIN,
    BINARY_MAX,
    BINARY_LESS,
    BINARY_LESS_EQUAL,
    BINARY_GREATER,
    BINARY_GREATER_EQUAL,
    BINARY_EQUAL,
    BINARY_UNEQUAL,
    BINARY_AND,
    BINARY_OR,
    BINARY_COUNT
} BinaryKernel;

/* A shortcut computes a distribution's function where a simple formula is accurate, and gives NaN elsewhere,
 * for estimators/random/laws.h to settle. Its inputs are the argument and two parameters in Rmath's order. */
typedef enum {
    SHORTCUT_NONE,
    SHORTCUT_DNORM,
    SHORTCUT_PNORM,
    SHORTCUT_QNORM,
    SHORTCUT_DLNORM,
    SHORTCUT_DUNIF,
    SHORTCUT_DEXP,
    SHORTCUT_DCAUCHY,
    SHORTCUT_PLOGIS,
    SHORTCUT_DGAMMA,
    SHORTCUT_DBETA,
    SHORTCUT_DPOIS,
    SHORTCUT_DBINOM,
    SHORTCUT_DT,
    SHORTCUT_PT,
    SHORTCUT_QT,
    SHORTCUT_RPOIS, /* these two invert a stream's uniforms, for small means */
    SHORTCUT_RBINOM,
    SHORTCUT_COUNT
} ShortcutKernel;

/* An array with step 1, or one number with step 0. */
typedef struct {
    const double *numbers;
    size_t step;
} KernelInput;

/* How a probability or a density is expressed. */
typedef struct {
    bool upper, log;
} TailScale;

/* Folds the rows of x[rows][width]. */
typedef void (*RowKernel)(double *result, const double *x, size_t rows, size_t width);

struct Kernels {
    const char *name;

    /* Over n numbers. A step is 1, or 0 for an operand that is one number. */
    void (*unary[UNARY_COUNT])(double *result, const double *x, size_t n);
    void (*binary[BINARY_COUNT])(double *result, const double *a, size_t a_step, const double *b,
                                 size_t b_step, size_t n);
    /* result = a * b + c, rounded twice. */
    void (*multiply_add)(double *result, const double *a, size_t a_step, const double *b, size_t b_step,
                         const double *c, size_t c_step, size_t n);
    /* result = test ? yes : no, and NA for a missing test. */
    void (*choose)(double *result, const double *test, const double *yes, size_t yes_step, const double *no,
                   size_t no_step, size_t n);
    void (*shortcut[SHORTCUT_COUNT])(double *result, const KernelInput inputs[3], TailScale scale, size_t n);

    /* The columns of one row that are neither zero nor NaN; those that are NaN go to `missing`. */
    LaneMask (*truth)(const double *row, size_t width, LaneMask *missing);
    /* The columns of a wide row in which a < b. */
    LaneMask (*below)(const double *a, size_t a_step, const double *b, size_t b_step, size_t width);
    /* Copies a wide row that will not be read soon, past the cache where the processor can. */
    void (*shelve)(double *target, const double *row, size_t width);
    /* Copies the columns in `mask` from source[rows][source_width], whose width is 1 or `width`. */
    void (*blend)(double *target, const double *source, size_t source_width, size_t rows, size_t width,
                  LaneMask mask);
    /* result[i][j] = x[index[i][j]][j], with x of width 1 or `width`. Every index, from 0, is in range. */
    void (*gather)(double *result, const double *x, size_t x_width, const uint32_t *index, size_t rows,
                   size_t width);

    /* One row of results. Sums are compensated, so they agree with R's extended precision, and the mean of
     * equal numbers is that number. `variance` divides by rows - 1. min and max pass NaN on. */
    RowKernel sum, mean, variance, min, max;
    /* A row of results for each row of x. */
    RowKernel cumsum;

    /* As streams_seed of estimators/random/stream.h. */
    void (*seed)(Streams *streams, StreamKey key, uint64_t first, size_t count);
    /* Fill result[rows][lanes->width], one step of each active stream a number. Uniforms lie strictly
     * between 0 and 1; the others are their inversions. */
    void (*uniform)(const Lanes *lanes, double *result, size_t rows);
    void (*normal)(const Lanes *lanes, double *result, size_t rows);
    void (*exponential)(const Lanes *lanes, double *result, size_t rows);
    /* Indices below `bound`, in inactive lanes too. One step gives several where the bound is small. */
    void (*indices)(const Lanes *lanes, uint32_t *result, size_t rows, uint32_t bound);
    /* Gamma draws of unit scale, or their logarithms. A draw takes a varying number of steps. */
    void (*gamma)(const Lanes *lanes, double *result, size_t rows, KernelInput shape, bool logarithm);
};

/* The path named "portable", "avx2" or "avx512", or the fastest for NULL. Returns NULL for an unknown name
 * or a path that this processor lacks. */
const Kernels *kernels_select(const char *name);
