/* bootstrap and bootstrap_ci. */
#include "estimators/resampling/intervals.h"
#include "harness/library/simulation/statistic.h"
#include "harness/library/simulation/units.h"

#include <math.h>

/* ---- bootstrap ---- */

enum { DATA, STATISTIC, RESAMPLES, OBSERVED };

/* A vector for one statistic, and a column each for several. */
static Value *shape_replicates(Call *call, Value *replicates, size_t length, Value *names) {
    if (length == 1) return replicates;
    set_dim(call, replicates, replicates->length / length, length);
    if (names) set_dimnames(call, replicates, NULL, names);
    return replicates;
}

/* The dots, for bootstrap_ci to hand to the statistic again; a null pointer without any. */
static Value *keep_dots(Call *call) {
    if (call->dot_count == 0) return NULL;
    Value *list = new_vector(call, TYPE_LIST, call->dot_count);
    Value *names = new_vector(call, TYPE_STRING, call->dot_count);
    for (size_t i = 0; i < call->dot_count; i++) {
        value_set_item(list, i, call->dots[i].value ? call->dots[i].value : value_null());
        names->strings[i] = call_text(call, "%s", call->dots[i].name ? call->dots[i].name : "");
    }
    value_set_attribute(list, ATTRIBUTE_NAMES, names);
    return list;
}

static void require_finite(Lanes *lanes, const Value *estimate) {
    FOR_EACH_LANE (lane, lanes->active) {
        for (size_t k = 0; k < estimate->length; k++)
            if (!isfinite(value_number(estimate, k, lane)))
                lanes_fail(lanes, lane_bit(lane), "the statistic of the data is missing or infinite");
    }
}

static Value *resample(Call *call, UserStatistic *statistic, const Value *observed, size_t count) {
    Lanes *lanes = &call->lanes;
    const size_t length = statistic->length, width = lanes->width;
    Value *names = statistic->names;
    Value *estimate = new_filled(call, length, 0, names), *estimate_se = NULL, *replicate_se = NULL;
    statistic_read(lanes, observed, PART_ESTIMATE, length, estimate->numbers);
    require_finite(lanes, estimate);

    const Resampler resampler = statistic_resampler(call, statistic);
    if (!lanes->active || !call_room(call, (double)resampler.statistic.length * (double)count)) return NULL;
    Value *replicates = new_wide(call, TYPE_NUMBER, resampler.statistic.length * count);
    bootstrap_resample(lanes, &resampler, count, replicates->numbers);
    if (!lanes->active) return NULL;
    if (statistic->has_se) {
        estimate_se = new_filled(call, length, 0, names);
        statistic_read(lanes, observed, PART_SE, length, estimate_se->numbers);
        replicate_se = new_numbers(call, replicates->numbers + length * count * width, length * count);
        shape_replicates(call, replicate_se, length, names);
        replicates = new_numbers(call, replicates->numbers, length * count);
    }

    Value *se = new_filled(call, length, 0, names), *bias = new_filled(call, length, 0, names);
    Value *dropped = new_filled(call, length, 0, names);
    double *scratch = call_scratch(call, count, sizeof *scratch);
    for (size_t at = 0; at < length * width; at += width)
        bootstrap_moments(lanes, replicates->numbers + at * count, count, scratch,
                          (BootstrapMoments){bias->numbers + at, se->numbers + at, dropped->numbers + at});
    lanes->kernels->binary[BINARY_SUBTRACT](bias->numbers, bias->numbers, 1, estimate->numbers, 1,
                                            length * width);
    if (!lanes->active) return NULL;
    return NEW_LIST(call, {"estimate", estimate}, {"se", se}, {"bias", bias},
                    {"replicates", shape_replicates(call, replicates, length, names)}, {"dropped", dropped},
                    {"estimate_se", estimate_se}, {"replicate_se", replicate_se}, {"data", call->args[DATA]},
                    {"statistic", statistic->callback.function}, {"arguments", keep_dots(call)});
}

/* The shape of the statistic differs between lanes. Handing it on as an argument parts them without
 * evaluating it a second time. */
static Value *part_lanes(Call *call, Value *observed) {
    const size_t count = OBSERVED + 1 + call->dot_count;
    Argument *arguments = call_scratch(call, count, sizeof *arguments);
    for (size_t i = 0; i <= OBSERVED; i++)
        arguments[i] = (Argument){i == OBSERVED ? observed : call->args[i], arg_name(call, i)};
    for (size_t i = 0; i < call->dot_count; i++) arguments[OBSERVED + 1 + i] = call->dots[i];
    return call_builtin(call, call->builtin->name, arguments, count);
}

static Value *bootstrap(Call *call) {
    UserStatistic statistic = {.data = call->args[DATA]};
    size_t count = 0;
    if (call->lanes.width > 1 && units_need_one_lane(statistic.data)) return call_by_lane(call);
    if (!units_check(call, statistic.data) || !arg_count(call, RESAMPLES, 2, &count) ||
        !callback_init(&statistic.callback, call, STATISTIC, 1, "the statistic"))
        return NULL;

    statistic.callback.arguments[0].value = call->args[DATA];
    Value *observed = call->args[OBSERVED] ? call->args[OBSERVED] : callback_apply(&statistic.callback);
    if (!observed) return NULL;
    if (statistic_is_split(observed)) return part_lanes(call, observed);
    if (!statistic_learn_shape(&statistic, observed)) return NULL;

    FOR_EACH_LANE (lane, call->lanes.active) {
        if (units_constant(statistic.data, lane))
            lanes_fail(&call->lanes, lane_bit(lane), "the data are constant, so every resample is the same");
    }
    return call->lanes.active ? resample(call, &statistic, observed, count) : NULL;
}

/* ---- bootstrap_ci ---- */

enum { FIT, TYPE, LEVEL };

typedef struct {
    Value *estimate, *se, *replicates, *jackknife, *estimate_se, *replicate_se;
} FitFields;

/* A numeric field with the same number of elements, at least `least`, for each of `length` estimates. */
static Value *fit_field(Call *call, const char *name, size_t length, size_t least) {
    Value *field = value_field(call->args[FIT], name);
    if (field && value_is_numeric(field) && field->length % length == 0 && field->length >= least * length)
        return field;
    return call_fail(call, "'fit' must be a result of bootstrap(): its field '%s' is absent or malformed",
                     name);
}

static Value *leave_one_out(Call *call, size_t length) {
    const Value *fit = call->args[FIT], *dots = value_field(fit, "arguments");
    Value *function = value_field(fit, "statistic");
    UserStatistic statistic = {.data = value_field(fit, "data"), .length = length};
    if (!statistic.data || !function || !value_is_function(function) || (dots && dots->type != TYPE_LIST))
        return call_fail(call,
                         "this interval needs the fields 'data' and 'statistic' that bootstrap() gives");
    if (!units_check(call, statistic.data)) return NULL;

    const size_t count = 1 + (dots ? dots->length : 0), units = units_count(statistic.data);
    Argument *arguments = call_scratch(call, count, sizeof *arguments);
    arguments[0] = (Argument){0};
    for (size_t i = 1; i < count; i++)
        arguments[i] =
            (Argument){dots->items[i - 1], *value_name(dots, i - 1) ? value_name(dots, i - 1) : NULL};
    statistic.callback = (Callback){call, function, "the statistic", arguments, count};

    if (!call_room(call, (double)length * (double)units)) return NULL;
    Value *values = new_wide(call, TYPE_NUMBER, length * units);
    const Resampler resampler = statistic_resampler(call, &statistic);
    jackknife_resample(&call->lanes, &resampler, values->numbers);
    return call->lanes.active ? values : NULL;
}

static bool read_studentized(Call *call, FitFields *fields) {
    const size_t length = fields->estimate->length;
    fields->estimate_se = fit_field(call, "estimate_se", length, 1);
    if (!fields->estimate_se) return false;
    fields->replicate_se = fit_field(call, "replicate_se", length, fields->replicates->length / length);
    return fields->replicate_se != NULL;
}

static bool read_fit(Call *call, BootstrapType type, FitFields *fields) {
    fields->estimate = fit_field(call, "estimate", 1, 1);
    if (!fields->estimate) return false;
    const size_t length = fields->estimate->length;
    fields->replicates = fit_field(call, "replicates", length, 2);
    fields->se = fields->replicates ? fit_field(call, "se", length, 1) : NULL;
    if (!fields->se) return false;
    if (type == BOOTSTRAP_STUDENTIZED) return read_studentized(call, fields);
    if (type == BOOTSTRAP_BCA) fields->jackknife = leave_one_out(call, length);
    return type != BOOTSTRAP_BCA || fields->jackknife;
}

/* Column k of `length`, in one lane. */
static Strided column_of(const Value *value, size_t k, size_t length, size_t lane) {
    if (!value) return (Strided){0};
    const size_t count = value->length / length;
    return (Strided){value->numbers + k * count * value->width + lane_column(value->width, lane), count,
                     value->width};
}

static BootstrapFit fit_of(const FitFields *fields, size_t k, size_t lane) {
    const size_t length = fields->estimate->length;
    return (BootstrapFit){.estimate = value_number(fields->estimate, k, lane),
                          .se = value_number(fields->se, k, lane),
                          .replicates = column_of(fields->replicates, k, length, lane),
                          .jackknife = column_of(fields->jackknife, k, length, lane),
                          .estimate_se =
                              fields->estimate_se ? value_number(fields->estimate_se, k, lane) : NAN,
                          .replicate_se = column_of(fields->replicate_se, k, length, lane)};
}

static bool fit_needs_one_lane(const Value *fit, BootstrapType type) {
    return type == BOOTSTRAP_BCA && value_field(fit, "data") && units_need_one_lane(value_field(fit, "data"));
}

/* The jackknife standard errors of what a fit describes, which needs no replicates. */
static Value *jackknife_se(Call *call) {
    if (call->lanes.width > 1 && fit_needs_one_lane(call->args[FIT], BOOTSTRAP_BCA))
        return call_by_lane(call);
    const size_t length = (size_t)call->args[1]->numbers[0];
    const Value *values = leave_one_out(call, length);
    if (!values) return NULL;
    Value *se = new_filled(call, length, 0, NULL);
    for (size_t k = 0; k < length; k++) {
        FOR_EACH_LANE (lane, call->lanes.active) {
            const size_t n = values->length / length;
            double shift = 0, squares = 0, first = value_number(values, k * n, lane);
            for (size_t i = 0; i < n; i++)
                shift += (value_number(values, k * n + i, lane) - first) / (double)n;
            for (size_t i = 0; i < n; i++) {
                const double deviation = value_number(values, k * n + i, lane) - first - shift;
                squares += deviation * deviation;
            }
            se->numbers[k * se->width + lane_column(se->width, lane)] =
                sqrt(squares * (double)(n - 1) / (double)n);
        }
    }
    return se;
}

static Value *bootstrap_ci(Call *call) {
    static const char *const types[] = {"percentile", "normal", "basic", "bca", "studentized", NULL};
    Lanes *lanes = &call->lanes;
    const Value *fit = call->args[FIT];
    int type = 0;
    double level = 0;
    FitFields fields = {0};
    if (fit->type != TYPE_LIST) return call_fail(call, "'fit' must be a result of bootstrap()");
    if (!arg_choice(call, TYPE, types, &type) || !arg_number(call, LEVEL, &level)) return NULL;
    if (lanes->width > 1 && fit_needs_one_lane(fit, type)) return call_by_lane(call);
    if (type == BOOTSTRAP_STUDENTIZED && !value_field(fit, "replicate_se"))
        return read_fit(call, BOOTSTRAP_PERCENTILE, &fields)
                   ? BUILTIN(call, ".jackknife_studentized", {call->args[FIT]}, {call->args[LEVEL]})
                   : NULL;
    if (!read_fit(call, type, &fields)) return NULL;

    const size_t length = fields.estimate->length;
    Value *names = value_names(fields.estimate);
    Value *lower = new_filled(call, length, 0, names), *upper = new_filled(call, length, 0, names);
    Value *dropped = new_filled(call, length, 0, names);
    double *scratch = call_scratch(call, fields.replicates->length / length, sizeof *scratch);
    LaneMask extreme = 0;
    for (size_t k = 0; k < length; k++) {
        FOR_EACH_LANE (lane, lanes->active) {
            const BootstrapFit one = fit_of(&fields, k, lane);
            BootstrapInterval interval = {0};
            const Status status = bootstrap_interval(&one, type, level, scratch, &interval);
            if (status) lanes_fail(lanes, lane_bit(lane), "%s", status);
            const size_t at = k * lanes->width + lane_column(lanes->width, lane);
            lower->numbers[at] = interval.lower;
            upper->numbers[at] = interval.upper;
            dropped->numbers[at] = (double)interval.dropped;
            if (interval.extreme) extreme |= lane_bit(lane);
        }
    }
    extreme &= lanes->active;
    if (extreme) call_warn(call, extreme, "extreme order statistics used as endpoints");
    if (!lanes->active) return NULL;
    return NEW_LIST(call, {"estimate", fields.estimate}, {"se", fields.se}, {"lower", lower},
                    {"upper", upper}, {"dropped", dropped});
}

static const Builtin builtins[] = {
    {"bootstrap", "x, statistic, B = 999, ..., observed = NULL", bootstrap, .varies = true,
     .wide = ARG(DATA) | ARG(OBSERVED), .wide_items = ARG(DATA) | ARG(OBSERVED), .opaque = DOTS,
     .help =
         "Evaluates statistic(x, ...) on B resamples of x, drawn with replacement: the elements of a vector, "
         "or the rows of a matrix, data frame or list of columns, without their names. The statistic is "
         "given "
         "the resample itself, not its indices as in R's boot, and returns one or more "
         "numbers; for a studentized interval it returns list(estimate = , se = ). `observed` is its value "
         "on x, if that is already known. Returns `estimate`, `se`, `bias` and `replicates` (a column for "
         "each statistic), and what bootstrap_ci needs. Resamples whose statistic is missing or infinite "
         "are left out of every summary, as in R's boot, and counted in `dropped`. Constant data are an "
         "error.",
     .example = "fit <- bootstrap(rexp(20), median, B = 199)\nc(fit$estimate, fit$se, fit$bias)",
     .reference = "Efron and Tibshirani (1993), An Introduction to the Bootstrap"},
    {"bootstrap_ci", "fit, type = 'percentile', conf.level = 0.95", bootstrap_ci, .varies = true,
     .wide = ARG(FIT), .wide_items = ARG(FIT),
     .help =
         "A confidence interval from a result of bootstrap: 'normal', 'basic', 'percentile', 'bca' or "
         "'studentized'. Returns `estimate`, `se`, `lower`, `upper` and the number of resamples `dropped` "
         "as not finite. The ends equal those of R's boot.ci, except that the normal interval has no bias "
         "correction and BCa takes its acceleration from the jackknife, as with L = empinf(type = 'jack'). A "
         "studentized interval uses the `se` that the statistic returns. Without one it resamples afresh and "
         "jackknifes each resample, which costs n times as much and suits smooth statistics only.",
     .example = "mean_and_se <- function(d) list(estimate = mean(d), se = sd(d) / sqrt(length(d)))\n"
                "bootstrap_ci(bootstrap(rexp(20), mean_and_se), 'studentized')",
     .reference = "Davison and Hinkley (1997), Bootstrap Methods and their Application, chapter 5"},
    {".jackknife_se", "fit, length", jackknife_se, .varies = true, .wide = ARG(FIT), .wide_items = ARG(FIT)},
    {".jackknife_studentized", "fit, level",
     .body = "with_se <- function(d) {\n"
             "  fit$data <- d\n"
             "  se <- .jackknife_se(fit, length(fit$estimate))\n"
             "  value <- do.call(fit$statistic, c(list(d), fit$arguments))\n"
             "  list(estimate = if (is.list(value)) value$estimate else value, se = se)\n"
             "}\n"
             "again <- bootstrap(fit$data, with_se, NROW(fit$replicates))\n"
             "if (any(colMeans(as.matrix(again$replicate_se == 0), na.rm = TRUE) > 0.1) || "
             "!isTRUE(all(again$estimate_se > 0)))\n"
             "  stop('bootstrap_ci: the jackknife does not suit this statistic, so a studentized interval "
             "needs ',\n"
             "       'it to return its own standard error, as list(estimate = , se = )')\n"
             "again$se <- fit$se\n"
             "bootstrap_ci(again, 'studentized', level)"},
};

TOPIC(bootstrap, "The bootstrap", builtins);
