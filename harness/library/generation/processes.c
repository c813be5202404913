/* Queues and finite Markov chains. */
#include "estimators/processes/markov.h"
#include "estimators/processes/queue.h"
#include "harness/library/simulation/names.h"

#include <math.h>

static Value *single_server_queue(Call *call) {
    enum { INTERARRIVAL, SERVICE, BURN_IN };
    if (!arg_numbers(call, INTERARRIVAL) || !arg_numbers(call, SERVICE)) return NULL;
    const size_t n = call->args[INTERARRIVAL]->length;
    if (call->args[SERVICE]->length != n)
        return call_fail(call, "'interarrival' and 'service' must each have a time for every customer");
    Queue queue = {n, .interarrival = call->args[INTERARRIVAL]->numbers,
                   .service = call->args[SERVICE]->numbers};
    if (!arg_count(call, BURN_IN, 0, &queue.burn_in) || !call_room(call, 8 * (double)n)) return NULL;
    Value *arrival = new_vector(call, TYPE_NUMBER, n), *wait = new_vector(call, TYPE_NUMBER, n);
    Value *departure = new_vector(call, TYPE_NUMBER, n), *time = new_vector(call, TYPE_NUMBER, 2 * n);
    Value *number = new_vector(call, TYPE_NUMBER, 2 * n);
    queue.arrival = arrival->numbers;
    queue.wait = wait->numbers;
    queue.departure = departure->numbers;
    queue.event_time = time->numbers;
    queue.event_number = number->numbers;
    queue.occupancy = arena_numbers(call_arena(call), n + 1);
    const Status status = queue_run(&queue);
    if (status) return call_fail(call, "%s", status);
    return NEW_LIST(call, {"mean_wait", new_number(call, queue.mean_wait)},
                    {"mean_number", new_number(call, queue.mean_number)},
                    {"occupancy", new_numbers(call, queue.occupancy, queue.occupancy_count)},
                    {"arrival", arrival}, {"wait", wait}, {"departure", departure}, {"time", time},
                    {"number", number});
}

enum { TRANSITIONS, STEPS, INIT };

static bool arg_chain(Call *call, MarkovChain *chain) {
    const Value *p = arg_numbers(call, TRANSITIONS);
    if (!p) return false;
    const size_t n = value_rows(p);
    *chain = (MarkovChain){p->numbers, n, call_arena(call)};
    if (!value_is_matrix(p) || value_columns(p) != n || n == 0)
        return call_fail(call, "'transitions' must be a square matrix") != NULL;
    for (size_t i = 0; i < n; i++) {
        const Status status = markov_check_law(p->numbers + i, n, n);
        if (status) return call_fail(call, "row %zu of 'transitions' %s", i + 1, status) != NULL;
    }
    return require_same_order(call, value_labels(p, 0), "the rows of 'transitions'", value_labels(p, 1),
                              "its columns");
}

static bool count_cubic_work(Call *call, const MarkovChain *chain) {
    return call_steps(call, chain->states * chain->states / 64 * chain->states);
}

/* NULL without any. */
static Value *state_names(const Call *call) {
    Value *names = value_labels(call->args[TRANSITIONS], 1);
    return names ? names : value_labels(call->args[TRANSITIONS], 0);
}

static bool is_state(const Call *call, const Value *start, size_t state) {
    if (value_is_plain_numeric(start)) return start->numbers[0] == (double)state + 1;
    const Value *names = state_names(call);
    return start->type == TYPE_STRING && names && start->strings[0] && names->strings[state] &&
           strcmp(start->strings[0], names->strings[state]) == 0;
}

/* The initial distribution, or NULL once it has failed the call. */
static const double *arg_init(Call *call, const MarkovChain *chain) {
    const Value *start = call->args[INIT];
    if (start && start->length == chain->states && start->length > 1 && value_is_plain_numeric(start)) {
        const Status status = markov_check_law(start->numbers, chain->states, 1);
        if (status) call_fail(call, "'init' %s", status);
        if (status ||
            !require_same_order(call, value_names(start), "'init'", state_names(call), "the states"))
            return NULL;
        return start->numbers;
    }
    for (size_t i = 0; start && start->length == 1 && i < chain->states; i++) {
        if (!is_state(call, start, i)) continue;
        double *law = arena_numbers(chain->arena, chain->states);
        law[i] = 1;
        return law;
    }
    call_fail(call, "'init' must be a state's number or name, or a probability for each of the %zu states",
              chain->states);
    return NULL;
}

static Value *markov_path(Call *call) {
    MarkovChain chain;
    size_t steps = 0;
    const double *initial = arg_chain(call, &chain) ? arg_init(call, &chain) : NULL;
    if (!initial || !arg_count(call, STEPS, 0, &steps) || !call_room(call, (double)steps + 1)) return NULL;
    Value *path = new_vector(call, TYPE_NUMBER, steps + 1);
    markov_walk(&chain, call_stream(call), initial, steps, path->numbers);
    return path;
}

static Value *new_laws(Call *call, const MarkovChain *chain, size_t count) {
    Value *laws = new_matrix(call, count, chain->states);
    if (state_names(call)) set_dimnames(call, laws, NULL, state_names(call));
    return laws;
}

static Value *by_state(Call *call, const double *numbers, size_t states) {
    Value *result = new_numbers(call, numbers, states);
    value_set_attribute(result, ATTRIBUTE_NAMES, state_names(call));
    return result;
}

static Value *markov_law(Call *call) {
    MarkovChain chain;
    const double *initial = arg_chain(call, &chain) ? arg_init(call, &chain) : NULL;
    const Value *steps = initial ? arg_numbers(call, STEPS) : NULL;
    if (!steps || !call_room(call, 2 * (double)steps->length * (double)chain.states) ||
        !count_cubic_work(call, &chain))
        return NULL;
    for (size_t i = 0; i < steps->length; i++) {
        const double count = steps->numbers[i];
        if (!(count >= 0 && count <= 0x1p53 && count == floor(count)))
            return call_fail(call, "'steps' must be whole numbers from 0 to 2^53");
    }
    Value *laws = new_laws(call, &chain, steps->length);
    markov_advance(&chain, initial, steps->numbers, steps->length, laws->numbers);
    return steps->length == 1 ? by_state(call, laws->numbers, chain.states) : laws;
}

/* A row for each closed class. NULL once it has failed the call. */
static Value *stationary_laws(Call *call, MarkovChain *chain, MarkovClasses *classes) {
    if (!arg_chain(call, chain) || !count_cubic_work(call, chain)) return NULL;
    *classes = markov_classify(chain);
    size_t closed = 0;
    for (size_t k = 0; k < classes->count; k++) closed += classes->closed[k];
    Value *laws = new_laws(call, chain, closed);
    for (size_t k = 0, row = 0; k < classes->count; k++)
        if (classes->closed[k]) markov_balance(chain, classes, k, laws->numbers + row++, closed);
    for (size_t i = 0; i < laws->length; i++)
        if (!isfinite(laws->numbers[i]))
            return call_fail(call, "some transitions are too unlikely to compute with");
    return laws;
}

static Value *markov_stationary(Call *call) {
    MarkovChain chain;
    MarkovClasses classes;
    const Value *laws = stationary_laws(call, &chain, &classes);
    if (!laws) return NULL;
    if (value_rows(laws) == 1) return by_state(call, laws->numbers, chain.states);
    return call_fail(call,
                     "the stationary distribution is not unique: markov_classes gives one for each of the "
                     "%zu closed classes",
                     value_rows(laws));
}

static Value *markov_classes(Call *call) {
    MarkovChain chain;
    MarkovClasses classes;
    Value *laws = stationary_laws(call, &chain, &classes);
    if (!laws) return NULL;
    double *class_of = arena_numbers(chain.arena, chain.states);
    for (size_t i = 0; i < chain.states; i++) class_of[i] = (double)classes.class_of[i] + 1;
    Value *closed = new_vector(call, TYPE_LOGICAL, classes.count);
    Value *period = new_vector(call, TYPE_NUMBER, classes.count);
    for (size_t k = 0; k < classes.count; k++) {
        closed->numbers[k] = classes.closed[k];
        period->numbers[k] = classes.period[k] ? (double)classes.period[k] : number_na();
    }
    return NEW_LIST(call, {"class", by_state(call, class_of, chain.states)}, {"closed", closed},
                    {"period", period}, {"stationary", laws});
}

#define TWO_STATES "p <- rbind(c(0.9, 0.1), c(0.5, 0.5))\n"
#define NORRIS "Norris (1997), Markov Chains, chapter 1"

static const Builtin builtins[] = {
    {"single_server_queue", "interarrival, service, burn_in = 0", single_server_queue,
     .help =
         "Runs a first-come-first-served queue with one server, starting empty, from each customer's time "
         "since the last arrival and time in service. Returns each customer's `arrival`, `wait` before "
         "service and `departure`; the `number` in the system from each `time` at which it changes; "
         "`mean_wait` after the first `burn_in` customers; and, over the time from the next arrival to the "
         "last, `mean_number` in the system and `occupancy`, the shares of time with 0, 1, 2, ... present.",
     .example = "single_server_queue(rexp(1000, 2), rexp(1000, 3), burn_in = 100)$mean_wait",
     .reference = "Lindley (1952), The theory of queues with a single server, Proceedings of the Cambridge "
                  "Philosophical Society 48"},
    {"markov_path", "transitions, steps, init = 1", markov_path, .varies = true,
     .help = "The numbers of the steps + 1 states of a path, the start included. transitions[i, j] is the "
             "chance of going from i to j. `init` is a state's number or name, or a distribution.",
     .example = TWO_STATES "markov_path(p, 20)", .reference = NORRIS},
    {"markov_law", "transitions, steps, init = 1", markov_law,
     .help = "The exact distribution of a finite Markov chain after `steps` steps; for several, a matrix "
             "with a row for each. The arguments are as in markov_path.",
     .example = TWO_STATES "markov_law(p, 0:3, init = 2)", .reference = NORRIS},
    {"markov_stationary", "transitions", markov_stationary,
     .help = "The stationary distribution of a finite Markov chain, periodic or not. It fails when there is "
             "more than one.",
     .example = TWO_STATES "markov_stationary(p)",
     .reference = "Grassmann, Taksar and Heyman (1985), Regenerative analysis and steady state distributions "
                  "for Markov chains, Operations Research 33"},
    {"markov_classes", "transitions", markov_classes,
     .help = "The communicating `class` of each state of a finite Markov chain. For each class, whether it "
             "is `closed` and its `period`, which is NA for a state that is never returned to. `stationary` "
             "has a row for each closed class: the stationary distribution on it.",
     .example = "markov_classes(rbind(c(1, 0, 0), c(0.5, 0, 0.5), c(0, 0, 1)))", .reference = NORRIS},
};

TOPIC(processes, "Queues and finite Markov chains", builtins);
