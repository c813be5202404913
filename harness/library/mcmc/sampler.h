/* What the samplers of the language share. Each takes a target, `init` and `iterations` first, and `thin`
 * straight after `burn_in`; so a sampler is a row with SAMPLER(...) and a function that makes its kernel. */
#pragma once

#include "estimators/mcmc/metropolis.h"
#include "harness/library/values/lists.h"

enum { SAMPLER_TARGET, SAMPLER_INIT, SAMPLER_ITERATIONS, SAMPLER_FIELDS_MAX = 12 };

typedef struct {
    Call *call;
    Lanes *lanes;
    Arena arena;
    /* The form in which the user's functions see a state: numbers, or a named list of them. */
    Value *init;
    const Value *names; /* of the parts of the state, or NULL */
    Target target;
    Chain *chain;
    Schedule schedule;
    Field fields[SAMPLER_FIELDS_MAX];
    size_t field_count;
} Sampler;

typedef struct {
    size_t burn_in; /* its position. When its default is not a literal, it is half the iterations */
    /* Reads the sampler's own arguments; NULL once it has failed. It may change the target and schedule. */
    MarkovKernel *(*make)(Sampler *sampler);
    /* Sets further fields of the result. May be NULL. */
    void (*report)(Sampler *sampler, const MarkovKernel *kernel);
    bool without_density; /* the first argument is not a log density */
    bool reads_draws;     /* in its report */
} SamplerKind;

Value *sampler_call(Call *call);

/* Part of a row. `wide_arguments` are the sampler's own that may differ between replicates. */
#define SAMPLER(wide_arguments, ...)                                                                         \
    .function = sampler_call, .detail = &(const SamplerKind){__VA_ARGS__}, .varies = true,                   \
    .wide = ARG(SAMPLER_INIT) | (wide_arguments)

/* The end of each sampler's help. */
#define SAMPLER_HELP " The other arguments, and draws, acceptance and evaluations, are as for metropolis."

/* A user's function of `states` states (0 to 2), which its x holds one after another. It gives `length`
 * numbers. */
LaneFunction sampler_function(Sampler *sampler, Value *function, size_t states, const char *role,
                              size_t length);

/* Sets init, the dimension and the chain, for a function that has no use for the rest of sampler_call. */
bool sampler_read_init(Sampler *sampler);

/* The coordinates x in the form of `like`, which is init or an item of it. */
Value *sampler_state(Call *call, const Value *like, const double *x);

/* The parts of the state are the items of a list, or else its single numbers. */
size_t sampler_part_length(const Sampler *sampler, size_t part);

/* Fails the call, and gives false, if these are the names of the state's parts in another order. */
bool sampler_follows_init(const Sampler *sampler, const Value *names, const char *what);
/* From one standard deviation, one for each coordinate, or a covariance matrix. False once it has failed. */
bool sampler_shape(Sampler *sampler, Value *scale, const char *name, size_t dimension, Shape *shape);
/* The same without the matrix. */
bool sampler_diagonal_shape(Sampler *sampler, Value *scale, const char *name, size_t dimension, Shape *shape);

bool sampler_scan(Sampler *sampler, size_t position, Scan *scan);

/* Adds a field to the result, or replaces it. */
void sampler_set_field(Sampler *sampler, const char *name, Value *value);
Value *sampler_count(Sampler *sampler, const Tally *tally);
/* The names of the kept coordinates, or NULL. */
Value *sampler_column_names(Sampler *sampler);
