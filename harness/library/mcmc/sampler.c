#include "harness/library/mcmc/sampler.h"

#include "harness/library/simulation/names.h"

#include <assert.h>

/* ---- States ---- */

size_t sampler_part_length(const Sampler *sampler, size_t part) {
    return sampler->init->type == TYPE_LIST ? sampler->init->items[part]->length : 1;
}

Value *sampler_state(Call *call, const Value *like, const double *x) {
    Value *state = like->type == TYPE_LIST ? new_vector(call, TYPE_LIST, like->length)
                                           : new_numbers(call, x, like->length);
    for (size_t i = 0; like->type == TYPE_LIST && i < like->length; i++) {
        value_set_item(state, i, sampler_state(call, like->items[i], x));
        x += like->items[i]->length * call->lanes.width;
    }
    value_copy_attributes(state, like);
    return state;
}

typedef struct {
    Sampler *sampler;
    Value *function;
    size_t states, length;
    const char *role;
} Callback;

static void call_back(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    (void)length;
    const Callback *callback = context;
    const Sampler *sampler = callback->sampler;
    size_t mark = call_mark(sampler->call);
    Argument arguments[2] = {{0}};
    for (size_t i = 0; i < callback->states; i++)
        arguments[i].value =
            sampler_state(sampler->call, sampler->init, x + i * sampler->target.dimension * lanes->width);
    call_apply_numeric(sampler->call, lanes, callback->function, arguments, callback->states, callback->role,
                       result, callback->length);
    call_release(sampler->call, mark);
}

LaneFunction sampler_function(Sampler *sampler, Value *function, size_t states, const char *role,
                              size_t length) {
    if (states == 1 && sampler->init->type != TYPE_LIST)
        return call_lane_function(sampler->call, function, sampler->init, role, length);
    Callback *callback = call_scratch(sampler->call, 1, sizeof *callback);
    *callback = (Callback){sampler, function, states, length, role};
    return (LaneFunction){call_back, callback};
}

static bool is_numbers(const Value *value) {
    return value_is_plain_numeric(value) && value->length > 0;
}

/* Whether each item is numbers under a name of its own. */
static bool is_list_of_parts(const Value *list) {
    for (size_t i = 0; i < list->length; i++) {
        if (!is_numbers(list->items[i]) || !*value_name(list, i)) return false;
        for (size_t j = 0; j < i; j++)
            if (strcmp(value_name(list, i), value_name(list, j)) == 0) return false;
    }
    return list->length > 0;
}

bool sampler_read_init(Sampler *sampler) {
    Call *call = sampler->call;
    Value *init = sampler->init = call->args[SAMPLER_INIT];
    bool listed = init && init->type == TYPE_LIST;
    if (!init || !(listed ? is_list_of_parts(init) : is_numbers(init)))
        return call_fail(call,
                         "init must be numbers, or a list of numbers with a different name for each item");
    sampler->names = value_names(init);
    for (size_t part = 0; part < init->length; part++)
        sampler->target.dimension += sampler_part_length(sampler, part);
    if (!call_room(call, 16 * (double)sampler->target.dimension)) return false;

    sampler->chain = chain_new(sampler->arena, sampler->lanes, &sampler->target, NULL);
    double *x = sampler->chain->point.x;
    for (size_t i = 0; i < (listed ? init->length : 1); i++) {
        Value *part = call_widen(call, listed ? init->items[i] : init);
        rows_copy(sampler->lanes, x, part->numbers, part->length);
        x += part->length * sampler->lanes->width;
    }
    chain_require_finite(sampler->chain, sampler->lanes, sampler->chain->point.x, sampler->target.dimension,
                         "init is missing or infinite");
    return sampler->lanes->active;
}

/* ---- Arguments ---- */

static bool read_schedule(Sampler *sampler, size_t burn_in) {
    Call *call = sampler->call;
    Schedule *schedule = &sampler->schedule;
    if (!arg_count(call, SAMPLER_ITERATIONS, 1, &schedule->iterations)) return false;
    schedule->burn_in = schedule->iterations / 2;
    if (call->args[burn_in] && !arg_count(call, burn_in, 0, &schedule->burn_in)) return false;
    if (!arg_count(call, burn_in + 1, 1, &schedule->thin)) return false;
    if (schedule->burn_in >= schedule->iterations || schedule_rows(schedule) == 0)
        return call_fail(call,
                         "no draw is left of %zu iterations with burn_in = %zu and thin = %zu; "
                         "the iterations include the burn-in",
                         schedule->iterations, schedule->burn_in, schedule->thin);
    schedule->columns = sampler->target.dimension;
    return true;
}

bool sampler_follows_init(const Sampler *sampler, const Value *names, const char *what) {
    return require_same_order(sampler->call, names, what, sampler->names, "the coordinates");
}

bool sampler_diagonal_shape(Sampler *sampler, Value *scale, const char *name, size_t dimension,
                            Shape *shape) {
    if (!scale || !is_numbers(scale) || (scale->length != 1 && scale->length != dimension))
        return call_fail(sampler->call, "%s must be one number, or one for each coordinate (there are %zu)",
                         name, dimension);
    if (!sampler_follows_init(sampler, value_names(scale), name)) return false;
    *shape = shape_from_sd(sampler->arena, sampler->lanes, dimension,
                           call_widen(sampler->call, scale)->numbers, scale->length, name);
    return sampler->lanes->active;
}

bool sampler_shape(Sampler *sampler, Value *scale, const char *name, size_t dimension, Shape *shape) {
    if (!scale || !is_numbers(scale) || !value_is_matrix(scale))
        return sampler_diagonal_shape(sampler, scale, name, dimension, shape);
    if (value_rows(scale) != dimension || value_columns(scale) != dimension)
        return call_fail(sampler->call, "%s is a %zu by %zu matrix, but the state needs one of %zu by %zu",
                         name, value_rows(scale), value_columns(scale), dimension, dimension);
    if (!sampler_follows_init(sampler, value_labels(scale, 1), name) ||
        !call_room(sampler->call, 4 * (double)scale->length))
        return false;
    *shape = shape_from_covariance(sampler->arena, sampler->lanes, dimension,
                                   call_widen(sampler->call, scale)->numbers, name);
    return sampler->lanes->active;
}

bool sampler_scan(Sampler *sampler, size_t position, Scan *scan) {
    static const char *const choices[] = {[SCAN_SYSTEMATIC] = "systematic", [SCAN_RANDOM] = "random", NULL};
    int choice = 0;
    if (!arg_choice(sampler->call, position, choices, &choice)) return false;
    *scan = (Scan)choice;
    return true;
}

/* ---- The result ---- */

void sampler_set_field(Sampler *sampler, const char *name, Value *value) {
    size_t i = 0;
    while (i < sampler->field_count && strcmp(sampler->fields[i].name, name) != 0) i++;
    assert(i < SAMPLER_FIELDS_MAX);
    sampler->fields[i] = (Field){name, value};
    if (i == sampler->field_count) sampler->field_count++;
}

Value *sampler_count(Sampler *sampler, const Tally *tally) {
    Row counts = {0};
    FOR_EACH_LANE (lane, sampler->lanes->active)
        counts[lane_column(sampler->lanes->width, lane)] = tally_count(tally, lane);
    return new_numbers(sampler->call, counts, 1);
}

Value *sampler_column_names(Sampler *sampler) {
    Call *call = sampler->call;
    const Value *init = sampler->init;
    if (!value_names(init)) return NULL;
    Value *names = new_vector(call, TYPE_STRING, sampler->schedule.columns);
    const size_t *kept = sampler->schedule.coordinates;
    /* Kept coordinates come in any order, so each looks for its own part. */
    for (size_t column = 0, part = 0, first = 0; column < names->length; column++) {
        size_t coordinate = kept ? kept[column] : column;
        /* A kernel may keep a variable of its own, such as a temperature, after the state. */
        if (coordinate >= sampler->target.dimension) {
            names->strings[column] = "";
            continue;
        }
        if (coordinate < first) part = first = 0;
        while (coordinate >= first + sampler_part_length(sampler, part))
            first += sampler_part_length(sampler, part++);
        names->strings[column] =
            sampler_part_length(sampler, part) == 1
                ? value_name(init, part)
                : call_text(call, "%s[%zu]", value_name(init, part), coordinate - first + 1);
    }
    return names;
}

static void report(Sampler *sampler, Value *draws) {
    Value *names = draws->length ? sampler_column_names(sampler) : NULL;
    if (names) set_dimnames(sampler->call, draws, NULL, names);
    Row acceptance = {0};
    FOR_EACH_LANE (lane, sampler->lanes->active)
        acceptance[lane_column(sampler->lanes->width, lane)] = chain_acceptance(sampler->chain, lane);
    sampler_set_field(sampler, "draws", draws);
    sampler_set_field(sampler, "acceptance", new_numbers(sampler->call, acceptance, 1));
    sampler_set_field(sampler, "evaluations", sampler_count(sampler, &sampler->target.evaluations));
    sampler_set_field(sampler, "gradient_evaluations",
                      sampler_count(sampler, &sampler->target.gradient_evaluations));
}

Value *sampler_call(Call *call) {
    const SamplerKind *kind = call->builtin->detail;
    if (arg_needs_single_lanes(call, SAMPLER_TARGET) || arg_needs_single_lanes(call, SAMPLER_INIT))
        return call_by_lane(call);

    Sampler sampler = {.call = call, .lanes = &call->lanes, .arena = call_arena(call)};
    if (!sampler_read_init(&sampler) || !read_schedule(&sampler, kind->burn_in)) return NULL;
    if (!kind->without_density) {
        Value *log_density = arg_function(call, SAMPLER_TARGET);
        if (!log_density) return NULL;
        sampler.target.log_density = sampler_function(&sampler, log_density, 1, "the log density", 1);
    }
    MarkovKernel *kernel = kind->make(&sampler);
    if (!kernel || !call->lanes.active) return NULL;

    /* A copy, since other fields take their names from the columns. */
    Schedule schedule = sampler.schedule;
    if (!kind->reads_draws && !call_wants(call, "draws")) schedule.columns = 0;
    size_t rows = schedule_rows(&schedule);
    if (!call_room(call, (double)rows * (double)schedule.columns) || !call_steps(call, schedule.iterations))
        return NULL;
    Value *draws = new_matrix(call, rows, schedule.columns);
    chain_run(sampler.chain, kernel, sampler.lanes, sampler.arena, &schedule, draws->numbers);
    if (!call->lanes.active) return NULL;
    report(&sampler, draws);
    if (kind->report) kind->report(&sampler, kernel);
    return new_fields(call, sampler.fields, sampler.field_count);
}
