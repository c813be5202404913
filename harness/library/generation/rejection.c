/* Samplers that correct the draws of a proposal: by rejection, or by resampling. */
#include "estimators/generation/adaptive.h"
#include "estimators/generation/discrete.h"
#include "estimators/generation/envelope.h"
#include "harness/library/generation/bulk.h"

#include <math.h>

static Value *new_count(Call *call, size_t count) {
    return new_number(call, (double)count);
}

static Value *new_share(Call *call, size_t part, size_t whole) {
    return new_number(call, whole ? (double)part / (double)whole : number_na());
}

static Value *new_kept(Call *call, PointShape shape, const EnvelopeSample *sample) {
    static const char *const verdicts[] = {"rejected", "accepted", "squeezed"};
    const size_t count = sample->keep < sample->proposals ? sample->keep : sample->proposals;
    Value *x = new_points(call, shape, count), *verdict = new_vector(call, TYPE_STRING, count);
    for (size_t i = 0; x && i < count; i++) {
        bulk_copy_row(x->numbers, count, i, sample->kept_x, sample->keep, i, shape.dimension);
        verdict->strings[i] = verdicts[sample->kept_verdict[i]];
    }
    return NEW_LIST(call, {"x", x}, {"log_height", new_numbers(call, sample->kept_log_height, count)},
                    {"verdict", verdict});
}

static Value *rejection_sample(Call *call) {
    enum { N, LOG_DENSITY, PROPOSAL, LOG_PROPOSAL, LOG_BOUND, LOG_SQUEEZE, KEEP, PATIENCE };
    Envelope envelope = {0};
    EnvelopeSample sample = {0};
    PointShape shape;
    size_t n = 0;
    if (!arg_length(call, N, &n) || !arg_number(call, LOG_BOUND, &envelope.log_bound) ||
        !arg_length(call, KEEP, &sample.keep) || !arg_count(call, PATIENCE, 1, &envelope.patience) ||
        !arg_proposal(call, LOG_DENSITY, &shape, &envelope.log_density, &envelope.proposal,
                      &envelope.log_proposal) ||
        !arg_bulk(call, LOG_SQUEEZE, shape, &envelope.log_squeeze) ||
        !call_room(call, (double)(sample.keep + 2 * ENVELOPE_BATCH) * (double)(shape.dimension + 2)))
        return NULL;
    if (isinf(envelope.log_bound)) return call_fail(call, "'log_bound' must be finite");
    Value *draws = new_points(call, shape, n);
    if (!draws) return NULL;
    const Workspace work = call_workspace(call);
    envelope.dimension = shape.dimension;
    sample.draws = draws->numbers;
    sample.kept_x = arena_numbers(work.arena, sample.keep * shape.dimension);
    sample.kept_log_height = arena_numbers(work.arena, sample.keep);
    sample.kept_verdict = arena_zeroed(work.arena, sample.keep, sizeof(EnvelopeVerdict));
    if (!envelope_draw(work, &envelope, n, &sample)) return NULL;
    return NEW_LIST(call, {"draws", draws}, {"acceptance", new_share(call, n, sample.proposals)},
                    {"proposals", new_count(call, sample.proposals)},
                    {"evaluations", new_count(call, sample.evaluations)},
                    {"squeezed", new_count(call, sample.squeezed)},
                    {"kept", sample.keep ? new_kept(call, shape, &sample) : NULL});
}

static Value *new_hull(Call *call, const Hull *hull) {
    enum { FROM, TO, X, Y, SLOPE, COLUMNS };
    Value *columns[COLUMNS];
    for (size_t k = 0; k < COLUMNS; k++) columns[k] = new_vector(call, TYPE_NUMBER, hull->piece_count);
    for (size_t i = 0; i < hull->piece_count; i++) {
        const HullPiece piece = hull->pieces[i];
        const double row[COLUMNS] = {piece.from, piece.to, piece.line.x, piece.line.y, piece.line.slope};
        for (size_t k = 0; k < COLUMNS; k++) columns[k]->numbers[i] = row[k];
    }
    return NEW_LIST(call, {"from", columns[FROM]}, {"to", columns[TO]}, {"x", columns[X]}, {"y", columns[Y]},
                    {"slope", columns[SLOPE]});
}

/* The two adaptive samplers differ in one parameter: a derivative, or the chain's first state. */
static Value *adaptive_sample(Call *call) {
    enum { N, LOG_DENSITY, POINTS, DERIVATIVE, INIT = DERIVATIVE, LOWER, UPPER, MAX_POINTS };
    AdaptiveRejection sampler = {.metropolis = call->builtin->detail != NULL};
    size_t n = 0;
    double init = 0;
    const Value *points = arg_numbers(call, POINTS);
    if (!points || !arg_length(call, N, &n) || !arg_function(call, LOG_DENSITY) ||
        !arg_bulk(call, LOG_DENSITY, SCALAR_POINTS, &sampler.log_density) ||
        !(sampler.metropolis ? arg_number(call, INIT, &init)
                             : arg_bulk(call, DERIVATIVE, SCALAR_POINTS, &sampler.derivative)) ||
        !arg_limits(call, LOWER, &sampler.lower, &sampler.upper) ||
        !arg_count(call, MAX_POINTS, points->length, &sampler.knots_max) ||
        !call_room(call, 16 * (double)sampler.knots_max) || !call_steps(call, n / 64))
        return NULL;
    if (sampler.metropolis && (isinf(sampler.lower) || isinf(sampler.upper)))
        return call_fail(call, "'lower' and 'upper' must be finite");
    Value *draws = new_vector(call, TYPE_NUMBER, n);
    const Workspace work = call_workspace(call);
    if (!adaptive_rejection_start(work, &sampler, points->numbers, points->length) ||
        !(sampler.metropolis ? adaptive_rejection_chain(work, &sampler, init, n, draws->numbers)
                             : adaptive_rejection_draw(work, &sampler, n, draws->numbers)))
        return NULL;
    Value *knots = new_vector(call, TYPE_NUMBER, sampler.hull.count);
    for (size_t i = 0; i < knots->length; i++) knots->numbers[i] = sampler.hull.knots[i].x;
    return NEW_LIST(call, {"draws", draws}, {"acceptance", new_share(call, n, sampler.proposals)},
                    {"moved", sampler.metropolis ? new_share(call, sampler.moves, n) : NULL},
                    {"proposals", new_count(call, sampler.proposals)},
                    {"evaluations", new_count(call, sampler.evaluations)}, {"points", knots},
                    {"hull", new_hull(call, &sampler.hull)},
                    {"log_area", new_number(call, sampler.hull.log_area)});
}

static Value *importance_resample(Call *call) {
    enum { N, LOG_DENSITY, PROPOSAL, LOG_PROPOSAL, PROPOSALS };
    ImportanceResampler resampler = {0};
    PointShape shape;
    size_t n = 0;
    if (!arg_count(call, N, 1, &n)) return NULL;
    resampler.proposals = 20 * n;
    if ((call->args[PROPOSALS] && !arg_count(call, PROPOSALS, 2, &resampler.proposals)) ||
        !arg_proposal(call, LOG_DENSITY, &shape, &resampler.log_density, &resampler.proposal,
                      &resampler.log_proposal) ||
        !call_room(call, (double)resampler.proposals * (double)(shape.dimension + 5)))
        return NULL;
    resampler.dimension = shape.dimension;
    Value *draws = new_points(call, shape, n);
    if (!draws) return NULL;
    Resample result = {draws->numbers};
    if (!resampler_draw(call_workspace(call), &resampler, n, &result)) return NULL;
    return NEW_LIST(call, {"draws", draws}, {"ess", new_number(call, result.weights.ess)},
                    {"largest_weight", new_number(call, result.largest_weight)},
                    {"distinct", new_count(call, result.distinct)},
                    {"log_constant", new_number(call, result.weights.log_constant)},
                    {"evaluations", new_count(call, resampler.proposals)});
}

static const bool with_metropolis = true;

static const Builtin builtins[] = {
    {"rejection_sample",
     "n, log_density, propose, log_proposal, log_bound, log_squeeze = NULL, keep = 0, patience = 1e6",
     rejection_sample, .varies = true,
     .help = "n independent draws by rejection, where log_density(x) <= log_bound + log_proposal(x). Neither "
             "density need be normalised. propose(n) gives n numbers, or rows; the log densities are given "
             "many points at once. Under `log_squeeze`, a cheap lower bound of log_density, a point is "
             "accepted without the target, which is still evaluated at the first 16 proposals as a check. It "
             "fails if a proposal shows either bound to be wrong, or after `patience` rejections in a row. "
             "Returns `draws`, `acceptance`, and the counts up to the last acceptance of `proposals`, "
             "`evaluations` of the target and `squeezed` points. `kept` holds the first `keep` proposals: "
             "`x`, `log_height` and `verdict` ('rejected', 'accepted' or 'squeezed').",
     .example = "fit <- rejection_sample(100, function(x) -x^2 / 2, rlaplace, function(x) -abs(x), 0.5)\n"
                "fit$acceptance",
     .reference = "Devroye (1986), Non-Uniform Random Variate Generation, sections II.3 and II.5"},
    {"adaptive_rejection",
     "n, log_density, points, derivative = NULL, lower = -Inf, upper = Inf, max_points = 100",
     adaptive_sample, .varies = true,
     .help = "n independent draws from a log-concave density of one variable, known up to a constant. The "
             "envelope is made of tangents, given the `derivative` of log_density, and otherwise of secants. "
             "It starts from `points` (two or more for tangents, three for secants), which must enclose the "
             "mode where a limit is infinite, and each evaluation tightens it, up to `max_points`. It fails "
             "when any evaluation contradicts log-concavity, which it first probes at 16 places between the "
             "points and up to 8 beyond. Returns `draws`, `acceptance`, `proposals`, `evaluations`, and the "
             "last envelope: its `points`, `log_area`, and `hull`, whose pieces run `from` and `to` along "
             "the line through `x` and `y` with `slope`.",
     .example = "fit <- adaptive_rejection(1000, function(x) 2 * log(x) - x, c(1, 3, 6), lower = 0)\n"
                "c(mean(fit$draws), fit$evaluations)",
     .reference = "Gilks and Wild (1992), Adaptive rejection sampling for Gibbs sampling, Applied Statistics "
                  "41; Gilks (1992), Derivative-free adaptive rejection sampling for Gibbs sampling"},
    {"adaptive_rejection_metropolis", "n, log_density, points, init, lower, upper, max_points = 100",
     adaptive_sample, .detail = &with_metropolis, .varies = true,
     .help = "n steps from `init` of a Markov chain for a density of one variable, of any shape, between "
             "finite limits. Proposals come from adaptive rejection with secants, and a Metropolis step "
             "corrects for where the envelope falls short. The three or more `points` must not depend on "
             "`init`, and should cover every mode: the envelope never rises where it is too low. Returns "
             "what adaptive_rejection does, and `moved`, the share of Metropolis steps that were accepted.",
     .example =
         "log_density <- function(x) log(dnorm(x, -2) + dnorm(x, 2))\n"
         "adaptive_rejection_metropolis(100, log_density, -4:4, init = 0.5, lower = -10, upper = 10)$moved",
     .reference = "Gilks, Best and Tan (1995), Adaptive rejection Metropolis sampling within Gibbs sampling, "
                  "Applied Statistics 44"},
    {"importance_resample", "n, log_density, propose, log_proposal, proposals = 20 * n", importance_resample,
     .varies = true,
     .help = "Sampling importance resampling: n draws, with replacement and by importance weight, from the "
             "numbers or rows of propose(proposals). The log densities, known up to constants, are given "
             "all of them at once. The draws follow the target only as `proposals` grows, and lose its tails "
             "when the proposal's are lighter. Returns `draws`, the weights' effective sample size `ess`, "
             "the `largest_weight` as a share, the number of `distinct` proposals drawn, the log of the mean "
             "weight `log_constant`, and `evaluations`.",
     .example = "importance_resample(50, function(x) -x^2 / 2, rcauchy, function(x) -log1p(x^2))$ess",
     .reference =
         "Smith and Gelfand (1992), Bayesian statistics without tears, The American Statistician 46"},
};

TOPIC(rejection, "Rejection and resampling", builtins);
