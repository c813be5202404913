#include "harness/measures/tally.h"

#include <math.h>

/* The terms of one block, side after side, without the replicates that lack any of them. */
typedef struct {
    size_t count, term_count, column_count;
    const double *columns[2 * TERMS_MAX];
    double room[2 * TERMS_MAX][SAMPLE_BLOCK];
} Terms;

static bool has_nan(const double *x, size_t count) {
    /* Infinities of both signs raise a false alarm, which only costs time. */
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
#pragma GCC unroll 4
        for (size_t j = 0; j < 4; j++) sums[j] += x[i + j];
    for (; i < count; i++) sums[0] += x[i];
    return isnan(sums[0] + sums[1] + sums[2] + sums[3]);
}

static void keep_complete(Terms *terms) {
    bool incomplete = false;
    for (size_t c = 0; c < terms->column_count && !incomplete; c++)
        incomplete = has_nan(terms->columns[c], terms->count);
    if (!incomplete) return;
    size_t kept = 0;
    for (size_t i = 0; i < terms->count; i++) {
        bool complete = true;
        for (size_t c = 0; c < terms->column_count; c++) {
            terms->room[c][kept] = terms->columns[c][i];
            complete &= !isnan(terms->columns[c][i]);
        }
        kept += complete;
    }
    for (size_t c = 0; c < terms->column_count; c++) terms->columns[c] = terms->room[c];
    terms->count = kept;
}

static bool gather(Terms *terms, const Tally *tally, Sample *own, Sample *other) {
    const Quantity *quantities = tally->measure->terms;
    terms->count = sample_count(own);
    terms->term_count = quantities[2] ? 3 : quantities[1] ? 2 : 1;
    terms->column_count = terms->term_count * (1 + tally->paired);
    for (size_t c = 0; c < terms->column_count; c++) {
        terms->columns[c] =
            sample_get(c < terms->term_count ? own : other, quantities[c % terms->term_count]);
        if (!terms->columns[c]) return false;
    }
    keep_complete(terms);
    return true;
}

static void add_influence(double *influence, double sign, const NamedMeasure *measure,
                          const Moments moments[2], const double *const *columns, const Terms *terms) {
    if (measure->form == FORM_CENTRED_SHARE) {
        double centre = moments_mean(&moments[0]);
        for (size_t i = 0; i < terms->count; i++)
            influence[i] += sign * ((columns[1][i] <= centre) & (centre <= columns[2][i]));
        return;
    }
    Linearised form = measure->linearise(moments);
    for (size_t t = 0; t < MIN(terms->term_count, 2); t++) {
        double mean = moments_mean(&moments[t]), linear = sign * form.linear[t],
               squared = sign * form.squared[t];
        for (size_t i = 0; i < terms->count; i++) {
            double deviation = columns[t][i] - mean;
            influence[i] += (linear + squared * deviation) * deviation;
        }
    }
}

static void add_second(Tally *tally, const Terms *terms) {
    double influence[SAMPLE_BLOCK];
    memset(influence, 0, terms->count * sizeof *influence);
    add_influence(influence, 1, tally->measure, tally->terms[0], terms->columns, terms);
    if (tally->paired)
        add_influence(influence, -1, tally->measure, tally->terms[1], terms->columns + terms->term_count,
                      terms);
    /* An influence is NaN only beside an infinite term, and the MCSE then comes out missing, as it should. */
    moments_add(&tally->influence, influence, terms->count);
    if (!named_measure_needs_reference(tally->measure) || terms->term_count != 2) return;
    double own = moments_mean(&tally->terms[0][0]), reference = moments_mean(&tally->terms[0][1]), sum = 0;
    for (size_t i = 0; i < terms->count; i++)
        sum += (terms->columns[0][i] - own) * (terms->columns[1][i] - reference);
    tally->products += sum;
}

void tally_add(Tally *tally, Pass pass, Sample *own, Sample *other) {
    if (pass == PASS_SECOND && !tally_needs_second_pass(tally)) return;
    Terms terms;
    if (!gather(&terms, tally, own, other)) return;
    tally->available = true;
    if (pass == PASS_SECOND) {
        add_second(tally, &terms);
        return;
    }
    size_t needed = terms.term_count == 2 ? 2 : 1;
    for (size_t c = 0; c < terms.column_count; c++)
        if (c % terms.term_count < needed)
            moments_add(&tally->terms[c / terms.term_count][c % terms.term_count], terms.columns[c],
                        terms.count);
}

bool tally_needs_second_pass(const Tally *tally) {
    Form form = tally->measure->form;
    return tally->terms[0][0].count > 0 &&
           (tally->paired || form == FORM_SPREAD || form == FORM_CENTRED_SHARE);
}

static double correlation(const Tally *tally) {
    const Moments *terms = tally->terms[0];
    /* Rounding would leave the reference a trace of error in its comparison with itself. */
    if (tally->influence.squares == 0) return 1;
    return tally->products / sqrt(terms[0].squares * terms[1].squares);
}

static bool is_zeros_and_ones(const Moments *moments) {
    double share = moments_mean(moments), most = (double)moments->count * share * (1 - share);
    return moments->min >= 0 && moments->max <= 1 && moments->squares >= most * (1 - 1e-9);
}

/* A method that answers TRUE or FALSE makes a share of its mean. */
static bool averages_answers(const Tally *tally) {
    return tally->measure->terms[0] == QUANTITY_ESTIMATE && is_zeros_and_ones(&tally->terms[0][0]) &&
           (!tally->paired || is_zeros_and_ones(&tally->terms[1][0]));
}

void tally_finish(const Tally *tally, bool normal_mcse, Summary *summary) {
    const NamedMeasure *measure = tally->measure;
    Linearised own = measure->linearise(tally->terms[0]);
    bool second_pass = tally_needs_second_pass(tally);
    const Moments *influence = second_pass ? &tally->influence : &tally->terms[0][0];
    double n = (double)influence->count, value = own.value;
    if (tally->paired) value -= measure->linearise(tally->terms[1]).value;
    if (measure->form == FORM_CENTRED_SHARE) value = isfinite(value) ? moments_mean(influence) : NAN;

    double mcse = (second_pass ? 1 : own.linear[0]) * sqrt(moments_variance(influence) / n);
    bool share = named_measure_is_share(measure);
    if (share && !tally->paired) mcse = sqrt(value * (1 - value) / n);
    if (normal_mcse && measure->normal_mcse && !tally->paired)
        mcse = measure->normal_mcse(tally->terms[0], correlation(tally));

    summary->share = share || averages_answers(tally);
    summary->replicates = influence->count;
    summary->value = value;
    summary->mcse = isfinite(value) && isfinite(mcse) ? mcse : NAN;
    bool only_rounding = mcse * sqrt(n) < 1e-12 * fabs(value);
    summary->dominance = share || only_rounding ? NAN : moments_dominance(influence);
    summary->skewness = moments_skewness(influence);
}
