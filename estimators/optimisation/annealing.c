#include "estimators/optimisation/annealing.h"

/* The driver's chain holds a row of the record. The walker, which the user's kernel moves, shares its
 * coordinates. */
typedef struct {
    MarkovKernel kernel;
    const Annealing *annealing;
    Target tempered;
    Chain walker;
    double *value, *best, *temperature; /* rows of the driver's chain */
    Row proposed;                       /* the objective at the latest proposal */
    double *best_point;
    Tally evaluations;
    size_t iteration;
} Annealer;

static LaneMask box_holds(Box box, const Lanes *lanes, const double *x, size_t dimension) {
    LaneMask inside = lanes->active;
    for (size_t i = 0; i < dimension * lanes->width; i += lanes->width)
        inside &=
            ~(row_less(lanes, x + i, 1, box.lower + i, 1) | row_less(lanes, box.upper + i, 1, x + i, 1));
    return inside;
}

/* Sets `proposed` in the active lanes, and gives those in which it is finite. */
static LaneMask evaluate(Annealer *annealer, Lanes *lanes, const double *x) {
    const Annealing *annealing = annealer->annealing;
    size_t dimension = annealing->dimension;
    double *value = annealer->proposed;
    LaneMask inside = box_holds(annealing->box, lanes, x, dimension);
    tally_add(&annealer->evaluations, inside);
    inside = lanes_evaluate(lanes, inside, annealing->objective, x, dimension, value);
    LaneMask below = row_below(lanes, value, INFINITY), above = row_above(lanes, value, -INFINITY);
    if (inside & ~(annealing->maximum ? below : above)) {
        const char *advice =
            annealing->maximum ? "; to rule a point out, give -Inf" : "; to rule a point out, give Inf";
        lanes_fail_at(lanes, inside & ~below & ~above, "the objective is NaN", x, dimension, advice);
        lanes_fail_at(lanes, inside & lanes->active & ~(annealing->maximum ? below : above),
                      annealing->maximum ? "the objective is +Inf" : "the objective is -Inf", x, dimension,
                      advice);
    }
    return inside & below & above;
}

static LaneMask worse(const Annealer *annealer, const Lanes *lanes, const double *a, const double *b) {
    return annealer->annealing->maximum ? row_less(lanes, a, 1, b, 1) : row_less(lanes, b, 1, a, 1);
}

/* The log density is taken relative to the walker's point, and capped there. That leaves the chance of
 * accepting a symmetric proposal as it is; but no temperature overflows, and 0 is one like any other. */
static void tempered_log_density(void *context, Lanes *lanes, const double *x, size_t length,
                                 double *result) {
    (void)length;
    Annealer *annealer = context;
    LaneMask finite = evaluate(annealer, lanes, x);
    LaneMask losing = finite & worse(annealer, lanes, annealer->proposed, annealer->value);
    const Row zero = {0};
    Row loss;
    for (size_t j = 0; j < lanes->width; j++)
        loss[j] = -fabs(annealer->proposed[j] - annealer->value[j]) / fabs(annealer->temperature[j]);
    rows_fill(lanes, result, -INFINITY, 1);
    rows_blend(lanes, result, zero, 1, finite);
    rows_blend(lanes, result, loss, 1, losing);
}

static void keep_best(Annealer *annealer, const Lanes *lanes, LaneMask improved) {
    rows_blend(lanes, annealer->best, annealer->value, 1, improved);
    rows_blend(lanes, annealer->best_point, annealer->walker.point.x, annealer->annealing->dimension,
               improved);
}

static void annealer_initialise(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Annealer *annealer = (Annealer *)kernel;
    const double *x = chain->point.x;
    size_t dimension = annealer->annealing->dimension;
    lanes_fail_at(lanes, lanes->active & ~box_holds(annealer->annealing->box, lanes, x, dimension),
                  "the start is outside the bounds", x, dimension, "");
    LaneMask finite = evaluate(annealer, lanes, x);
    lanes_fail_at(lanes, lanes->active & ~finite, "the start is ruled out: the objective is infinite", x,
                  dimension, "");
    rows_copy(lanes, annealer->value, annealer->proposed, 1);
    keep_best(annealer, lanes, lanes->active);
}

static void cool(Annealer *annealer, Lanes *lanes) {
    Row iteration;
    rows_fill(lanes, iteration, (double)++annealer->iteration, 1);
    lanes_evaluate(lanes, lanes->active, annealer->annealing->schedule, iteration, 1, annealer->temperature);
    LaneMask usable =
        row_below(lanes, annealer->temperature, INFINITY) & ~row_below(lanes, annealer->temperature, 0);
    if (lanes->active & ~usable)
        lanes_fail(lanes, ~usable, "the temperature of iteration %zu is negative, missing or infinite",
                   annealer->iteration);
}

static void annealer_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    (void)chain;
    Annealer *annealer = (Annealer *)kernel;
    Chain *walker = &annealer->walker;
    MarkovKernel *inner = annealer->annealing->kernel;
    cool(annealer, lanes);
    if (!lanes->active) return;
    rows_fill(lanes, walker->point.log_density, 0, 1);
    /* One more acceptance turns the last binary digit of a lane's count. */
    LaneMask odd = walker->accepted.digit[0];
    inner->step(inner, walker, lanes);
    rows_blend(lanes, annealer->value, annealer->proposed, 1, odd ^ walker->accepted.digit[0]);
    keep_best(annealer, lanes, worse(annealer, lanes, annealer->best, annealer->value));
}

Annealed anneal(Arena arena, Lanes *lanes, const Annealing *annealing, const double *start, double *record) {
    size_t dimension = annealing->dimension, width = lanes->width;
    Target recorded = {.dimension = dimension + RECORD_EXTRAS};
    Chain *chain = chain_new(arena, lanes, &recorded, NULL);
    double *extras = chain->point.x + dimension * width;
    rows_copy(lanes, chain->point.x, start, dimension);
    Annealer annealer = {.kernel = {annealer_initialise, annealer_step},
                         .annealing = annealing,
                         .tempered = {dimension, {tempered_log_density, &annealer}},
                         .walker = {.target = &annealer.tempered, .point = chain->point},
                         .value = extras + RECORD_VALUE * width,
                         .best = extras + RECORD_BEST * width,
                         .temperature = extras + RECORD_TEMPERATURE * width,
                         .best_point = arena_numbers(arena, dimension * width)};
    Schedule schedule = {
        .iterations = annealing->iterations, .thin = annealing->thin, .columns = recorded.dimension};
    chain_run(chain, &annealer.kernel, lanes, arena, &schedule, record);

    Annealed result = {.point = annealer.best_point, .evaluations = annealer.evaluations};
    rows_copy(lanes, result.value, annealer.best, 1);
    FOR_EACH_LANE (lane, lanes->active)
        result.acceptance[lane_column(width, lane)] = chain_acceptance(&annealer.walker, lane);
    return result;
}

static void draw_in_box(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    (void)x;
    const Box *box = context;
    lanes->kernels->uniform(lanes, result, length);
    for (size_t i = 0; i < length * lanes->width; i++)
        result[i] = box->lower[i] + result[i] * (box->upper[i] - box->lower[i]);
}

Proposal box_proposal(Arena arena, Lanes *lanes, Box box, size_t dimension) {
    for (size_t i = 0; i < dimension; i++) {
        Row side;
        rows_combine(lanes, BINARY_SUBTRACT, side, box.upper + i * lanes->width, box.lower + i * lanes->width,
                     1);
        LaneMask endless = lanes->active & ~row_below(lanes, side, INFINITY);
        if (endless) lanes_fail(lanes, endless, "uniform points need finite lower and upper bounds");
    }
    Box *kept = arena_zeroed(arena, 1, sizeof *kept);
    *kept = box;
    return (Proposal){{draw_in_box, kept}};
}
