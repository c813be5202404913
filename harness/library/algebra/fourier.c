/* The discrete Fourier transform. The language has no complex type, so a transform is a list of class
 * "complex" with a pair of numbers for each element: it can be indexed, and arithmetic on it fails. */
#include "harness/language/builtin.h"

#include <gsl/gsl_fft_complex.h>
#include <math.h>

/* The real and imaginary parts, interleaved. NULL when it has failed the call. */
static double *read_pairs(Call *call) {
    const Value *z = call->args[0];
    const bool paired = z->type == TYPE_LIST;
    if (!paired && !arg_numbers(call, 0)) return NULL;
    double *pairs = call_scratch(call, z->length + 1, 2 * sizeof *pairs);
    for (size_t i = 0; i < z->length; i++) {
        if (paired && (!value_is_numeric(z->items[i]) || z->items[i]->length != 2))
            return (void *)call_fail(call, "element %zu is not a complex number", i + 1);
        pairs[2 * i] = paired ? z->items[i]->numbers[0] : z->numbers[i];
        pairs[2 * i + 1] = paired ? z->items[i]->numbers[1] : 0;
    }
    return pairs;
}

/* The work on each element grows with the largest prime factor of the length. */
static size_t largest_factor(size_t n) {
    for (size_t factor = 2; factor * factor <= n;) {
        if (n % factor == 0)
            n /= factor;
        else
            factor++;
    }
    return n;
}

static Value *fft(Call *call) {
    double *pairs = read_pairs(call);
    bool inverse;
    if (!pairs || !arg_flag(call, 1, &inverse)) return NULL;
    if (call->args[0]->attributes[ATTRIBUTE_DIM]) return call_fail(call, "only vectors can be transformed");
    const size_t n = call->args[0]->length;
    if (!call_room(call, 32 * (double)n) || !call_steps(call, n * largest_factor(n) / 64)) return NULL;
    if (n > 1) {
        gsl_fft_complex_wavetable *table = gsl_fft_complex_wavetable_alloc(n);
        gsl_fft_complex_workspace *space = gsl_fft_complex_workspace_alloc(n);
        const bool done = table && space &&
                          !gsl_fft_complex_transform(pairs, 1, n, table, space,
                                                     inverse ? gsl_fft_backward : gsl_fft_forward);
        gsl_fft_complex_wavetable_free(table);
        gsl_fft_complex_workspace_free(space);
        if (!done) return call_fail(call, "out of memory");
    }
    Value *result = new_vector(call, TYPE_LIST, n);
    for (size_t i = 0; i < n; i++) value_set_item(result, i, new_numbers(call, pairs + 2 * i, 2));
    set_class(call, result, "complex");
    return result;
}

/* The real part, or with a detail the imaginary one. */
static Value *part(Call *call) {
    const Value *z = call->args[0];
    const double *pairs = read_pairs(call);
    if (!pairs) return NULL;
    Value *result = new_vector(call, TYPE_NUMBER, z->length);
    for (size_t i = 0; i < z->length; i++)
        result->numbers[i] = pairs[2 * i + (call->builtin->detail != NULL)];
    if (z->type != TYPE_LIST) value_copy_attributes(result, z);
    return result;
}

static const Builtin builtins[] = {
    {"fft", "z, inverse = FALSE", fft,
     .help = "The discrete Fourier transform of a vector, unscaled in both directions. The result can be "
             "indexed with [ ], "
             "transformed again, and read with Re, Im, Mod and Arg; there is no complex arithmetic.",
     .example = "Mod(fft(rnorm(16))[2:9])^2 / 16"},
    {"Re", "z", part, .help = "The real parts of a result of fft.",
     .example = "Re(fft(fft(1:4), inverse = TRUE)) / 4"},
    {"Im", "z", part, .detail = "imaginary", .help = "The imaginary parts of a result of fft.",
     .example = "Im(fft(1:4))"},
    {"Mod", "z", .body = "if (is.list(z)) sqrt(Re(z)^2 + Im(z)^2) else abs(z)",
     .help = "The moduli of a result of fft.", .example = "Mod(fft(1:4))"},
    {"Arg", "z", .body = "atan2(Im(z), Re(z))", .help = "The phases of a result of fft.",
     .example = "Arg(fft(1:4))"},
};

TOPIC(fourier, "The Fourier transform", builtins);
