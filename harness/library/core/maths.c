/* Elementwise mathematics: vector kernels for the hot functions, the C library and Rmath for the rest. */
#include "harness/language/arithmetic.h"
#include "harness/language/compiler.h"

#include <Rmath.h>

typedef struct {
    UnaryKernel kernel;
    double (*one)(double);
    double (*two)(double, double);
} Formula;

static void warn_of_nan(Call *call, const Value *x, const Value *result) {
    for (size_t i = 0; call_warnings_matter(call) && i < x->length; i++)
        FOR_EACH_LANE (lane, call->lanes.active)
            if (isnan(value_number(result, i, lane)) && !isnan(value_number(x, i, lane)))
                call_warn(call, lane_bit(lane), "NaNs produced");
}

static Value *apply_formula(Call *call, const Formula *formula, Value *x) {
    Value *result = call_warnings_matter(call) ? new_storage(call, TYPE_NUMBER, x->length, x->width > 1)
                                               : new_overwriting(call, x);
    value_copy_attributes(result, x);
    if (!formula->one) {
        call->lanes.kernels->unary[formula->kernel](result->numbers, x->numbers, x->length * x->width);
    } else {
        memmove(result->numbers, x->numbers, x->length * x->width * sizeof(double));
        for (double *row = result->numbers; row < result->numbers + x->length * x->width; row += x->width)
            FOR_EACH_LANE (lane, x->width > 1 ? call->lanes.active : 1)
                if (!isnan(row[lane])) row[lane] = formula->one(row[lane]);
    }
    warn_of_nan(call, x, result);
    return result;
}

static Value *by_column(Call *call, Value *second) {
    const Argument arguments[] = {{call->args[0]}, {call->signature->value}, {second}};
    return call_builtin(call, ".by_column", arguments, second ? 3 : 2);
}

static Value *unary(Call *call) {
    if (value_inherits(call->args[0], "data.frame")) return by_column(call, NULL);
    Value *x = arg_numbers(call, 0);
    return x ? apply_formula(call, call->builtin->detail, x) : NULL;
}

static Value *binary(Call *call) {
    if (value_inherits(call->args[0], "data.frame") && call->args[1]->length == 1)
        return by_column(call, call->args[1]);
    const Formula *formula = call->builtin->detail;
    Value *a = arg_numbers(call, 0), *b = a ? arg_numbers(call, 1) : NULL;
    Value *result = b ? call_binary(call, BINARY_ADD, a, b) : NULL;
    for (size_t i = 0; result && i < result->length; i++) {
        FOR_EACH_LANE (lane, result->width > 1 ? call->lanes.active : 1) {
            double x = value_number(a, i % a->length, lane), y = value_number(b, i % b->length, lane);
            if (!isnan(x) && !isnan(y)) result->numbers[i * result->width + lane] = formula->two(x, y);
        }
    }
    return result;
}

/* Bases 2 and 10 have functions of their own, which are exact at their powers. */
static double log_to_base(double x, double base) {
    return base == 10 ? log10(x) : base == 2 ? log2(x) : log(x) / log(base);
}

static Value *logarithm(Call *call) {
    return call->args[1] ? binary(call) : unary(call);
}

static double round_to(double x, double digits) {
    return digits == 0 ? nearbyint(x) : fround(x, digits);
}

/* Rmath prints a warning where these give NaN or round their argument. */
static double gamma_of(double x) {
    return x <= 0 && x == floor(x) ? NAN : gammafn(x);
}

static double factorial_of(double x) {
    return gamma_of(x + 1);
}

static double log_factorial_of(double x) {
    return lgammafn(x + 1);
}

static double choose_of(double n, double k) {
    return choose(n, nearbyint(k));
}

static double log_choose_of(double n, double k) {
    return lchoose(n, nearbyint(k));
}

static double bessel_i_of(double x, double nu) {
    return x < 0 || fabs(nu) > 1e4 ? NAN : bessel_i(x, nu, 1);
}

static Value *constant(Call *call) {
    double number = *(const double *)call->builtin->detail;
    return number == 0 || number == 1 ? new_logical(call, number == 1) : new_number(call, number);
}

#define KERNEL(name, kernel, text, code)                                                                     \
    {                                                                                                        \
        name, "x", unary, .detail = &(const Formula){kernel}, .wide = ARG(0), .help = (text),                \
                          .example = (code)                                                                  \
    }
#define ONE(name, function, text, code)                                                                      \
    {                                                                                                        \
        name, "x", unary, .detail = &(const Formula){.one = (function)}, .wide = ARG(0), .help = (text),     \
                          .example = (code)                                                                  \
    }
#define TWO(name, parameters, function, text, code)                                                          \
    {                                                                                                        \
        name, parameters, binary, .detail = &(const Formula){.two = (function)}, .wide = ARG(0) | ARG(1),    \
                                  .help = (text), .example = (code)                                          \
    }

static const Builtin builtins[] = {
    {"pi", NULL, constant, .detail = &(const double){M_PI},
     .help = "The ratio of a circle's circumference to its diameter.", .example = "pi"},
    {"T", NULL, constant, .detail = &(const double){1}, .help = "TRUE.", .example = "T"},
    {"F", NULL, constant, .detail = &(const double){0}, .help = "FALSE.", .example = "F"},
    KERNEL("abs", UNARY_ABS, "The absolute value.", "abs(-2)"),
    KERNEL("sqrt", UNARY_SQRT, "The square root.", "sqrt(2)"),
    KERNEL("floor", UNARY_FLOOR, "Rounds down.", "floor(-1.5)"),
    KERNEL("ceiling", UNARY_CEILING, "Rounds up.", "ceiling(1.2)"),
    ONE("trunc", trunc, "Rounds towards zero.", "trunc(-1.7)"),
    TWO("round", "x, digits = 0", round_to, "Rounds to decimal places, halves to even.",
        "round(c(0.5, 1.5, 2.567), 1)"),
    TWO("signif", "x, digits = 6", fprec, "Rounds to significant digits.", "signif(123456, 2)"),
    ONE("sign", sign, "-1, 0 or 1.", "sign(-3)"),
    KERNEL("exp", UNARY_EXP, "The exponential function.", "exp(1)"),
    KERNEL("expm1", UNARY_EXPM1, "exp(x) - 1, accurate near zero.", "expm1(1e-10)"),
    {"log", "x, base = exp(1)", logarithm, .detail = &(const Formula){UNARY_LOG, .two = log_to_base},
     .wide = ARG(0) | ARG(1), .help = "The logarithm, natural by default.", .example = "log(8, 2)"},
    KERNEL("log1p", UNARY_LOG1P, "log(1 + x), accurate near zero.", "log1p(1e-10)"),
    ONE("log2", log2, "The logarithm to base 2.", "log2(8)"),
    ONE("log10", log10, "The logarithm to base 10.", "log10(1000)"),
    KERNEL("sin", UNARY_SIN, "The sine of an angle in radians.", "sin(pi / 2)"),
    KERNEL("cos", UNARY_COS, "The cosine.", "cos(pi)"),
    KERNEL("tan", UNARY_TAN, "The tangent.", "tan(pi / 4)"),
    ONE("asin", asin, "The inverse sine.", "asin(1)"),
    ONE("acos", acos, "The inverse cosine.", "acos(-1)"),
    ONE("atan", atan, "The inverse tangent.", "atan(1)"),
    TWO("atan2", "y, x", atan2, "The angle of the point (x, y).", "atan2(1, -1)"),
    ONE("sinh", sinh, "The hyperbolic sine.", "sinh(1)"),
    ONE("cosh", cosh, "The hyperbolic cosine.", "cosh(1)"),
    ONE("tanh", tanh, "The hyperbolic tangent.", "tanh(1)"),
    ONE("asinh", asinh, "The inverse hyperbolic sine.", "asinh(1)"),
    ONE("acosh", acosh, "The inverse hyperbolic cosine.", "acosh(2)"),
    ONE("atanh", atanh, "The inverse hyperbolic tangent: Fisher's z of a correlation.", "atanh(0.5)"),
    ONE("gamma", gamma_of, "The gamma function.", "gamma(0.5)^2"),
    ONE("lgamma", lgammafn, "The logarithm of the gamma function's absolute value.", "lgamma(100)"),
    ONE("digamma", digamma, "The derivative of lgamma.", "digamma(1)"),
    ONE("trigamma", trigamma, "The second derivative of lgamma.", "trigamma(1)"),
    ONE("factorial", factorial_of, "gamma(x + 1).", "factorial(5)"),
    ONE("lfactorial", log_factorial_of, "lgamma(x + 1).", "lfactorial(100)"),
    TWO("beta", "a, b", beta, "The beta function.", "beta(2, 3)"),
    TWO("lbeta", "a, b", lbeta, "The logarithm of the beta function.", "lbeta(200, 300)"),
    TWO("choose", "n, k", choose_of, "The binomial coefficient.", "choose(5, 2)"),
    TWO("lchoose", "n, k", log_choose_of, "The logarithm of the binomial coefficient.", "lchoose(500, 200)"),
    TWO("besselI", "x, nu", bessel_i_of, "The modified Bessel function of the first kind.", "besselI(1, 0)"),
};

TOPIC(maths, "Mathematics", builtins);
