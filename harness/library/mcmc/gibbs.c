#include "estimators/mcmc/gibbs.h"
#include "estimators/mcmc/slice.h"
#include "harness/library/mcmc/sampler.h"

enum { SLICE_WIDTH = 3, SLICE_BURN_IN, SLICE_TYPE = 6, SLICE_MAX_WIDTHS };
enum { MAX_WIDTHS_WITHIN_GIBBS = 1000 };

static MarkovKernel *make_slice(Sampler *sampler) {
    enum { STEPPING_OUT, METROPOLISED };
    static const char *const types[] = {
        [STEPPING_OUT] = "stepping_out", [METROPOLISED] = "metropolised", NULL};
    Call *call = sampler->call;
    Shape widths;
    int type = 0;
    size_t max_widths = 0;
    if (!sampler_diagonal_shape(sampler, call->args[SLICE_WIDTH], "width", sampler->target.dimension,
                                &widths) ||
        !arg_choice(call, SLICE_TYPE, types, &type) || !arg_count(call, SLICE_MAX_WIDTHS, 1, &max_widths))
        return NULL;
    return type == METROPOLISED ? metropolised_slice_new(sampler->arena, sampler->lanes, widths)
                                : slice_new(sampler->arena, sampler->lanes, widths, max_widths);
}

enum { CONDITIONALS, GIBBS_SCAN = 3, GIBBS_BURN_IN, GIBBS_KEEP = 6 };

/* Sets the name and place of a part of the state. */
static GibbsBlock block_of(Sampler *sampler, size_t part) {
    const char *name = value_name(sampler->init, part);
    GibbsBlock block = {.name = *name ? name : call_text(sampler->call, "coordinate %zu", part + 1),
                        .length = sampler_part_length(sampler, part)};
    for (size_t i = 0; i < part; i++) block.first += sampler_part_length(sampler, i);
    return block;
}

static bool find_part(Sampler *sampler, const char *name, const char *argument, size_t *part) {
    for (*part = 0; *part < sampler->init->length; ++*part)
        if (name && *name && strcmp(name, value_name(sampler->init, *part)) == 0) return true;
    return call_fail(sampler->call, "'%s' in %s is not a name in init", name ? name : "NA", argument);
}

/* From a function that draws the block, or from what metropolis_update or slice_update gives. */
static bool read_update(Sampler *sampler, Value *update, GibbsBlock *block) {
    Call *call = sampler->call;
    if (value_is_function(update)) {
        const char *role = call_text(call, "the conditional of %s", block->name);
        block->function = sampler_function(sampler, update, 1, role, block->length);
        return true;
    }
    Value *log_density = update->type == TYPE_LIST ? value_field(update, "log_density") : NULL;
    if (!log_density || !value_is_function(log_density))
        return call_fail(
            call, "the conditional of %s must be a function, or metropolis_update or slice_update of one",
            block->name);
    block->function =
        sampler_function(sampler, log_density, 1, call_text(call, "the log density of %s", block->name), 1);
    Value *width = value_field(update, "width");
    Shape shape;
    if (width && sampler_diagonal_shape(sampler, width, call_text(call, "the width of %s", block->name),
                                        block->length, &shape))
        block->kernel = slice_new(sampler->arena, sampler->lanes, shape, MAX_WIDTHS_WITHIN_GIBBS);
    if (!width && sampler_shape(sampler, value_field(update, "scale"),
                                call_text(call, "the scale of %s", block->name), block->length, &shape))
        block->kernel = random_walk_new(sampler->arena, sampler->lanes, shape);
    return block->kernel;
}

/* Conditionals meet the parts of the state by name if both have names, and otherwise by position. */
static bool read_blocks(Sampler *sampler, const Value *conditionals, GibbsBlock *blocks) {
    Call *call = sampler->call;
    size_t parts = sampler->init->length;
    bool by_name = value_names(conditionals) && value_names(sampler->init);
    if (!by_name && conditionals->length != parts)
        return call_fail(call, "there are %zu conditionals for the %zu parts of init", conditionals->length,
                         parts);
    bool *updated = arena_zeroed(sampler->arena, parts, sizeof *updated);
    for (size_t i = 0; i < conditionals->length; i++) {
        size_t part = i;
        if (by_name && !find_part(sampler, value_name(conditionals, i), "conditionals", &part)) return false;
        blocks[i] = block_of(sampler, part);
        updated[part] = true;
        if (!read_update(sampler, conditionals->items[i], &blocks[i])) return false;
    }
    for (size_t part = 0; part < parts; part++)
        if (!updated[part])
            return call_fail(call, "there is no conditional for %s", block_of(sampler, part).name);
    return true;
}

static bool read_keep(Sampler *sampler) {
    if (!arg_present(sampler->call, GIBBS_KEEP)) return true;
    const Value *keep = sampler->call->args[GIBBS_KEEP];
    if (keep->type != TYPE_STRING || keep->length == 0)
        return call_fail(sampler->call, "keep must be names in init");
    size_t *kept = arena_zeroed(sampler->arena, sampler->target.dimension, sizeof *kept), count = 0;
    bool *seen = arena_zeroed(sampler->arena, sampler->init->length, sizeof *seen);
    for (size_t i = 0, part = 0; i < keep->length; i++) {
        if (!find_part(sampler, keep->strings[i], "keep", &part)) return false;
        if (seen[part]) return call_fail(sampler->call, "'%s' is in keep twice", keep->strings[i]);
        seen[part] = true;
        GibbsBlock block = block_of(sampler, part);
        for (size_t k = 0; k < block.length; k++) kept[count++] = block.first + k;
    }
    sampler->schedule.coordinates = kept;
    sampler->schedule.columns = count;
    return true;
}

static MarkovKernel *make_gibbs(Sampler *sampler) {
    const Value *conditionals = sampler->call->args[CONDITIONALS];
    if (!conditionals || conditionals->type != TYPE_LIST) {
        call_fail(sampler->call, "conditionals must be a list of functions");
        return NULL;
    }
    /* Each block has a chain of its own, whose size hardly depends on the block's. */
    if (!call_room(sampler->call,
                   (double)conditionals->length * (double)sizeof(Chain) / (double)sampler->lanes->width))
        return NULL;
    Scan scan;
    GibbsBlock *blocks = arena_zeroed(sampler->arena, conditionals->length, sizeof *blocks);
    if (!sampler_scan(sampler, GIBBS_SCAN, &scan) || !read_blocks(sampler, conditionals, blocks) ||
        !read_keep(sampler))
        return NULL;
    return gibbs_new(sampler->arena, sampler->lanes, sampler->target.dimension, blocks, conditionals->length,
                     scan);
}

static void report_blocks(Sampler *sampler, const MarkovKernel *kernel) {
    const Value *conditionals = sampler->call->args[CONDITIONALS];
    Value *by_block = new_wide(sampler->call, TYPE_NUMBER, conditionals->length);
    Row overall = {0};
    rows_fill(sampler->lanes, by_block->numbers, 0, by_block->length);
    FOR_EACH_LANE (lane, sampler->lanes->active) {
        double proposed = 0, accepted = 0;
        for (size_t block = 0; block < by_block->length; block++) {
            const Chain *chain = gibbs_block_chain(kernel, block);
            by_block->numbers[rows_at(sampler->lanes, block, lane)] = chain_acceptance(chain, lane);
            proposed += tally_count(&chain->proposed, lane);
            accepted += tally_count(&chain->accepted, lane);
        }
        overall[rows_at(sampler->lanes, 0, lane)] = proposed > 0 ? accepted / proposed : 1;
    }
    value_set_attribute(by_block, ATTRIBUTE_NAMES, value_names(conditionals));
    sampler_set_field(sampler, "acceptance", new_numbers(sampler->call, overall, 1));
    sampler_set_field(sampler, "block_acceptance", by_block);
}

#define NEAL_SLICE "Neal (2003), Slice sampling"

static const Builtin builtins[] = {
    {"gibbs", "conditionals, init, iterations, scan = 'systematic', burn_in = 0, thin = 1, keep = NULL",
     SAMPLER(ARG(CONDITIONALS), GIBBS_BURN_IN, make_gibbs, report_blocks, .without_density = true),
     .help =
         "Gibbs sampling. init is a named list of blocks, or a vector whose numbers are the blocks. "
         "conditionals "
         "has a function for each block, matched by name or else by position. It takes the whole state, with "
         "each new value in it at once, and draws its block. metropolis_update or slice_update stands in for "
         "a "
         "conditional that cannot be drawn from. An iteration makes one update for each conditional: in "
         "order, "
         "or with scan = 'random' each chosen afresh. keep names the blocks to store, so that latent "
         "variables "
         "need not be; the columns of a longer block are named theta[1], theta[2] and so on. acceptance is "
         "over "
         "the Metropolis updates (1 without any), block_acceptance is for each conditional, and evaluations "
         "counts the calls of them all. burn_in, thin and draws are as for metropolis.",
     .example = "colMeans(gibbs(list(x = function(s) rnorm(1, s$y / 2), y = function(s) rnorm(1, s$x / 2)), "
                "list(x = 0, y = 0), 200)$draws)",
     .reference = "Gelfand and Smith (1990), Sampling-based approaches to calculating marginal densities"},
    {"metropolis_update", "log_density, scale = 1", .body = "list(log_density = log_density, scale = scale)",
     .help = "A conditional for gibbs that takes one step of metropolis in its block. log_density takes the "
             "whole "
             "state, and may leave out the terms that do not involve the block.",
     .example = "gibbs(list(x = function(s) rnorm(1, s$y / 2), y = metropolis_update(function(s) "
                "-(s$y - s$x / 2)^2 / 2, 2.4)), list(x = 0, y = 0), 200)$block_acceptance",
     .reference = "Tierney (1994), Markov chains for exploring posterior distributions"},
    {"slice_update", "log_density, width = 1", .body = "list(log_density = log_density, width = width)",
     .help = "A conditional for gibbs that takes one sweep of slice_sampler over its block. log_density "
             "takes the "
             "whole state, and may leave out the terms that do not involve the block.",
     .example = "gibbs(list(x = function(s) rnorm(1, s$y / 2), y = slice_update(function(s) "
                "-(s$y - s$x / 2)^2 / 2, 2)), list(x = 0, y = 0), 100)$evaluations",
     .reference = NEAL_SLICE},
    {"slice_sampler",
     "log_density, init, iterations, width = 1, burn_in = 0, thin = 1, type = 'stepping_out', max_widths = "
     "1000",
     SAMPLER(ARG(SLICE_WIDTH), SLICE_BURN_IN, make_slice),
     .help = "Slice sampling, one coordinate after another. It draws a level under the density, steps out by "
             "width "
             "(one number, or one for each coordinate) to an interval of at most max_widths, and shrinks "
             "that until "
             "a draw lies above the level; so acceptance is 1. With type = 'metropolised' each coordinate "
             "instead "
             "takes one uniform step of up to width, which is rejected below the level." SAMPLER_HELP,
     .example = "slice_sampler(function(x) dgamma(x, 3, log = TRUE), 1, 200, width = 3)$evaluations",
     .reference = NEAL_SLICE},
};

TOPIC(gibbs, "MCMC: Gibbs and slice sampling", builtins);
