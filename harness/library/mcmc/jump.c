#include "estimators/mcmc/jump.h"
#include "harness/library/mcmc/sampler.h"

enum { MOVES = 3, BURN_IN, THIN, MAX_LENGTH };

typedef struct {
    Call *call;
    Value *function;
    const char *name;
} UserMove;

static bool read_term(const UserMove *move, const Value *result, const char *name, bool needed,
                      double *term) {
    const Value *value = result->type == TYPE_LIST ? value_field(result, name) : NULL;
    if (!value)
        return !needed ||
               call_fail(move->call,
                         "move %s changes the length of the state, so it must give %s, even if that is 0",
                         move->name, name);
    if (!value_is_plain_numeric(value) || value->length != 1)
        return call_fail(move->call, "%s of move %s must be one number", name, move->name);
    *term = value->numbers[0];
    return true;
}

static bool read_jump(const UserMove *move, const Value *result, size_t length, Jump *jump) {
    bool listed = result->type == TYPE_LIST;
    /* A misspelt term would be left out of the ratio, and nothing else would show it. */
    for (size_t i = 0; listed && i < result->length; i++) {
        const char *name = value_name(result, i);
        if (strcmp(name, "x") != 0 && strcmp(name, "log_ratio") != 0 && strcmp(name, "log_jacobian") != 0)
            return call_fail(move->call, "move %s gave an item named '%s', not x, log_ratio or log_jacobian",
                             move->name, name);
    }
    const Value *x = listed ? value_field(result, "x") : result;
    if (!x || !value_is_plain_numeric(x))
        return call_fail(move->call, "move %s must give NULL, numbers, or a list with numbers as x",
                         move->name);
    if (x->length > jump->capacity)
        return call_fail(move->call, "move %s gave %zu numbers; raise max_length, which is %zu", move->name,
                         x->length, jump->capacity);
    jump->length = x->length;
    for (size_t i = 0; i < x->length; i++) jump->x[i] = x->numbers[i];
    return read_term(move, result, "log_ratio", x->length != length, &jump->log_ratio) &&
           read_term(move, result, "log_jacobian", x->length != length, &jump->log_jacobian);
}

static bool propose(void *context, Lanes *lanes, const double *x, size_t length, Jump *jump) {
    const UserMove *move = context;
    size_t mark = call_mark(move->call);
    const Value *result = APPLY(move->call, move->function, {new_numbers(move->call, x, length)});
    bool made = result && result->type != TYPE_NULL && read_jump(move, result, length, jump);
    call_release(move->call, mark);
    lanes->active &= move->call->lanes.active;
    return made;
}

static JumpMove *read_moves(Sampler *sampler) {
    Call *call = sampler->call;
    const Value *list = call->args[MOVES];
    bool usable = list && list->type == TYPE_LIST && list->length > 0;
    for (size_t i = 0; usable && i < list->length; i++) usable = value_is_function(list->items[i]);
    if (!usable) call_fail(call, "moves must be a list of functions");
    if (!usable || !call_room(call, (double)list->length * (double)sizeof(JumpMove))) return NULL;
    JumpMove *moves = arena_zeroed(sampler->arena, list->length, sizeof *moves);
    UserMove *users = arena_zeroed(sampler->arena, list->length, sizeof *users);
    for (size_t i = 0; i < list->length; i++) {
        const char *name = *value_name(list, i) ? value_name(list, i) : call_text(call, "%zu", i + 1);
        users[i] = (UserMove){call, list->items[i], name};
        moves[i] = (JumpMove){name, propose, &users[i]};
    }
    return moves;
}

static bool read_capacity(Sampler *sampler, size_t *capacity) {
    const Value *init = sampler->init;
    if (init->type == TYPE_LIST || init->has_attributes)
        return call_fail(sampler->call,
                         "init must be a plain vector, without names, because the state's length varies");
    return arg_count(sampler->call, MAX_LENGTH, init->length, capacity) &&
           call_room(sampler->call, 3 * (double)*capacity);
}

static MarkovKernel *make_jump(Sampler *sampler) {
    size_t capacity = 0;
    JumpMove *moves = read_capacity(sampler, &capacity) ? read_moves(sampler) : NULL;
    if (!moves) return NULL;
    Target *padded = arena_zeroed(sampler->arena, 1, sizeof *padded);
    sampler->schedule.columns = padded->dimension = capacity + 1;
    sampler->chain = chain_new(sampler->arena, sampler->lanes, padded, NULL);
    sampler->chain->point.x[0] = (double)sampler->init->length;
    rows_copy(sampler->lanes, sampler->chain->point.x + 1, sampler->init->numbers, sampler->init->length);
    return reversible_jump_new(sampler->arena, &sampler->target, moves, sampler->call->args[MOVES]->length,
                               capacity);
}

static void report_jump(Sampler *sampler, const MarkovKernel *kernel) {
    Call *call = sampler->call;
    const double *lengths = sampler->fields[0].value->numbers;
    size_t rows = schedule_rows(&sampler->schedule), longest = 0;
    for (size_t row = 0; row < rows; row++)
        if (lengths[row] > (double)longest) longest = (size_t)lengths[row];
    Value *draws = new_matrix(call, rows, longest);
    for (size_t column = 0; column < longest; column++)
        for (size_t row = 0; row < rows; row++)
            draws->numbers[column * rows + row] =
                (double)column < lengths[row] ? lengths[(column + 1) * rows + row] : number_na();

    Value *by_move = new_vector(call, TYPE_NUMBER, call->args[MOVES]->length);
    for (size_t i = 0; i < by_move->length; i++) by_move->numbers[i] = reversible_jump_acceptance(kernel, i);
    value_set_attribute(by_move, ATTRIBUTE_NAMES, value_names(call->args[MOVES]));
    sampler_set_field(sampler, "draws", draws);
    sampler_set_field(sampler, "lengths", new_numbers(call, lengths, rows));
    sampler_set_field(sampler, "move_acceptance", by_move);
}

static const Builtin builtins[] = {
    {"reversible_jump", "log_density, init, iterations, moves, burn_in = 0, thin = 1, max_length = 100",
     sampler_call, .detail = &(const SamplerKind){BURN_IN, make_jump, report_jump, .reads_draws = true},
     .varies = true,
     .help =
         "Metropolis-Hastings on a vector whose length varies, up to max_length. log_density must keep every "
         "constant that depends on the length. An iteration calls one function in the list moves, chosen "
         "uniformly; so a move's reverse must be itself, or in the list as often. A move takes the state "
         "and gives list(x, log_ratio, log_jacobian), by name: the proposal; the log density of the random "
         "choices that would reverse it, less that of those made; and the log absolute Jacobian of the map "
         "from the state and those choices. If the length stays, the last two default to 0 and x alone will "
         "do. NULL means that the move cannot be made, and counts as a rejection. draws is padded with NA to "
         "the longest state, lengths has the length of each, and move_acceptance the rate of each move. "
         "burn_in, thin, acceptance and evaluations are as for metropolis.",
     .example = "table(reversible_jump(function(x) dpois(length(x), 2, log = TRUE) + sum(dnorm(x, log = "
                "TRUE)), 0, 300, list(\n"
                "  birth = function(x) { u <- rnorm(1); list(x = c(x, u), log_ratio = -dnorm(u, log = TRUE), "
                "log_jacobian = 0) },\n"
                "  death = function(x) if (length(x)) list(x = x[-length(x)], log_ratio = "
                "dnorm(x[length(x)], log = TRUE), log_jacobian = 0)))$lengths)",
     .reference = "Green (1995), Reversible jump Markov chain Monte Carlo computation and Bayesian model "
                  "determination"},
};

TOPIC(reversible_jump, "MCMC: reversible jump", builtins);
