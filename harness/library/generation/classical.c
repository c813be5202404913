/* Uniform generators with a seed of their own, for teaching and for matching R. */
#include "estimators/generation/classical.h"

#include "harness/language/builtin.h"

#include <math.h>

static bool arg_whole(Call *call, size_t position, double least, double most, double *number) {
    if (!arg_number(call, position, number)) return false;
    return (*number >= least && *number <= most && *number == floor(*number)) ||
           call_fail(call, "'%s' must be a whole number from %.0f to %.0f", arg_name(call, position), least,
                     most);
}

/* The four arguments from `first` on: a, b, m and seed. */
static bool arg_generator(Call *call, size_t first, Congruential *generator, uint64_t *state) {
    double a = 0, b = 0, m = 0, seed = 0;
    if (!arg_whole(call, first + 2, 2, 0x1p53, &m) || !arg_whole(call, first, 0, 0x1p53, &a) ||
        !arg_whole(call, first + 1, 0, 0x1p53, &b) || !arg_whole(call, first + 3, 0, m - 1, &seed))
        return false;
    *generator = (Congruential){(uint64_t)fmod(a, m), (uint64_t)fmod(b, m), (uint64_t)m};
    *state = (uint64_t)seed;
    return true;
}

static Value *congruential(Call *call) {
    Congruential generator;
    uint64_t state = 0;
    size_t n = 0;
    if (!arg_length(call, 0, &n) || !arg_generator(call, 1, &generator, &state)) return NULL;
    Value *states = new_vector(call, TYPE_NUMBER, n), *draws = new_vector(call, TYPE_NUMBER, n);
    for (size_t i = 0; i < n; i++) {
        state = congruential_next(generator, state);
        states->numbers[i] = (double)state;
        draws->numbers[i] = (double)state / (double)generator.m;
    }
    return NEW_LIST(call, {"draws", draws}, {"states", states});
}

static Value *congruential_period(Call *call) {
    Congruential generator;
    uint64_t state = 0;
    if (!arg_generator(call, 0, &generator, &state) ||
        !call_steps(call, (size_t)sqrt((double)generator.m) / 64))
        return NULL;
    const Cycle cycle = congruential_cycle(generator, state);
    return NEW_LIST(call, {"period", new_number(call, (double)cycle.period)},
                    {"tail", new_number(call, (double)cycle.tail)});
}

static Value *mersenne_twister(Call *call) {
    size_t n = 0;
    double seed = 0;
    if (!arg_length(call, 0, &n) || !arg_whole(call, 1, -INT32_MAX, INT32_MAX, &seed)) return NULL;
    Value *draws = new_vector(call, TYPE_NUMBER, n);
    twister_uniforms((uint32_t)(int32_t)seed, n, draws->numbers);
    return NEW_LIST(call, {"draws", draws});
}

static const Builtin builtins[] = {
    {"congruential", "n, a, b, m, seed", congruential,
     .help = "The n `states` that follow `seed` under x <- (a x + b) mod m, and as `draws` the states over "
             "m, which can be 0. The arithmetic is exact for m up to 2^53. The result depends on `seed` "
             "alone, not on the replicate.",
     .example = "congruential(5, a = 69069, b = 1, m = 2^32, seed = 12345)$draws",
     .reference = "Knuth (1997), The Art of Computer Programming, volume 2, section 3.2.1"},
    {"congruential_period", "a, b, m, seed", congruential_period,
     .help = "The `period` of x <- (a x + b) mod m from `seed`, and the `tail`: the steps before the cycle "
             "is entered. They come from the factors of m, so a long cycle takes no longer.",
     .example = "congruential_period(a = 65539, b = 0, m = 2^31, seed = 1)",
     .reference = "Knuth (1997), The Art of Computer Programming, volume 2, section 3.2.1.2"},
    {"mersenne_twister", "n, seed", mersenne_twister,
     .help = "As `draws`, the n uniforms that R's default generator gives for set.seed(seed); runif(n). They "
             "depend on `seed` alone, not on the replicate.",
     .example = "mersenne_twister(5, seed = 1)$draws",
     .reference = "Matsumoto and Nishimura (1998), Mersenne Twister, ACM Transactions on Modeling and "
                  "Computer Simulation 8"},
};

TOPIC(classical_generators, "Classical uniform generators", builtins);
